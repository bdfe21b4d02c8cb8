#![no_main]

use anteroom_core::claims;
use anteroom_core::settings::{Layers, Setting, Source};

// What an operator types: the first byte picks a setting, and the rest is its value or a claim.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((index, Ok(text))) = bytes.split_first().map(|(it, rest)| (it, str::from_utf8(rest)))
    else {
        return;
    };
    if let Ok(claim) = claims::parse(text) {
        let _must_not_panic = claims::check(&[claim].into_iter().collect());
    }

    let setting = Setting::ALL[usize::from(*index) % Setting::ALL.len()];
    let stored = |text: &str| {
        let mut layers = Layers::default();
        layers.set(Source::Stored, setting, text);
        layers.resolve().map(|settings| settings.text(setting)).map_err(|bad| bad.to_string())
    };
    // A value is stored as it is shown, so that has to read back.
    if let Ok(shown) = stored(text) {
        assert_eq!(stored(&shown), Ok(shown), "{setting}");
    }
});
