#![no_main]

use anteroom_core::cimd::{diff, document};
use anteroom_core::client::{GrantType, Metadata, dcr};
use anteroom_core::explain::Checks;
use anteroom_core::{json, redirect};
use anteroom_fuzz::{POLICY, assert_harmless};

fn assert_safe(metadata: &Metadata) {
    assert!(!metadata.redirect_uris.is_empty());
    assert!(metadata.redirect_uris.iter().all(|uri| redirect::usable(uri).is_ok()));
    assert!(!metadata.grant_types.contains(&GrantType::ClientCredentials));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut checks = Checks::default();
    if let Ok(client) = document::judge_unpublished(bytes, &POLICY, &mut checks) {
        assert_safe(&client.metadata);
        assert!(!client.metadata.token_endpoint_auth_method.uses_secret());
        assert!(diff::between(bytes, bytes).is_empty());
    }
    assert_harmless(&checks);

    let mut checks = Checks::default();
    let body = json::object(bytes, &mut checks);
    if let Ok(metadata) = body.and_then(|body| dcr::registration(&body, &POLICY, &mut checks)) {
        assert_safe(&metadata);
    }
    assert_harmless(&checks);
});
