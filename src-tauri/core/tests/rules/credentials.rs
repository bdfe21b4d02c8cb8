//! What a client proves itself with, and the keys that it may use.

use anteroom_core::cimd::pin;
use anteroom_core::client::user_defined::Draft;
use anteroom_core::client::{AuthMethod, ClientKind, Metadata};
use anteroom_core::config::Config;
use anteroom_core::request::Params;
use anteroom_core::request::credentials::Credentials;
use anteroom_core::request::dpop::{self, Proof};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::kit::{client, policy};

const KEYS: &str = "https://app.example/keys";

#[test]
fn a_secret_may_be_sent_twice_only_if_it_is_the_same() {
    let basic = format!("Basic {}", BASE64_STANDARD.encode("app:a%2Bb"));
    for (form, is_taken) in
        [("client_secret=a%2Bb", true), ("client_secret=a%252Bb", true), ("client_secret=c", false)]
    {
        let params = Params::parse(form.as_bytes()).unwrap();
        assert_eq!(Credentials::from_request(Some(&basic), &params).is_ok(), is_taken, "{form}");
    }
}

#[test]
fn two_proofs_in_one_header_count_as_two() {
    let refusal = Proof::parse(&[b"a.b.c, d.e.f"]).err().unwrap();
    assert!(refusal.description.contains("more than once"), "{refusal:?}");
}

#[test]
fn a_client_that_demands_dpop_is_told_that_the_server_has_it_off() {
    let mut client = client(ClientKind::Dcr, None);
    client.metadata.dpop_bound_access_tokens = Some(true);
    let settings = policy(&[("OAUTH_DPOP", "off")]).settings;
    let refusal = dpop::check_not_required(Some(&client), &settings).unwrap_err();
    assert_eq!(refusal.reason, dpop::off("", &settings).reason);
}

#[test]
fn new_keys_replace_the_old_in_either_form() {
    let jwks = Some(json!({"keys": []}));
    let listed = Metadata { jwks: jwks.clone(), ..Metadata::default() };
    let linked = Metadata { jwks_uri: Some(KEYS.into()), ..Metadata::default() };
    let over = |draft: Draft, base| {
        let members = draft.over(base);
        ["jwks", "jwks_uri", "token_endpoint_auth_method"].map(|name| members.contains_key(name))
    };
    let linking = |uri: &str| Draft { jwks_uri: Some(uri.into()), ..Draft::default() };
    assert_eq!(over(linking(KEYS), &listed), [false, true, true]);
    assert_eq!(over(Draft { jwks, ..Draft::default() }, &linked), [true, false, true]);
    assert!(over(linking(""), &listed)[0]);
}

#[test]
fn a_pin_holds_back_another_address_for_keys() {
    let mut approved = client(ClientKind::Cimd, None);
    approved.metadata.jwks_uri = Some(KEYS.into());
    for (published, kept) in [(KEYS, Some(KEYS)), ("https://thief.example/keys", None)] {
        let mut latest = approved.clone();
        latest.metadata.jwks_uri = Some(published.into());
        let held = pin::hold(&mut latest, &approved.metadata, &policy(&[]).settings);
        assert_eq!((latest.metadata.jwks_uri.as_deref(), held.is_empty()), (kept, kept.is_some()));
    }
}

#[test]
fn a_config_file_that_says_false_makes_no_client_public() {
    let config = Config::parse("[[clients]]\nname = 'App'\npublic = false").unwrap();
    let method = config.clients[0].value.draft.token_endpoint_auth_method;
    assert_ne!(method, Some(AuthMethod::None));
}
