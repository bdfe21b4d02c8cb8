use crate::kit::*;

#[tokio::test]
async fn consent_shows_the_kind_both_hosts_the_resource_and_the_scopes() {
    let server = Anteroom::fetching().await;
    let members = json!({"redirect_uris": ["https://back.test/callback"]});
    let params = json!({"scope": "email mcp:read", "resource": "https://mcp.test/mcp"});
    for (&kind, mark) in Kind::ALL.iter().zip(["User-defined", "DCR, unverified", "CIMD"]) {
        let app = server.client_of(kind, members.clone()).await;
        let shown = app.consent_page(params.clone()).await.shown();
        let facts = [mark, "Returns to back.test", "https://mcp.test/mcp", "email", "mcp:read"];
        assert_mentions(&shown, &facts);
        assert_eq!(shown.contains("Host app.test"), kind == Kind::Cimd);
    }
}

#[tokio::test]
async fn denying_tells_the_client_and_is_not_remembered() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let page = browser.identify(browser.authorize(&app.authorization(USUAL)).await).await;
    let redirect = browser.submit(&page, json!({"decision": "deny"})).await;
    assert_eq!(redirect.refusal(), (303, "access_denied", "consent.denied"));
    assert_has(&redirect.json, json!({"state": "xyz", "iss": server.issuer, "code": null}));
    assert!(app.consent_page(USUAL).await.asks_consent());
}

#[tokio::test]
async fn consent_is_remembered_per_user_client_resource_and_scopes() {
    let server = Anteroom::start().await;
    let (app, other) = (server.dcr(USUAL).await, server.dcr(USUAL).await);
    app.sign_in(json!({"scope": "openid mcp:read"})).await.ok();
    for (app, params, asks) in [
        (&app, json!({"scope": "mcp:read openid"}), false),
        (&app, json!({"scope": "mcp:read"}), false),
        (&app, json!({"resource": server.url("/mcp/")}), false),
        (&app, json!({"scope": "mcp:read mcp:write"}), true),
        (&app, json!({"resource": "https://other.test"}), true),
        (&app, json!({"prompt": "consent"}), true),
        (&other, json!({}), true),
    ] {
        assert_eq!(app.consent_page(params.clone()).await.ok().asks_consent(), asks, "{params}");
    }
    let browser = server.browser();
    let page = browser.authorize(&app.authorization(USUAL)).await;
    assert!(browser.submit(&page, json!({"user": "bob"})).await.asks_consent());
}

#[tokio::test]
async fn consent_is_asked_again_when_the_clients_redirects_change() {
    let server = Anteroom::fetching().await;
    let more = json!({"redirect_uris": [CALLBACK, "https://other.test/callback"]});
    for &kind in Kind::ALL {
        let app = server.client_of(kind, USUAL).await;
        app.tokens().await;
        assert!(!app.consent_page(USUAL).await.asks_consent());
        match kind {
            Kind::Cimd => drop(server.cimd(more.clone())),
            _ => drop(server.edit(&app.id, more.clone()).await),
        }
        server.pass("5m");
        assert!(app.consent_page(USUAL).await.asks_consent(), "{kind}");
    }
}

#[tokio::test]
async fn a_redirect_that_any_local_program_can_claim_always_asks_unless_an_operator_vouches() {
    let server = Anteroom::fetching().await;
    let uris = [CALLBACK, LOOPBACK, "https://localhost/callback", "cursor://app/callback"];
    for &kind in Kind::ALL {
        let app = server.client_of(kind, json!({"redirect_uris": uris})).await;
        app.tokens().await;
        for uri in &uris[1..] {
            let app = app.returning_to(uri);
            app.tokens().await;
            let page = app.consent_page(USUAL).await;
            let warns = page.shown().contains("any program there can claim");
            assert_eq!(
                [page.asks_consent(), warns],
                [kind != Kind::UserDefined; 2],
                "{kind} {uri}"
            );
        }
    }
}

#[tokio::test]
async fn prompt_none_shows_no_page() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let silently = async || browser.authorize(&app.authorization(json!({"prompt": "none"}))).await;
    assert_eq!(silently().await.refusal(), (303, "login_required", "sign_in.required"));
    let page = browser.identify(browser.authorize(&app.authorization(USUAL)).await).await;
    assert_eq!(silently().await.refusal(), (303, "consent_required", "consent.required"));
    browser.approve(page).await.ok();
    app.redeem(&silently().await["code"], USUAL).await.ok();
}

#[tokio::test]
async fn a_sign_in_has_30_minutes_and_a_browser_may_have_several() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let request = app.authorization(USUAL);
    let (prompt, late) = (browser.authorize(&request).await, browser.authorize(&request).await);
    server.pass("28m");
    app.redeem(&browser.approve(prompt).await["code"], USUAL).await.ok();
    server.pass("2m");
    assert_eq!(browser.approve(late).await.verdict(), "sign_in.expired");
}
