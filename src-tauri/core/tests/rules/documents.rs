use anteroom_core::cimd::document::{judge, judge_unpublished};
use anteroom_core::cimd::response::{Headers, check_json, check_status};
use anteroom_core::client::{AuthMethod, Client, GrantType};
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal, Verdict};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::kit::{findings, merged, policy, seeded};

const ID: &str = "https://app.example/client.json";
const CONFIDENTIAL: &[(&str, &str)] = &[("OAUTH_CIMD_ALLOW_CONFIDENTIAL", "true")];

fn judged(changes: &Value, settings: &[(&str, &str)]) -> (Result<Client, Refusal>, Checks) {
    let base =
        json!({"client_id": ID, "client_name": "App", "redirect_uris": ["https://app.example/cb"]});
    let bytes = merged(base, changes).to_string();
    let mut checks = Checks::default();
    (judge(&ID.parse().unwrap(), bytes.as_bytes(), &policy(settings), &mut checks), checks)
}

fn accepted(changes: &Value) -> Client {
    judged(changes, &[]).0.unwrap()
}

fn statement(claims: &Value) -> String {
    format!("e30.{}.c2ln", BASE64_URL_SAFE_NO_PAD.encode(claims.to_string()))
}

#[test]
fn the_least_document_is_a_public_client_with_the_code_grant() {
    let (client, checks) = judged(&json!({}), &[]);
    let metadata = client.unwrap().metadata;
    assert_eq!(metadata.token_endpoint_auth_method, AuthMethod::None);
    assert_eq!(metadata.grant_types, [GrantType::AuthorizationCode]);
    assert_eq!(checks.worst(), Verdict::Passed);
}

#[test]
fn without_a_name_the_host_stands_in() {
    let (client, checks) = judged(&json!({"client_name": null}), &[]);
    assert_eq!(client.unwrap().name(), "app.example");
    assert_eq!(findings(&checks, Verdict::Warned), ["metadata.no_name at $.client_name"]);
}

#[test]
fn what_costs_no_safety_is_accepted() {
    for changes in [
        json!({"x-vendor": {"a": [1, null]}, "client_name#fr": "Appli"}),
        json!({"client_uri": "https://elsewhere.example", "logo_uri": "https://cdn.example/a.png"}),
        json!({"logo_uri": "data:image/png;base64,AAAA", "tos_uri": 5, "contacts": "a@b.example"}),
        json!({"scope": "", "jwks_uri": null, "client_secret": null}),
        json!({"scope": ["mcp:read", "openid"]}),
        json!({"redirect_uris": ["https://elsewhere.example/cb", "http://elsewhere.example/cb"]}),
        json!({"grant_types": ["implicit", "authorization_code", "client_credentials"]}),
        json!({"response_types": ["token", "code"]}),
        json!({"token_endpoint_auth_methods_supported": ["tls_client_auth", "none"]}),
        json!({"token_endpoint_auth_methods_supported": ["none", "private_key_jwt"]}),
        json!({"software_statement": statement(&json!({"software_id": "a"}))}),
    ] {
        let metadata = accepted(&changes).metadata;
        assert_eq!(metadata.grant_types, [GrantType::AuthorizationCode], "{changes}");
        assert_eq!(metadata.redirect_uris.len(), 1, "{changes}");
    }
}

#[test]
fn each_fault_is_found_at_its_path() {
    let method = "token_endpoint_auth_method";
    let methods = "token_endpoint_auth_methods_supported";
    let bad_method = &format!("metadata.auth_method at $.{method}");
    let mismatch = "metadata.client_id_mismatch at $.client_id";
    let keys = "https://app.example/keys";
    for (changes, finding) in [
        (json!({"client_id": null}), mismatch),
        (json!({"client_id": 7}), mismatch),
        (json!({"client_id": "https://app.example:443/client.json"}), mismatch),
        (json!({"client_id": "https://APP.example/client.json"}), mismatch),
        (json!({"client_id": "https://app.example/client.json?"}), mismatch),
        (json!({"redirect_uris": null}), "redirect_uri.none at $.redirect_uris"),
        (json!({"redirect_uris": []}), "redirect_uri.none at $.redirect_uris"),
        (json!({"redirect_uris": "https://a.example"}), "metadata.wrong_type at $.redirect_uris"),
        (json!({"redirect_uris": ["data:,"]}), "redirect_uri.unusable at $.redirect_uris[0]"),
        (json!({"client_secret": "s"}), "metadata.secret at $.client_secret"),
        (json!({"client_secret_expires_at": 0}), "metadata.secret at $.client_secret_expires_at"),
        (json!({method: "client_secret_post"}), &format!("metadata.secret at $.{method}")),
        (
            json!({methods: ["none", "client_secret_jwt"]}),
            &format!("metadata.secret at $.{methods}[1]"),
        ),
        (json!({method: "tls_client_auth"}), bad_method),
        (json!({method: "private_key_jwt", methods: ["none"]}), bad_method),
        (json!({method: "private_key_jwt", "jwks_uri": keys}), bad_method),
        (json!({"jwks": {"keys": []}, "jwks_uri": keys}), "metadata.keys at $.jwks"),
        (json!({"jwks": {"keys": [{}, {"d": "x"}]}}), "metadata.keys at $.jwks.keys[1].d"),
        (json!({"jwks": {"keys": [{"k": "x"}]}}), "metadata.keys at $.jwks.keys[0].k"),
        (json!({"grant_types": ["client_credentials"]}), "metadata.no_grant at $.grant_types"),
        (json!({"grant_types": ["refresh_token"]}), "metadata.no_grant at $.grant_types"),
        (json!({"response_types": ["token"]}), "metadata.no_grant at $.response_types"),
        (json!({"scope": 5}), "metadata.wrong_type at $.scope"),
        (
            json!({"software_statement": statement(&json!({"client_secret": "s"}))}),
            "metadata.secret at $.software_statement.client_secret",
        ),
        (
            json!({"software_statement": statement(&json!({"jwks": {"keys": [{"d": "x"}]}}))}),
            "metadata.keys at $.software_statement",
        ),
    ] {
        let (client, checks) = judged(&changes, &[]);
        assert_eq!(findings(&checks, Verdict::Failed), [finding], "{changes}");
        assert_eq!(client.unwrap_err().error, OAuthError::InvalidClient);
    }
}

#[test]
fn every_problem_is_listed_at_once() {
    let document = json!({
        "client_id": "http://app.example/client.json",
        "client_secret": "s",
        "redirect_uris": ["javascript:x", 4],
        "grant_types": ["implicit"],
        "jwks": [],
    });
    let mut checks = Checks::default();
    judge_unpublished(document.to_string().as_bytes(), &policy(&[]), &mut checks).unwrap_err();
    let mut found = findings(&checks, Verdict::Failed);
    found.sort();
    assert_eq!(
        found,
        [
            "client_id.not_https at $.client_id",
            "metadata.keys at $.jwks",
            "metadata.no_grant at $.grant_types",
            "metadata.secret at $.client_secret",
            "metadata.wrong_type at $.redirect_uris[1]",
            "redirect_uri.unusable at $.redirect_uris[0]",
        ]
    );
}

#[test]
fn with_confidential_clients_allowed_whoever_offers_private_key_jwt_must_use_it() {
    let methods = "token_endpoint_auth_methods_supported";
    let keys = "https://app.example/keys";
    for (offered, settings, required) in [
        (json!(["none", "private_key_jwt"]), &[][..], AuthMethod::None),
        (json!(["none", "private_key_jwt"]), CONFIDENTIAL, AuthMethod::PrivateKeyJwt),
        (json!(["private_key_jwt"]), CONFIDENTIAL, AuthMethod::PrivateKeyJwt),
        (json!(["none"]), CONFIDENTIAL, AuthMethod::None),
    ] {
        let client = judged(&json!({methods: offered, "jwks_uri": keys}), settings).0.unwrap();
        assert_eq!(client.required_method(&policy(settings).settings), required, "{offered}");

        let keyless = judged(&json!({methods: offered}), settings).0.err().map(|r| r.reason);
        let needs_keys = required == AuthMethod::PrivateKeyJwt;
        assert_eq!(keyless, needs_keys.then_some(Reason::MetadataKeys), "{offered}");
    }
}

#[test]
fn a_refresh_token_takes_the_grant_and_offline_access_among_the_allowed_scopes() {
    let both = ["authorization_code", "refresh_token"];
    for (changes, obstacle) in [
        (json!({"grant_types": both}), None),
        (json!({"grant_types": both, "scope": "mcp:read offline_access"}), None),
        (json!({"grant_types": both, "scope": "mcp:read"}), Some("not list offline_access")),
        (json!({"scope": "mcp:read offline_access"}), Some("not list refresh_token")),
    ] {
        match (accepted(&changes).check_refreshable(), obstacle) {
            (Ok(()), None) => {}
            (Err(refusal), Some(why)) => assert!(refusal.description.contains(why), "{refusal}"),
            (outcome, _) => panic!("{changes}: {outcome:?}"),
        }
    }
}

#[test]
fn only_a_host_in_trouble_is_worth_trying_again() {
    for (status, is_transient) in
        [(204, false), (304, false), (404, false), (410, false), (429, true), (503, true)]
    {
        let refusal = check_status(ID, status, &Headers::default()).unwrap_err();
        assert_eq!(refusal.retry_after.is_some(), is_transient, "{status}");
    }
}

#[test]
fn a_document_is_served_as_json() {
    for (content_type, is_json) in [
        ("application/json", true),
        ("Application/JSON ; charset=utf-8", true),
        ("application/client-metadata+json", true),
        ("text/plain; charset=utf-8", false),
        ("text/html; a=application/json", false),
        ("application/jsonp", false),
    ] {
        let headers = Headers(vec![("content-type".into(), content_type.into())]);
        assert_eq!(check_json(ID, &headers).is_ok(), is_json, "{content_type}");
    }
}

const MEMBERS: [&str; 11] = [
    "client_name",
    "redirect_uris",
    "grant_types",
    "response_types",
    "scope",
    "jwks",
    "jwks_uri",
    "contacts",
    "software_statement",
    "token_endpoint_auth_method",
    "token_endpoint_auth_methods_supported",
];

/// One registered member with a value of any shape.
pub fn some_member() -> impl Strategy<Value = Value> {
    let word = "|none|code|private_key_jwt|authorization_code|https://a\\.example/|\\PC{1,4}";
    let leaf = prop_oneof![Just(json!(null)), Just(json!(1)), word.prop_map(Value::from)];
    let value = leaf.prop_recursive(2, 6, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            inner.prop_map(|value| json!({"keys": value})),
        ]
    });
    (prop::sample::select(&MEMBERS[..]), value).prop_map(|(name, value)| json!({name: value}))
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_member_gives_a_public_client_or_a_refusal_with_a_path(member in some_member()) {
        match judged(&member, &[]).0 {
            Ok(client) => {
                prop_assert_eq!(client.metadata.token_endpoint_auth_method, AuthMethod::None);
                prop_assert!(!client.metadata.redirect_uris.is_empty());
            }
            Err(refusal) => prop_assert!(refusal.path.is_some()),
        }
    }
}
