use crate::kit::*;

#[tokio::test]
async fn the_refresh_grant_alone_decides_whether_a_registered_client_gets_a_refresh_token() {
    let server = Anteroom::start().await;
    for kind in [Kind::UserDefined, Kind::Dcr] {
        let app = server.client_of(kind, USUAL).await;
        app.refresh(&app.sign_in(json!({"scope": "mcp:read"})).await, USUAL).await.ok();

        let app = server.client_of(kind, json!({"grant_types": ["authorization_code"]})).await;
        let tokens = app.sign_in(json!({"scope": "mcp:read offline_access"})).await.ok();
        assert_has(&tokens.json, json!({"refresh_token": null}));
        assert_mentions(&tokens["refresh_token_withheld"], &["--add-grant refresh_token"]);
    }
    server.explanation("refresh_token.not_issued").await;
}

#[tokio::test]
async fn a_repeat_gets_the_same_successor_within_the_grace_and_ends_the_grant_after_it() {
    let server = Anteroom::with(&[("OAUTH_REFRESH_GRACE", "10m")]).await;
    let app = server.dcr(USUAL).await;
    let (first, other_grant) = (app.tokens().await, app.tokens().await);
    let second = app.refresh(&first, USUAL).await;
    assert_ne!(first["refresh_token"], second["refresh_token"]);
    server.pass("5m");
    assert_eq!(app.refresh(&first, USUAL).await["refresh_token"], second["refresh_token"]);

    server.pass("5m");
    let late = app.refresh(&first, USUAL).await;
    assert_eq!(late.refusal(), (400, "invalid_grant", "refresh_token.replayed"));
    assert_eq!(app.refresh(&second, USUAL).await.verdict(), "refresh_token.unknown");
    assert_eq!(server.whoami(&second).await.verdict(), "token.revoked");
    app.refresh(&other_grant, USUAL).await.ok();
}

#[tokio::test]
async fn each_refresh_token_lasts_as_long_as_is_set() {
    let server = Anteroom::with(&[("OAUTH_REFRESH_TOKEN_TTL", "2d")]).await;
    let app = server.dcr(USUAL).await;
    let mut tokens = app.tokens().await;
    for _ in 0..2 {
        server.pass("47h");
        tokens = app.refresh(&tokens, USUAL).await.ok();
    }
    server.pass("48h");
    let late = app.refresh(&tokens, USUAL).await;
    assert_eq!(late.refusal(), (400, "invalid_grant", "refresh_token.expired"));
}

#[tokio::test]
async fn a_refresh_may_narrow_one_token_and_leaves_the_grant_whole() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let asked = json!({"scope": "mcp:read mcp:write mcp:admin"});
    let tokens = app.sign_in(asked.clone()).await;
    let narrow = app.refresh(&tokens, json!({"scope": "mcp:read"})).await;
    assert_eq!(narrow.claims()["scope"], "mcp:read");
    assert_eq!(&app.refresh(&narrow, asked).await["scope"], "mcp:read mcp:write");
}

#[tokio::test]
async fn a_refused_refresh_spends_nothing() {
    let server = Anteroom::with(&[("OAUTH_REFRESH_GRACE", "0s")]).await;
    let (app, other) = (server.dcr(USUAL).await, server.dcr(USUAL).await);
    let tokens = app.refresh(&app.tokens().await, USUAL).await;
    let predecessor = tokens["refresh_token"].replacen("_1_", "_0_", 1);
    for (params, reason) in [
        (json!({"client_id": other.id}), "token.other_client"),
        (json!({"scope": "mcp:write"}), "scope.widened"),
        (json!({"resource": "https://other.test"}), "resource.not_granted"),
        (json!({"refresh_token": predecessor}), "refresh_token.unknown"),
        (json!({"refresh_token": &tokens["access_token"]}), "refresh_token.unknown"),
    ] {
        assert_eq!(app.refresh(&tokens, params).await.verdict(), reason);
    }
    app.refresh(&tokens, USUAL).await.ok();
}
