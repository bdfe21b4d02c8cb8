use crate::kit::*;

#[tokio::test]
async fn on_loopback_any_user_is_one_click_away() {
    let server = Anteroom::start().await;
    server.operate("add_user", json!({"id": "carol", "draft": {"password": "unused here"}})).await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let page = browser.authorize(&app.authorization(USUAL)).await;
    assert_mentions(page.shown(), &["Alice", "Bob", "Carol"]);

    let page = browser.submit(&page, json!({"user": "mallory"})).await;
    assert_eq!((page.status, page.form()), (403, Some("/authorize/sign-in")));
    assert_mentions(page.shown(), &["There is no user mallory."]);
    let redirect = browser.approve(browser.submit(&page, json!({"user": "carol"})).await).await;
    assert_eq!(app.redeem(&redirect["code"], USUAL).await.claims()["sub"], "carol");
}

#[tokio::test]
async fn a_session_spares_the_sign_in_unless_the_client_wants_a_new_one_or_it_is_12_hours_old() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    browser.approve(browser.authorize(&app.authorization(USUAL)).await).await.ok();
    let asks_who =
        async |params| browser.authorize(&app.authorization(params)).await.form().is_some();

    server.pass("11h");
    for (params, asks) in [
        (json!({}), false),
        (json!({"max_age": "43200", "login_hint": "Alice@example.com"}), false),
        (json!({"max_age": "3600"}), true),
        (json!({"prompt": "login"}), true),
        (json!({"login_hint": "bob"}), true),
    ] {
        assert_eq!(asks_who(params.clone()).await, asks, "{params}");
    }
    server.pass("1h");
    assert!(asks_who(USUAL).await);
}

#[tokio::test]
async fn removing_a_user_ends_all_that_was_theirs_even_if_the_name_returns() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let tokens = app.tokens().await;
    let wider = app.authorization(json!({"scope": "mcp:write"}));
    let consent = browser.identify(browser.authorize(&wider).await).await;

    server.admin.remove_user("alice".into()).await.unwrap();
    assert_eq!(browser.approve(consent).await.verdict(), "sign_in.unknown_user");
    server.operate("add_user", json!({"id": "alice", "draft": {}})).await;
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
    assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "refresh_token.unknown");
    assert_eq!(browser.authorize(&wider).await.form(), Some("/authorize/sign-in"));
    assert!(app.consent_page(USUAL).await.asks_consent());
}

#[tokio::test]
async fn auto_approve_skips_both_pages_and_no_check() {
    let server = Anteroom::auto_approving().await;
    let app = server.dcr(json!({"redirect_uris": [LOOPBACK]})).await;
    for (hint, user) in [("", "alice"), ("bob", "bob"), ("bob@example.com", "bob")] {
        let redirect = app.begin(json!({"login_hint": hint})).await;
        assert_eq!(app.redeem(&redirect["code"], USUAL).await.claims()["sub"], user);
    }
    for (params, status, reason) in [
        (json!({"login_hint": "mallory"}), 303, "sign_in.unknown_user"),
        (json!({"code_challenge": null}), 303, "pkce.missing"),
        (json!({"scope": "mcp:admin"}), 303, "scope.not_allowed"),
        (json!({"redirect_uri": CALLBACK}), 400, "redirect_uri.not_registered"),
    ] {
        let reply = app.begin(params).await;
        assert_eq!(reply.status_and_verdict(), (status, reason));
    }
}

#[tokio::test]
async fn a_consent_page_is_of_no_use_to_a_new_user_of_the_same_name() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let page = browser.identify(browser.authorize(&app.authorization(USUAL)).await).await;
    server.operate("remove_user", json!({"id": "alice"})).await;
    server.pass("1s");
    server.operate("add_user", json!({"id": "alice", "draft": {}})).await;
    assert_eq!(browser.approve(page).await.verdict(), "sign_in.unknown_user");
}

#[tokio::test]
async fn an_automatic_approval_is_not_remembered_as_the_users_consent() {
    let server = Anteroom::auto_approving().await;
    server.dcr(USUAL).await.tokens().await;
    assert_eq!(server.operate("list_consents", json!({"query": {}})).await["total"], 0);
}

#[tokio::test]
async fn a_cookie_is_secure_only_where_the_browser_has_https() {
    let is_secure = async |app: &App, via: Driver| {
        app.at(&via).begin(USUAL).await.header("set-cookie").contains("; Secure")
    };
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    assert!(!is_secure(&app, server.clone()).await);

    server.set("ANTEROOM_ISSUER", "https://auth.test").await;
    assert!(is_secure(&app, server.tunnelled()).await);
    assert!(is_secure(&app, server.with_header("host", "auth.test")).await);
    assert!(!is_secure(&app, server.clone()).await);
}
