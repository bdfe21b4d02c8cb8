#![no_main]

use anteroom_core::client::{Client, ClientKind, Metadata};
use anteroom_core::explain::Checks;
use anteroom_core::redirect;
use anteroom_fuzz::assert_harmless;

// A registered URI and a sent one, with a space between them.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let (registered, sent) = text.split_once(' ').unwrap_or((text, text));
    let Ok(mut expected) = redirect::usable(registered) else { return };
    assert!(!["javascript", "data", "file", "vbscript", "blob"].contains(&expected.scheme()));

    let metadata = Metadata { redirect_uris: vec![registered.into()], ..Metadata::default() };
    let client = Client::new("app".into(), ClientKind::UserDefined, metadata);
    let mut checks = Checks::default();
    let chosen = redirect::choose(&client, Some(sent), &mut checks);
    if let Some((_, url)) = checks.collect(chosen) {
        if url.scheme() == "http" {
            assert!(redirect::is_claimable(&url));
            expected.set_port(url.port()).unwrap();
        }
        assert_eq!(url, expected);
    }
    assert_harmless(&checks);
});
