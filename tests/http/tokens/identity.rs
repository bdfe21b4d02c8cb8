//! ID tokens and userinfo.

use crate::kit::*;

#[tokio::test]
async fn an_id_token_comes_with_openid_and_only_then() {
    let server = Anteroom::with(&[("OAUTH_SIGNING_ALG", "ES256")]).await;
    let app = server.dcr(USUAL).await;
    assert_has(&app.sign_in(json!({"scope": "email"})).await.ok().json, json!({"id_token": null}));

    let tokens = app.sign_in(json!({"scope": "openid", "nonce": "n-1"})).await;
    let first = decode(&tokens["id_token"]);
    assert_eq!(first.alg(), "RS256");
    let expected = json!({"iss": server.issuer, "sub": "alice", "aud": app.id, "nonce": "n-1"});
    assert_has(&first.claims, expected);

    server.pass("1h");
    let later = decode(&app.refresh(&tokens, USUAL).await["id_token"]).claims;
    assert_has(&later, json!({"auth_time": first.claims["auth_time"], "nonce": null}));
    assert!(later["iat"].as_i64() > first.claims["exp"].as_i64());
}

#[tokio::test]
async fn userinfo_tells_what_the_scopes_allow() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let userinfo = async |scope| {
        let tokens = app.sign_in(json!({"scope": scope})).await;
        server.bearing(&tokens["access_token"]).get("/userinfo").await
    };
    assert_eq!(userinfo("openid").await.json, json!({"sub": "alice"}));
    let expected = json!({"email": "alice@example.com", "name": null});
    assert_has(&userinfo("openid email").await.json, expected);
    assert_has(&userinfo("openid profile").await.json, json!({"name": "Alice", "email": null}));
    let refused = userinfo("profile email").await;
    assert_eq!(refused.refusal(), (403, "insufficient_scope", "token.insufficient_scope"));
    assert_eq!(server.get("/userinfo").await.status_and_verdict(), (401, "token.missing"));
}
