use anteroom_core::client::dcr::registration;
use anteroom_core::explain::{Checks, OAuthError, Refusal, Verdict};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::documents::some_member;
use crate::kit::{findings, merged, policy, seeded};

fn register(changes: &Value) -> (Result<Value, Refusal>, Checks) {
    let body = merged(json!({"redirect_uris": ["https://app.example/cb"]}), changes);
    let mut checks = Checks::default();
    let metadata = registration(body.as_object().unwrap(), &policy(&[]), &mut checks);
    (metadata.map(|metadata| json!(metadata)), checks)
}

fn defaults() -> Value {
    json!({
        "redirect_uris": ["https://app.example/cb"],
        "grant_types": ["authorization_code"],
        "response_types": ["code"],
        "token_endpoint_auth_method": "client_secret_basic",
    })
}

#[test]
fn a_link_or_an_address_for_keys_is_a_plain_web_url() {
    let too_long = format!("https://app.example/{}", "a".repeat(2048));
    for url in
        ["javascript:alert(1)", "https://app.example/a b", "https://a.example/\u{7}", &too_long]
    {
        assert_eq!(register(&json!({"tos_uri": url})).0.unwrap(), defaults(), "{url}");
        assert!(register(&json!({"jwks_uri": url})).0.is_err(), "{url}");
    }
    let links =
        json!({"tos_uri": "https://app.example/tos", "policy_uri": "https://app.example/policy"});
    assert_eq!(register(&links).0.unwrap(), merged(defaults(), &links));
}

#[test]
fn a_client_that_signs_needs_a_key() {
    let changes = json!({"token_endpoint_auth_method": "private_key_jwt", "jwks": {"keys": []}});
    assert_eq!(register(&changes).0.unwrap_err().path.as_deref(), Some("$.jwks.keys"));
}

#[test]
fn null_empty_and_unknown_members_leave_the_defaults_of_rfc_7591() {
    for changes in [
        json!({}),
        json!({"scope": "", "client_uri": "", "token_endpoint_auth_method": ""}),
        json!({"contacts": null, "grant_types": null, "jwks": null, "client_name": null}),
        json!({"contacts": [], "grant_types": [], "response_types": []}),
        json!({"code_challenge_method": ["S256"], "client_id": "mine", "client_secret": "mine"}),
    ] {
        let (metadata, checks) = register(&changes);
        assert_eq!(metadata.unwrap(), defaults(), "{changes}");
        assert_eq!(checks.worst(), Verdict::Passed, "{changes}");
    }
}

#[test]
fn what_cannot_be_honoured_is_cut_with_a_warning() {
    for (sent, kept) in [
        (json!({"grant_types": ["password", "authorization_code"]}), json!({})),
        (json!({"grant_types": ["authorization_code", "client_credentials"]}), json!({})),
        (json!({"response_types": ["code", "token"]}), json!({})),
        (json!({"token_endpoint_auth_method": "client_secret_jwt"}), json!({})),
        (json!({"redirect_uris": ["https://app.example/cb", "http://app.example/cb"]}), json!({})),
        (json!({"scope": "claudeai"}), json!({})),
        (json!({"scope": "mcp:write mcp:admin"}), json!({"scope": "mcp:write"})),
        (json!({"scope": ["mcp:read"]}), json!({"scope": "mcp:read"})),
        (json!({"client_uri": "javascript:alert(1)"}), json!({})),
        (json!({"client_name": "Good\u{202e}\napp"}), json!({"client_name": "Good app"})),
        (json!({"software_statement": "e30.e30.c2ln"}), json!({})),
    ] {
        let (metadata, checks) = register(&sent);
        assert_eq!(metadata.unwrap(), merged(defaults(), &kept), "{sent}");
        assert_eq!(checks.worst(), Verdict::Warned, "{sent}");
    }
}

#[test]
fn what_leaves_no_usable_client_is_refused_with_the_code_of_rfc_7591() {
    let redirect = OAuthError::InvalidRedirectUri;
    let metadata = OAuthError::InvalidClientMetadata;
    let keys = "https://app.example/keys";
    for (sent, error, finding) in [
        (json!({"redirect_uris": []}), redirect, "redirect_uri.none at $.redirect_uris"),
        (json!({"redirect_uris": 5}), redirect, "metadata.wrong_type at $.redirect_uris"),
        (
            json!({"redirect_uris": ["http://app.example/cb"]}),
            redirect,
            "redirect_uri.unusable at $.redirect_uris[0]",
        ),
        (json!({"grant_types": ["password"]}), metadata, "metadata.no_grant at $.grant_types"),
        (json!({"response_types": ["token"]}), metadata, "metadata.no_grant at $.response_types"),
        (json!({"token_endpoint_auth_method": "private_key_jwt"}), metadata, "metadata.keys at $"),
        (json!({"jwks": {"keys": []}, "jwks_uri": keys}), metadata, "metadata.keys at $.jwks"),
        (json!({"scope": "a\"b"}), metadata, "scope.malformed at $.scope"),
    ] {
        let (outcome, mut checks) = register(&sent);
        let refusal = outcome.unwrap_err();
        assert_eq!(refusal.error, error, "{sent}");
        // The endpoint records the refusal again, and the fault must not show twice.
        checks.fail(refusal);
        assert_eq!(findings(&checks, Verdict::Failed), [finding], "{sent}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn what_is_kept_has_nothing_empty_and_registers_as_itself(member in some_member()) {
        if let Ok(kept) = register(&member).0 {
            for value in kept.as_object().unwrap().values() {
                prop_assert!(![json!(null), json!(""), json!([])].contains(value), "{}", kept);
            }
            prop_assert_eq!(register(&kept).0.unwrap(), kept);
        }
    }
}
