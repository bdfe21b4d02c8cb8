//! Software statements (RFC 7591 §2.3).

use anteroom_core::client::statement::Statement;
use anteroom_core::client::{AuthMethod, GrantType, Metadata};
use anteroom_core::time::Timestamp;
use serde_json::{Value, json};

use crate::kit::{jwt, merged};

const NOW: i64 = 1_800_000_000;
const CALLBACK: &str = "https://app.example/callback";
const KEYS: &str = "https://app.example/keys";

fn parse(header: Value, claims: Value) -> Option<Statement> {
    let sent = jwt(&header, &merged(json!({"iss": "https://publisher.example"}), &claims));
    Statement::parse(&sent.into(), Timestamp::from_seconds(NOW)).ok()
}

fn statement(claims: Value) -> Statement {
    parse(json!({}), claims).unwrap()
}

#[test]
fn it_is_signed_in_a_known_way_and_valid_now() {
    for (header, claims, is_taken) in [
        (json!({"alg": "HS256"}), json!({}), false),
        (json!({"crit": ["b64"]}), json!({}), false),
        (json!({}), json!({"exp": NOW - 60}), false),
        (json!({}), json!({"exp": NOW - 59}), true),
        (json!({}), json!({"nbf": NOW + 60}), true),
        (json!({}), json!({"nbf": NOW + 61}), false),
    ] {
        assert_eq!(parse(header.clone(), claims.clone()).is_some(), is_taken, "{header} {claims}");
    }
}

#[test]
fn the_publishers_keys_replace_the_registrations_in_either_form() {
    let (listed, linked) = (json!({"jwks": {"keys": []}}), json!({"jwks_uri": KEYS}));
    for (own, publishers) in [(&listed, &linked), (&linked, &listed)] {
        let named = |members| merged(json!({"client_name": "App"}), members);
        let body = statement(publishers.clone()).over(named(own).as_object().unwrap().clone());
        assert_eq!(Value::from(body), named(publishers));
    }
}

#[test]
fn it_has_to_name_every_redirect_of_a_client_that_has_some() {
    let statement = statement(json!({"redirect_uris": [CALLBACK]}));
    let names = |uris: &[&str]| {
        let redirect_uris = uris.iter().map(ToString::to_string).collect();
        statement.check_names(None, &Metadata { redirect_uris, ..Metadata::default() }).is_ok()
    };
    assert!(names(&[CALLBACK]));
    assert!(!names(&[CALLBACK, "https://thief.example/"]));
    assert!(!names(&[]));
}

#[test]
fn a_grant_with_no_redirect_needs_the_publishers_keys() {
    let statement = statement(json!({"redirect_uris": [CALLBACK], "jwks_uri": KEYS}));
    let genuine = Metadata {
        redirect_uris: vec![CALLBACK.into()],
        grant_types: vec![GrantType::AuthorizationCode, GrantType::DeviceCode],
        token_endpoint_auth_method: AuthMethod::PrivateKeyJwt,
        jwks_uri: Some(KEYS.into()),
        ..Metadata::default()
    };
    assert!(statement.check_names(None, &genuine).is_ok());
    for copy in [
        Metadata { token_endpoint_auth_method: AuthMethod::None, ..genuine.clone() },
        Metadata { jwks_uri: Some("https://thief.example/keys".into()), ..genuine.clone() },
        Metadata { jwks: Some(json!({"keys": []})), ..genuine.clone() },
    ] {
        assert!(statement.check_names(None, &copy).is_err(), "{copy:?}");
    }
}
