#![no_main]

use anteroom_core::client::statement::Statement;
use anteroom_core::client::{Metadata, dcr};
use anteroom_core::explain::{Checks, Refusal, trust};
use anteroom_core::request::Params;
use anteroom_core::request::dpop::{self, Proof};
use anteroom_core::request::exchange::{Exchange, id_jag_audience};
use anteroom_core::request::grant_assertion::GrantAssertion;
use anteroom_core::request::user_code::UserCode;
use anteroom_core::time::Timestamp;
use anteroom_core::trust::TrustedIssuer;
use anteroom_fuzz::{POLICY, assert_harmless};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};

const NOW: Timestamp = Timestamp::from_seconds(1_800_000_000);

fn proof(jwt: &str) -> Result<(), Refusal> {
    let Some(proof) = Proof::parse(&[jwt.as_bytes()])? else { return Ok(()) };
    proof.check_claims("POST", &[POLICY.issuer.url("/token")], Some("token"), NOW)
}

fn grant(jwt: &str, pattern: &str, checks: &mut Checks) -> Result<(), Refusal> {
    let grant = GrantAssertion::parse(jwt)?;
    checks.collect(trust::find([].iter(), &grant.issuer, grant.purpose, Some(&grant.subject)));
    let trusted = TrustedIssuer { subjects: vec![pattern.into()], ..TrustedIssuer::new(&grant.issuer, grant.purpose) };
    checks.collect(trusted.check_subject(&grant.subject));
    assert!(trusted.discovery_urls().len() <= 2);
    checks.collect(grant.resources());
    checks.collect(grant.scope());
    checks.collect(grant.bound_key());
    grant.check_claims(&POLICY, NOW).map(drop)
}

fn statement(jwt: &str, checks: &mut Checks) -> Result<(), Refusal> {
    let statement = Statement::parse(&jwt.into(), NOW)?;
    let metadata: Metadata = dcr::registration(&statement.over(Default::default()), &POLICY, checks)?;
    assert_eq!(metadata.verified_publisher, None);
    statement.check_names(None, &metadata)
}

// On a line each: a JWT's header, its claims, a form, and text that a person typed.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let [header, claims, form, typed] = text.splitn(4, '\n').collect::<Vec<_>>()[..] else { return };
    let jwt = format!("{}.{}.AA", BASE64URL.encode(header), BASE64URL.encode(claims));
    let mut checks = Checks::default();
    for outcome in [proof(&jwt), grant(&jwt, typed, &mut checks), statement(&jwt, &mut checks)] {
        checks.collect(outcome);
    }
    if let Ok(params) = Params::parse(form.as_bytes()) {
        checks.collect(Exchange::parse(&params));
        checks.collect(id_jag_audience(&params, &POLICY));
        checks.collect(dpop::requested_key(&params, &POLICY.settings));
    }
    if let Some(code) = UserCode::parse(typed) {
        assert_eq!(UserCode::parse(&code.to_string()), Some(code));
    }
    assert_harmless(&checks);
});
