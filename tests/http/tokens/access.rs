use jsonwebtoken::jwk::JwkSet;
use jsonwebtoken::{DecodingKey, Validation};

use crate::kit::*;

/// As a resource server does it: by the keys that are published now.
async fn verifies(server: &Driver, tokens: &Reply) -> bool {
    let keys: JwkSet = serde_json::from_value(server.get("/jwks").await.json).unwrap();
    let header = jsonwebtoken::decode_header(&tokens["access_token"]).unwrap();
    let mut rules = Validation::new(header.alg);
    rules.set_issuer(&[&server.issuer]);
    rules.set_audience(&[server.url("/mcp")]);
    keys.find(&header.kid.unwrap()).is_some_and(|key| {
        let key = DecodingKey::from_jwk(key).unwrap();
        jsonwebtoken::decode::<Value>(&tokens["access_token"], &key, &rules).is_ok()
    })
}

#[tokio::test]
async fn an_access_token_is_a_jwt_of_rfc_9068_in_the_algorithm_that_is_set() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let rs256 = app.sign_in(json!({"scope": "mcp:read"})).await;
    server.set("OAUTH_SIGNING_ALG", "ES256").await;
    let es256 = app.tokens().await;
    assert_ne!(rs256.claims()["jti"], es256.claims()["jti"]);

    for (tokens, alg) in [(rs256, "RS256"), (es256, "ES256")] {
        assert_has(&decode(&tokens["access_token"]).header, json!({"typ": "at+jwt", "alg": alg}));
        let exp = tokens.claims()["iat"].as_i64().unwrap() + 900;
        let claims = json!({"sub": "alice", "client_id": app.id, "scope": "mcp:read", "exp": exp});
        assert_has(&tokens.claims(), claims);
        assert!(verifies(&server, &tokens).await);
        server.whoami(&tokens).await.ok();
    }
}

#[tokio::test]
async fn an_access_token_lasts_as_long_as_is_set() {
    let server = Anteroom::with(&[("OAUTH_ACCESS_TOKEN_TTL", "2h")]).await;
    let app = server.dcr(USUAL).await;
    let tokens = app.tokens().await;
    assert_eq!(tokens.json["expires_in"], 7200);
    server.pass("1h 55m");
    server.whoami(&tokens).await.ok();
    server.pass("5m");
    assert_eq!(server.whoami(&tokens).await.refusal(), (401, "invalid_token", "token.expired"));
    assert_eq!(app.introspect(&tokens["access_token"]).await, json!({"active": false}));
}

#[tokio::test]
async fn the_audience_is_the_resource_in_the_clients_spelling_or_else_the_default() {
    let server = Anteroom::with(&[("OAUTH_DEFAULT_RESOURCE", "https://default.test/mcp")]).await;
    let (app, machine) = (server.dcr(USUAL).await, server.machine().await);
    for (resource, audience) in [
        (json!("HTTPS://MCP.test"), "HTTPS://MCP.test"),
        (json!("https://mcp.test:443/a/"), "https://mcp.test:443/a/"),
        (json!(null), "https://default.test/mcp"),
    ] {
        let params = json!({"resource": resource});
        assert_eq!(app.sign_in(params.clone()).await.claims()["aud"], audience);
        assert_eq!(machine.client_credentials(params).await.claims()["aud"], audience);
    }
}

#[tokio::test]
async fn a_token_may_be_narrowed_to_one_resource_and_the_grant_keeps_them_all() {
    let server = Anteroom::start().await;
    let (app, both) = (server.dcr(USUAL).await, ["https://a.test", "https://b.test"]);
    let redirect = app.authorize(json!({"resource": both})).await;
    let first = app.redeem(&redirect["code"], json!({"resource": both[0]})).await;
    let second = app.refresh(&first, json!({"resource": both[1]})).await;
    assert_eq!([&first, &second].map(|tokens| tokens.claims()["aud"].clone()), both);
    assert_eq!(app.refresh(&second, USUAL).await.claims()["aud"], json!(both));
}

#[tokio::test]
async fn a_rotated_key_stays_published_until_its_longest_token_expires() {
    let server = Anteroom::with(&[("OAUTH_ACCESS_TOKEN_TTL", "1h")]).await;
    let app = server.dcr(USUAL).await;
    let old = app.tokens().await;
    server.set("OAUTH_ACCESS_TOKEN_TTL", "5m").await;
    server.admin.rotate_keys().await.unwrap();
    assert_eq!(
        column(&server.audit("signing keys").await, "action"),
        json!(["key.create", "key.rotate"])
    );

    server.pass("55m");
    assert!(verifies(&server, &old).await);
    server.whoami(&old).await.ok();
    server.pass("5m");
    assert!(!verifies(&server, &old).await);
    assert!(verifies(&server, &app.refresh(&old, USUAL).await).await);
}
