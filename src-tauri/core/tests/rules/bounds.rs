//! Each limit takes what reaches it, and refuses one more.

use anteroom_core::explain::{Checks, Reason};
use anteroom_core::gateway::server_url;
use anteroom_core::limits::*;
use anteroom_core::request::authorization::check_claims_fit;
use anteroom_core::request::user_code::UserCode;
use anteroom_core::resource::{self, Resource};
use anteroom_core::scope::Scopes;
use anteroom_core::trust::{Purpose, TrustedIssuer};
use anteroom_core::{claims, json};
use serde_json::json;

#[track_caller]
fn assert_limit<T, E>(limit: usize, check: impl Fn(usize) -> Result<T, E>) {
    assert_eq!([limit, limit + 1, 2 * limit].map(|size| check(size).is_ok()), [true, false, false]);
}

fn url(bytes: usize) -> String {
    format!("{:a<bytes$}", "https://app.example/")
}

#[test]
fn of_names_and_urls() {
    assert_limit(URL_BYTES, |bytes| server_url(&url(bytes)));
    assert_limit(URL_BYTES, |bytes| Resource::audience(&"a".repeat(bytes)));
    assert_limit(255, |bytes| claims::check_subject(&"a".repeat(bytes)));
    assert_limit(RESOURCES, |count| {
        resource::audiences(&vec!["api"; count], &mut Checks::default())
    });
    assert_limit(8, |letters| UserCode::parse(&"B".repeat(letters)).ok_or(()));
    assert_eq!(UserCode::parse("AAAA-AAAA"), None);
}

#[test]
fn of_what_goes_into_a_token() {
    assert_limit(CUSTOM_CLAIMS_BYTES - r#"{"a":""}"#.len(), |bytes| {
        claims::check(json!({"a": "a".repeat(bytes)}).as_object().unwrap())
    });
    assert_limit(CLAIMS_BYTES - r#"[[],"",""]"#.len(), |bytes| {
        check_claims_fit(&[], &Scopes::default(), Some(&"a".repeat(bytes)))
    });
}

#[test]
fn of_a_trusted_issuer() {
    let usual = || TrustedIssuer::new("https://idp.example", Purpose::IdJag);
    assert_limit(URL_BYTES, |bytes| TrustedIssuer { issuer: url(bytes), ..usual() }.check());
    assert_limit(LIST_ITEMS, |count| {
        TrustedIssuer { subjects: vec!["a".into(); count], ..usual() }.check()
    });
    assert_limit(KEY_SET_BYTES - r#"{"keys":[""]}"#.len(), |bytes| {
        TrustedIssuer { jwks: Some(json!({"keys": ["a".repeat(bytes)]})), ..usual() }.check()
    });
    assert!(TrustedIssuer { subjects: vec!["a\u{202E}b".into()], ..usual() }.check().is_err());
}

#[test]
fn of_the_values_in_json() {
    assert_limit(9, |items| json::outline(json!(vec![0; items]).to_string().as_bytes(), 2, 10));
    assert_eq!(json::count(&json!({"a": [1, 2], "b": {"c": null}})), 6);
}

#[test]
fn of_the_checks_that_are_kept_which_never_lose_the_first_failure() {
    let mut checks = Checks::default();
    (0..3).for_each(|_| checks.pass("client", "Known"));
    checks.fail(Reason::CodeExpired.because("Too late."));
    assert_eq!(checks.clone().abridged(10_000), checks);
    let kept = checks.abridged(0);
    let kept: Vec<_> = kept.iter().map(|check| &check.summary).collect();
    assert_eq!(kept, ["Too late.", "3 more checks are not kept."]);
}
