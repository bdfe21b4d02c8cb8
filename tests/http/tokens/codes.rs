use crate::kit::*;

#[tokio::test]
async fn a_redirect_is_a_303_that_keeps_the_uris_query_and_adds_state_and_iss() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"redirect_uris": ["https://app.test/back?tenant=a%20b"]})).await;
    let state = "a b+c&d=é%";
    for params in [json!({"state": state}), json!({"state": state, "scope": "unheard-of"})] {
        let redirect = app.authorize(params).await;
        assert_eq!(redirect.status, 303);
        assert!(redirect.header("location").starts_with("https://app.test/back?tenant=a%20b&"));
        assert_has(&redirect.json, json!({"state": state, "iss": server.issuer}));
    }
    assert_has(&app.authorize(json!({"state": ""})).await.ok().json, json!({"state": null}));
}

#[tokio::test]
async fn a_faulty_request_goes_back_to_the_client_but_only_after_a_sign_in() {
    let server = Anteroom::start().await;
    let (app, invalid) = (server.user_defined(USUAL).await, "invalid_request");
    for (params, error, reason) in [
        (json!({"code_challenge": null}), invalid, "pkce.missing"),
        (json!({"code_challenge_method": null}), invalid, "pkce.method"),
        (json!({"code_challenge_method": "plain"}), invalid, "pkce.method"),
        (json!({"code_challenge": "short"}), invalid, "pkce.malformed"),
        (json!({"response_type": ""}), invalid, "request.missing_parameter"),
        (
            json!({"response_type": "token"}),
            "unsupported_response_type",
            "response_type.unsupported",
        ),
        (json!({"response_mode": "fragment"}), invalid, "request.bad_parameter"),
        (json!({"scope": ["openid", "email"]}), invalid, "request.repeated_parameter"),
        (json!({"scope": "a\"b"}), "invalid_scope", "scope.malformed"),
        (json!({"resource": "/mcp"}), "invalid_target", "resource.malformed"),
        (json!({"resource": "https://mcp.test/#part"}), "invalid_target", "resource.malformed"),
        (json!({"request_uri": "urn:pushed"}), "request_uri_not_supported", "request.object"),
        (json!({"max_age": "soon"}), invalid, "request.bad_parameter"),
    ] {
        let browser = server.browser();
        let page = browser.authorize(&app.authorization(params)).await;
        assert_eq!(page.status_and_verdict(), (200, reason), "the page warns of it");
        assert_eq!(browser.approve(page).await.refusal(), (303, error, reason));
    }
}

#[tokio::test]
async fn a_request_may_be_posted_and_may_have_unknown_parameters() {
    let server = Anteroom::auto_approving().await;
    let app = server.dcr(USUAL).await;
    let params =
        app.authorization(json!({"audience": ["a", "b"], "scope": "", "prompt": "create"}));
    app.redeem(&server.post("/authorize", &params).await["code"], USUAL).await.ok();
}

#[tokio::test]
async fn a_faulty_redemption_is_refused_and_does_not_spend_the_code() {
    let server = Anteroom::start().await;
    let (app, other) = (server.dcr(USUAL).await, server.dcr(USUAL).await);
    let code = app.code().await;
    for (params, reason) in [
        (json!({"code_verifier": null}), "pkce.missing"),
        (json!({"code_verifier": &VERIFIER[1..]}), "pkce.malformed"),
        (json!({"code_verifier": "x".repeat(129)}), "pkce.malformed"),
        (json!({"code_verifier": "x".repeat(43)}), "pkce.mismatch"),
        (json!({"redirect_uri": LOOPBACK}), "redirect_uri.changed"),
        (json!({"client_id": other.id}), "code.other_client"),
        (json!({"code": "guess"}), "code.unknown"),
    ] {
        let reply = app.redeem(&code, params).await;
        assert_eq!(reply.refusal(), (400, "invalid_grant", reason));
        assert_eq!(reply.header("cache-control"), "no-store");
    }
    let tokens = app.redeem(&code, json!({"redirect_uri": null})).await.ok();
    assert_eq!((&tokens["token_type"], tokens.header("cache-control")), ("Bearer", "no-store"));
}

#[tokio::test]
async fn a_code_lasts_10_minutes() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let (prompt, late) = (app.code().await, app.code().await);
    server.pass("9m");
    app.redeem(&prompt, USUAL).await.ok();
    server.pass("1m");
    assert_eq!(app.redeem(&late, USUAL).await.refusal(), (400, "invalid_grant", "code.expired"));
}

#[tokio::test]
async fn a_replay_ends_the_codes_tokens_only_if_it_could_have_redeemed_it() {
    let server = Anteroom::start().await;
    let (app, other) = (server.dcr(USUAL).await, server.dcr(USUAL).await);
    let code = app.code().await;
    let tokens = app.redeem(&code, USUAL).await;
    let by_other = other.redeem(&code, USUAL).await;
    assert_eq!(by_other.refusal(), (400, "invalid_grant", "code.other_client"));
    let guessed = app.redeem(&code, json!({"code_verifier": "x".repeat(43)})).await;
    assert_eq!(guessed.refusal(), (400, "invalid_grant", "pkce.mismatch"));
    server.whoami(&tokens).await.ok();

    assert_eq!(app.redeem(&code, USUAL).await.refusal(), (400, "invalid_grant", "code.replayed"));
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
    assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "refresh_token.unknown");
}

#[tokio::test]
async fn the_token_endpoint_takes_a_posted_form_with_a_grant_that_it_knows() {
    let server = Anteroom::start().await;
    let app = server.machine().await;
    for grant in ["password", "implicit", "urn:ietf:params:oauth:grant-type:saml2-bearer"] {
        let reply = app.post("/token", json!({"grant_type": grant})).await;
        assert_eq!(reply.refusal(), (400, "unsupported_grant_type", "grant_type.unsupported"));
    }
    assert_eq!(app.post("/token", USUAL).await.verdict(), "request.missing_parameter");
    assert_eq!(server.json("POST", "/token", &json!({})).await.verdict(), "request.content_type");
    let got = server.get("/token").await;
    assert_eq!((got.status, got.verdict(), got.header("allow")), (405, "request.method", "POST"));
}

#[tokio::test]
async fn only_the_slash_of_an_empty_path_may_differ_at_redemption() {
    let server = Anteroom::start().await;
    for (registered, sent, verdict) in [
        ("https://app.test/", "https://app.test", OK),
        ("https://app.test", "https://app.test/", OK),
        ("https://app.test/callback/", "https://app.test/callback", "redirect_uri.changed"),
        ("https://app.test/", "https://APP.test:443", "redirect_uri.changed"),
    ] {
        let app = server.dcr(json!({"redirect_uris": [registered]})).await;
        let redeemed = app.redeem(&app.code().await, json!({"redirect_uri": sent})).await;
        assert_eq!(redeemed.verdict(), verdict, "{registered} {sent}");
    }
}

#[tokio::test]
async fn a_grant_with_no_refresh_token_lasts_as_long_as_its_access_token() {
    let server = Anteroom::start().await;
    server.dcr(json!({"grant_types": ["authorization_code"]})).await.tokens().await;
    for (time, live) in [("14m", 1), ("1m", 0)] {
        server.pass(time);
        assert_eq!(server.operate("list_grants", json!({"query": {}})).await["total"], live);
    }
}
