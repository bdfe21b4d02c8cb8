//! RFC 8628.

use super::*;

const PAGE: &str = "/authorize/device";

fn device_client() -> Value {
    json!({"grant_types": [DEVICE, "refresh_token"], "redirect_uris": null})
}

pub(super) async fn start(app: &App, params: Value) -> Reply {
    app.post("/device_authorization", merged(json!({"resource": app.server.url("/mcp")}), params))
        .await
}

async fn poll(app: &App, device: &Reply) -> Reply {
    app.post("/token", json!({"grant_type": DEVICE, "device_code": &device["device_code"]})).await
}

async fn consent_page(browser: &Browser, device: &Reply) -> Reply {
    browser.identify(browser.open(PAGE, &json!({"user_code": &device["user_code"]})).await).await
}

pub(super) async fn approve(server: &Driver, device: &Reply) -> Reply {
    let browser = server.browser();
    browser.approve(consent_page(&browser, device).await).await
}

#[tokio::test]
async fn each_kind_of_client_signs_in_with_no_redirect_uri_in_one_flow() {
    let server = Anteroom::fetching().await;
    for &kind in Kind::ALL {
        let app = server.client_of(kind, device_client()).await;
        let device = start(&app, json!({"scope": "openid mcp:read"})).await.ok();
        assert_has(
            &device.json,
            json!({"verification_uri": server.url(PAGE), "interval": 5, "expires_in": 600}),
        );
        assert_eq!(
            poll(&app, &device).await.refusal(),
            (400, "authorization_pending", "device.pending")
        );

        let browser = server.browser();
        let typed = device["user_code"].to_lowercase().replace('-', " ");
        let page = browser.identify(browser.open(PAGE, &json!({"user_code": typed})).await).await;
        assert_mentions(page.shown(), &[&device["user_code"], "mcp:read"]);
        assert_mentions(browser.approve(page).await.ok().shown(), &["connected"]);

        let tokens = poll(&app, &device).await.ok();
        assert_eq!(decode(&tokens["id_token"]).claims["sub"], "alice");
        server.whoami(&app.refresh(&tokens, USUAL).await.ok()).await.ok();
        let flows = server.operate("list_flows", json!({"query": {"client_id": app.id}})).await;
        assert_eq!(column(&flows["rows"], "refusals"), json!([0]), "{flows}");
        let activity = server.events().await.to_string();
        assert!(
            !activity.contains(&device["device_code"]) && !activity.contains(&device["user_code"])
        );

        let again = start(&app, USUAL).await;
        assert!(consent_page(&browser, &again).await.asks_consent(), "consent is never skipped");
    }
}

#[tokio::test]
async fn each_slow_down_adds_five_seconds_until_the_code_expires() {
    let server = Anteroom::start().await;
    let app = server.dcr(device_client()).await;
    let device = start(&app, USUAL).await;
    for (wait, error) in [
        ("0s", "authorization_pending"),
        ("0s", "slow_down"),
        ("5s", "slow_down"),
        ("15s", "authorization_pending"),
        ("10m", "expired_token"),
    ] {
        server.pass(wait);
        let reply = poll(&app, &device).await;
        assert_eq!((reply.status, &reply["error"]), (400, error), "after {wait}");
    }
    assert_eq!(
        server.browser().open(PAGE, &json!({"user_code": &device["user_code"]})).await.status,
        400
    );

    let late = start(&app, USUAL).await;
    approve(&server, &late).await.ok();
    server.pass("10m");
    assert_eq!(poll(&app, &late).await.refusal(), (400, "expired_token", "device.expired"));
}

#[tokio::test]
async fn the_first_answer_stands() {
    let server = Anteroom::start().await;
    let app = server.dcr(device_client()).await;
    let device = start(&app, USUAL).await;
    let (first, second) = (server.browser(), server.browser());
    let pages = (consent_page(&first, &device).await, consent_page(&second, &device).await);
    first.submit(&pages.0, json!({"decision": "deny"})).await;
    assert_eq!(second.approve(pages.1).await.verdict(), "device.user_code");
    assert_eq!(poll(&app, &device).await.refusal(), (400, "access_denied", "consent.denied"));
}

#[tokio::test]
async fn a_code_has_one_winner_and_is_of_no_use_to_another_client_or_grant() {
    let server = Anteroom::on_disk().await;
    let both = json!({"grant_types": [DEVICE, "authorization_code"]});
    let (app, other) = (server.dcr(both.clone()).await, server.dcr(both).await);
    let device = start(&app, USUAL).await;
    assert_eq!(poll(&other, &device).await.refusal(), (400, "invalid_grant", "code.other_client"));
    approve(&server, &device).await.ok();
    assert_eq!(poll(&other, &device).await.verdict(), "code.other_client");
    let as_code = app.redeem(&device["device_code"], json!({"code_verifier": null})).await;
    assert_eq!(as_code.verdict(), "code.unknown");
    let as_device = json!({"grant_type": DEVICE, "device_code": app.code().await});
    assert_eq!(
        app.post("/token", as_device).await.refusal(),
        (400, "invalid_grant", "device.unknown")
    );

    let server = server.restart().await;
    let app = app.at(&server);
    assert_eq!(winners(&["device.unknown"], async || poll(&app, &device).await).await, 1);
}

#[tokio::test]
async fn policy_disabling_and_faults_apply() {
    let server = Anteroom::start().await;
    let plain = server.user_defined(USUAL).await;
    assert_eq!(start(&plain.with_secret(None), USUAL).await.verdict(), "authentication.missing");
    assert_eq!(
        start(&plain, USUAL).await.refusal(),
        (400, "unauthorized_client", "grant_type.not_allowed")
    );
    mend(&server, "grant_type.not_allowed").await;
    assert_eq!(start(&plain, json!({"scope": "mcp:admin"})).await.verdict(), "scope.not_allowed");

    let device = start(&plain, USUAL).await.ok();
    server.operate("add_fault", json!({"name": "consent-denied", "limits": {"times": 1}})).await;
    assert_eq!(poll(&plain, &device).await.refusal(), (400, "access_denied", "fault.injected"));
    for action in ["disable", "enable"] {
        server.change(&plain.id, action).await;
    }
    assert_eq!(approve(&server, &device).await.verdict(), "client.changed");
}

#[tokio::test]
async fn wrong_user_codes_and_new_devices_are_limited() {
    let server = Anteroom::start().await;
    let app = server.dcr(device_client()).await;
    let device = start(&app, USUAL).await;
    let enter = async |code: &str| server.query(PAGE, &json!({"user_code": code})).await.status;
    for _ in 0..10 {
        assert_eq!(enter("BBBB-BBBB").await, 400);
    }
    assert_eq!((enter("BBBB-BBBB").await, enter(&device["user_code"]).await), (429, 429));
    server.pass("1m");
    assert_eq!(enter(&device["user_code"]).await, 200);

    let stranger = app.at(&server.tunnelled());
    let mut verdicts = Vec::new();
    for _ in 0..120 {
        verdicts.push(start(&stranger, USUAL).await.verdict().to_owned());
    }
    assert!(
        verdicts[..60].iter().all(|it| it == OK)
            && verdicts.contains(&"request.rate_limited".into())
    );
}

#[tokio::test]
async fn a_visit_approves_automatically_but_not_through_a_tunnel() {
    let server = Anteroom::auto_approving().await;
    let app = server.dcr(device_client()).await;
    let device = start(&app, json!({"login_hint": "bob"})).await;
    let path = device["verification_uri_complete"].strip_prefix(&server.issuer).unwrap();
    assert_mentions(server.tunnelled().get(path).await.shown(), &["Password"]);
    server.get(path).await.ok();
    assert_eq!(poll(&app, &device).await.claims()["sub"], "bob");
}

#[tokio::test]
async fn the_assertion_of_an_early_poll_works_once_and_leaves_no_row() {
    let (server, signer) = (Anteroom::on_disk().await, std::sync::Arc::new(Signer::ed_dsa()));
    let keys = json!({"grant_types": [DEVICE], "token_endpoint_auth_method": "private_key_jwt", "jwks": signer.jwks()});
    let app = server.dcr(keys).await;
    let device = app.signing(&signer).post("/device_authorization", USUAL).await.ok();
    let poll = json!({"grant_type": DEVICE, "device_code": &device["device_code"]});
    let poll = merged(app.assertion(&signer, USUAL, USUAL), poll);
    for reason in ["device.pending", "assertion.replayed"] {
        assert_eq!(app.post("/token", poll.clone()).await.verdict(), reason);
    }
    assert_eq!(server.sql("SELECT COUNT(*) FROM spent_tokens").await, Some(1));
}

#[tokio::test]
async fn a_large_request_counts_as_many() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"grant_types": [DEVICE]})).await.at(&server.tunnelled());
    let ask = async || app.post("/device_authorization", json!({"x": "x".repeat(16_000)})).await;
    for _ in 0..8 {
        ask().await.ok();
    }
    assert_eq!(ask().await.verdict(), "request.rate_limited");
}

#[tokio::test]
async fn a_denial_outlasts_the_collector() {
    let server = Anteroom::with(&[("OAUTH_DCR_UNUSED_TTL", "1m")]).await;
    let app = server.user_defined(device_client()).await;
    let (device, browser) = (start(&app, USUAL).await, server.browser());
    let page = consent_page(&browser, &device).await;
    assert_mentions(browser.submit(&page, json!({"decision": "deny"})).await.shown(), &["Denied"]);

    server.dcr(USUAL).await;
    server.pass("2m");
    eventually("the collector has run", async || server.client_ids().await == json!([app.id]))
        .await;
    assert_eq!(poll(&app, &device).await.verdict(), "consent.denied");
}
