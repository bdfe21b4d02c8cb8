//! The claims of client assertions, workload identities and ID-JAGs.

use anteroom_core::jwt::Jwt;
use anteroom_core::request::assertion::Assertion;
use anteroom_core::request::grant_assertion::{GrantAssertion, ID_JAG_TYP};
use anteroom_core::time::Timestamp;
use serde_json::{Value, json};

use crate::kit::{jwt, merged, policy};

const ISSUER: &str = "http://localhost:7591";
const NOW: i64 = 1_800_000_000;
const DAY: i64 = 24 * 60 * 60;

fn signed(typ: &str, changes: Value) -> String {
    let usual = json!({"iss": "app", "sub": "app", "aud": ISSUER, "jti": "1", "iat": NOW, "exp": NOW + 300});
    jwt(&json!({"typ": typ}), &merged(usual, &changes))
}

/// For how many more seconds a client assertion has to be remembered, if it is taken.
fn of_client(changes: Value, settings: &[(&str, &str)]) -> Option<i64> {
    let assertion = Assertion(Jwt::parse(&signed("JWT", changes)).unwrap());
    let now = Timestamp::from_seconds(NOW);
    let until = assertion.check_claims("app", "/token", &policy(settings), now);
    until.ok().map(|until| until.seconds() - NOW)
}

fn of_grant(typ: &str, changes: Value) -> Option<i64> {
    let assertion = GrantAssertion::parse(&signed(typ, changes)).ok()?;
    let until = assertion.check_claims(&policy(&[]), Timestamp::from_seconds(NOW));
    until.ok().map(|until| until.seconds() - NOW)
}

#[test]
fn a_clock_may_be_a_minute_off_and_an_assertion_is_remembered_while_it_would_be_taken() {
    for (changes, remembered) in [
        (json!({"exp": NOW - 60}), None),
        (json!({"exp": NOW - 59}), Some(1)),
        (json!({"exp": NOW + DAY + 60}), Some(DAY + 120)),
        (json!({"exp": NOW + DAY + 61}), None),
        (json!({"nbf": NOW + 60}), Some(360)),
        (json!({"nbf": NOW + 61}), None),
    ] {
        assert_eq!(of_client(changes.clone(), &[]), remembered, "{changes}");
        assert_eq!(of_grant(ID_JAG_TYP, changes.clone()), remembered, "{changes}");
    }
}

#[test]
fn a_workloads_identity_is_not_remembered_and_so_may_last_longer() {
    assert!(of_grant("JWT", json!({"exp": NOW + 365 * DAY})).is_some());
}

#[test]
fn a_strict_audience_is_the_issuer_alone() {
    let strict = [("OAUTH_STRICT_ASSERTION_AUDIENCE", "true")];
    for (aud, is_taken) in [
        (json!(ISSUER), true),
        (json!([ISSUER]), true),
        (json!([ISSUER, "https://other.example"]), false),
        (json!("https://other.example"), false),
        (json!(format!("{ISSUER}/token")), false),
    ] {
        assert_eq!(of_client(json!({"aud": aud}), &strict).is_some(), is_taken, "{aud}");
    }
}

#[test]
fn a_subject_is_fit_for_a_header() {
    assert!(of_grant("JWT", json!({"sub": "a".repeat(255)})).is_some());
    for sub in ["a".repeat(256), " a".into(), "a\r\nb".into(), "é".into()] {
        assert_eq!(of_grant("JWT", json!({"sub": sub})), None, "{sub:?}");
    }
}
