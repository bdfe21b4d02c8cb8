#![no_main]

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::explain::Checks;
use anteroom_fuzz::{POLICY, assert_harmless};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut checks = Checks::default();
    let admitted = text
        .parse::<ClientIdUrl>()
        .and_then(|id| id.admit(&POLICY, true, &mut checks).map(|()| id));
    if let Some(id) = checks.collect(admitted) {
        let url = id.url();
        assert_eq!((id.as_str(), url.scheme()), (text, "https"));
        assert_eq!((url.username(), url.password(), url.fragment()), ("", None, None));
        assert!(url.path() != "/" && id.host().is_ascii());
    }
    assert_harmless(&checks);
});
