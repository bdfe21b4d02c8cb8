//! What the server says about itself.

use crate::kit::*;

#[tokio::test]
async fn both_documents_say_the_same_and_advertise_only_what_works() {
    let server = Anteroom::start().await;
    let metadata = server.discovery().await;
    assert_eq!(server.get("/.well-known/openid-configuration").await.json, metadata);
    let expected = json!({
        "issuer": format!("http://localhost:{}", server.port),
        "response_types_supported": ["code"],
        "grant_types_supported": ["authorization_code", "refresh_token", "client_credentials",
            "urn:ietf:params:oauth:grant-type:device_code", "urn:ietf:params:oauth:grant-type:token-exchange"],
        "token_endpoint_auth_methods_supported":
            ["none", "client_secret_basic", "client_secret_post", "private_key_jwt"],
        "code_challenge_methods_supported": ["S256"],
        "authorization_response_iss_parameter_supported": true,
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["RS256"],
    });
    assert_has(&metadata, expected);

    for (name, value) in metadata.as_object().unwrap() {
        assert!(!value.is_null() && *value != json!([]), "{name}");
        if name.ends_with("_endpoint") || name == "jwks_uri" {
            let path = value.as_str().unwrap().strip_prefix(&server.issuer).unwrap();
            let expected = match name.as_str() {
                "jwks_uri" | "end_session_endpoint" => (200, OK),
                "authorization_endpoint" => (400, "request.missing_parameter"),
                "userinfo_endpoint" => (401, "token.missing"),
                _ => (405, "request.method"),
            };
            assert_eq!(server.get(path).await.status_and_verdict(), expected, "{name}");
        }
    }
    server.get("/healthz").await.ok();
}

#[tokio::test]
async fn the_issuer_never_follows_a_header() {
    let server = Anteroom::with(&[("ANTEROOM_EXTRA_HOSTS", "anteroom")]).await;
    for (name, value) in [
        ("host", "127.0.0.1:1"),
        ("host", "anteroom:7591"),
        ("x-forwarded-host", "other.test"),
        ("forwarded", "host=other.test;proto=https"),
    ] {
        assert_eq!(server.with_header(name, value).discovery().await["issuer"], server.issuer);
    }
}

#[tokio::test]
async fn the_published_keys_have_no_private_part() {
    let keys = Anteroom::start().await.get("/jwks").await.json["keys"].clone();
    assert_eq!(column(&keys, "alg"), json!(["RS256", "ES256"]));
    let members = |index: usize| {
        let mut names: Vec<_> = keys[index].as_object().unwrap().keys().collect();
        names.sort();
        names
    };
    assert_eq!(members(0), ["alg", "e", "kid", "kty", "n", "use"]);
    assert_eq!(members(1), ["alg", "crv", "kid", "kty", "use", "x", "y"]);
}
