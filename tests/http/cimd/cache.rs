//! When a document is fetched again.

use futures_util::future::join_all;

use crate::kit::*;

/// Whether a request for this client costs a fetch.
async fn fetches(server: &Anteroom, app: &App) -> bool {
    let before = server.host.connections();
    app.at(server).begin(USUAL).await.ok();
    server.host.connections() > before
}

#[tokio::test]
async fn a_document_is_reused_for_as_long_as_its_response_allows() {
    let server = Anteroom::fetching().await;
    let control = |value| vec![("cache-control", value)];
    let noon = ("date", "Fri, 15 Jan 2027 12:00:00 GMT");
    for (row, (headers, minutes)) in [
        (vec![], 5_u64),
        (control("public"), 5),
        (control("max-age=120"), 2),
        (control("private, MAX-AGE=\"600\""), 10),
        (control("max-age=86400, immutable"), 60),
        (control("max-age=99999999999999999999"), 60),
        (control("s-maxage=1800, max-age=120"), 2),
        (control("max-age=600, max-age=120"), 2),
        (control("max-age=120, must-revalidate"), 2),
        (control("max-age=120, stale-while-revalidate=600"), 2),
        (control("max-age=0"), 0),
        (control("max-age=soon"), 0),
        (control("no-cache"), 0),
        (control("max-age=600, no-store"), 0),
        (vec![("cache-control", "max-age=600"), ("age", "480")], 2),
        (vec![("cache-control", "max-age=600"), ("age", "601")], 0),
        (vec![noon, ("expires", "Fri, 15 Jan 2027 12:20:00 GMT")], 20),
        (vec![("expires", "0")], 0),
    ]
    .into_iter()
    .enumerate()
    {
        let path = format!("/{row}");
        let response = server.host.document(&path, USUAL);
        let response = headers.iter().fold(response, |it, (name, value)| it.header(name, value));
        let app = server.app(&server.host.serve(&path, response));
        assert!(fetches(&server, &app).await);
        if let Some(nearly) = minutes.checked_sub(1) {
            server.pass(&format!("{nearly}m"));
            assert!(!fetches(&server, &app).await, "{headers:?} is still fresh");
            server.pass("1m");
        }
        assert!(fetches(&server, &app).await, "{headers:?} is stale");
    }
}

#[tokio::test]
async fn changed_redirects_grants_and_scopes_take_effect_after_expiry() {
    let server = Anteroom::fetching().await;
    let old = server.cimd(USUAL);
    let tokens = old.tokens().await;
    let new = server.cimd(json!({
        "redirect_uris": [LOOPBACK],
        "grant_types": ["authorization_code"],
        "scope": "openid",
    }));
    old.tokens().await;
    assert_eq!(new.begin(USUAL).await.verdict(), "redirect_uri.not_registered");

    server.pass("5m");
    assert_eq!(old.begin(USUAL).await.verdict(), "redirect_uri.not_registered");
    assert_eq!(old.refresh(&tokens, USUAL).await.verdict(), "grant_type.not_allowed");
    assert_eq!(new.sign_in(json!({"scope": "mcp:read"})).await.verdict(), "scope.not_allowed");
    new.sign_in(json!({"scope": "openid"})).await.ok();
}

#[tokio::test]
async fn a_restart_or_an_operator_empties_the_cache() {
    let server = Anteroom::on_disk().await;
    let app = server.cimd(USUAL);
    assert!(fetches(&server, &app).await);
    let server = server.restart().await;
    assert!(fetches(&server, &app).await);
    assert!(!fetches(&server, &app).await);
    server.admin.evict_document(app.id.clone()).await.unwrap();
    assert!(fetches(&server, &app).await);
}

#[tokio::test]
async fn simultaneous_requests_share_one_fetch() {
    let server = Anteroom::fetching().await;
    let gate = Gate::new();
    let held = server.host.document("/held", USUAL).delivery(Delivery::Held(gate.clone()));
    let app = server.app(&server.host.serve("/held", held));

    let release = async {
        eventually("the fetch has begun", async || !server.host.requests().is_empty()).await;
        server.dcr(USUAL).await.tokens().await;
        gate.open();
    };
    let (pages, ()) = tokio::join!(join_all((0..20).map(|_| app.begin(USUAL))), release);
    assert!(pages.iter().all(|page| page.verdict() == OK));
    assert_eq!(server.host.connections(), 1);
}

#[tokio::test]
async fn neither_a_failure_nor_a_refused_document_is_cached() {
    let server = Anteroom::fetching().await;
    let valid = server.host.document("/client.json", USUAL);
    let invalid = server.host.document("/client.json", json!({"redirect_uris": []}));
    for (response, verdict) in
        [(valid.clone().status(404), "fetch.status"), (invalid, "redirect_uri.none"), (valid, OK)]
    {
        let url =
            server.host.serve("/client.json", response.header("cache-control", "max-age=3600"));
        assert_eq!(server.app(&url).begin(USUAL).await.verdict(), verdict);
    }
}

#[tokio::test]
async fn a_flow_keeps_its_document_until_the_code_is_redeemed() {
    let server = Anteroom::fetching().await;
    let (app, browser) = (server.cimd(USUAL), server.browser());
    let page = browser.authorize(&app.authorization(USUAL)).await;

    server.pass("5m");
    let changed = server.cimd(json!({"redirect_uris": [LOOPBACK], "grant_types": null}));
    changed.begin(USUAL).await.ok();
    server.host.serve("/client.json", Response::json(&USUAL).status(500));
    server.pass("5m");

    let tokens = app.redeem(&browser.approve(page).await["code"], USUAL).await.ok();
    assert_eq!(server.host.connections(), 2);
    assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "fetch.status");
}

#[tokio::test]
async fn a_change_of_policy_reaches_a_cached_document() {
    let server = Anteroom::fetching().await;
    let (app, write) = (server.cimd(USUAL), json!({"scope": "mcp:write"}));
    assert_eq!(app.sign_in(write.clone()).await.verdict(), "scope.not_allowed");
    server.set("OAUTH_CIMD_ALLOWED_SCOPES", "mcp:write").await;
    app.sign_in(write).await.ok();
    assert_eq!(server.host.connections(), 1);
}
