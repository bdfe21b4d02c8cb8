#![no_main]

use anteroom_core::client::{Client, ClientKind, GrantType, Metadata};
use anteroom_core::explain::{Checks, Refusal};
use anteroom_core::request::Params;
use anteroom_core::request::authorization::{Authorization, Callback, Prompt};
use anteroom_core::request::credentials::{Credentials, Proof};
use anteroom_core::scope;
use anteroom_core::time::Timestamp;
use anteroom_fuzz::{POLICY, assert_harmless};

fn authorize(params: &Params, checks: &mut Checks) -> Result<(), Refusal> {
    let metadata = Metadata {
        redirect_uris: vec!["http://127.0.0.1/callback".into()],
        grant_types: vec![GrantType::AuthorizationCode],
        ..Metadata::default()
    };
    let client = Client::new("app".into(), ClientKind::Dcr, metadata);
    let answer = Callback::check(&client, params, checks)?.with(&[], &POLICY.issuer);
    assert_eq!((answer.host_str(), answer.path()), (Some("127.0.0.1"), "/callback"));
    Prompt::check(params)?;
    let request = Authorization::check(&client, params, &POLICY, checks)?;
    assert!(scope::allowed(&client, &POLICY).covers(&request.scopes.granted));
    Ok(())
}

fn authenticate(header: Option<&str>, params: &Params) -> Result<(), Refusal> {
    let Credentials { client_id, proof } = Credentials::from_request(header, params)?;
    let Proof::Assertion(assertion) = proof else { return Ok(()) };
    let now = Timestamp::from_millis(1_800_000_000_000);
    assertion.check_claims(&client_id, "/token", &POLICY, now).map(drop)
}

// A query or form, and on the next line an Authorization header.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let Ok(params) = Params::parse(lines.next().unwrap_or_default()) else { return };
    let header = lines.next().and_then(|line| str::from_utf8(line).ok());
    let mut checks = Checks::default();
    let authorized = authorize(&params, &mut checks);
    checks.collect(authorized);
    checks.collect(authenticate(header, &params));
    assert_harmless(&checks);
});
