//! Who may register, and how often.

use crate::kit::*;

const RATE_LIMITED: (u16, &str) = (429, "registration.rate_limited");

#[tokio::test]
async fn off_is_neither_advertised_nor_served_and_spares_existing_clients() {
    let server = Anteroom::start().await;
    let earlier = server.dcr(USUAL).await;
    server.set("OAUTH_DCR_MODE", "off").await;
    assert_has(&server.discovery().await, json!({"registration_endpoint": null}));
    assert_eq!(server.register(USUAL).await.refusal(), (403, "access_denied", "registration.off"));
    earlier.tokens().await;
}

#[tokio::test]
async fn under_review_a_client_waits_for_approval() {
    let server = Anteroom::with(&[("OAUTH_DCR_MODE", "review")]).await;
    let app = server.dcr(USUAL).await;
    assert_eq!(app.sign_in(USUAL).await.verdict(), "client.pending");
    let status = server.operate("status", USUAL).await;
    assert_eq!(column(&status["attention"], "concern"), json!(["pending_clients"]));
    server.change(&app.id, "approve").await;
    app.tokens().await;
}

#[tokio::test]
async fn an_approved_client_that_changes_itself_is_reviewed_again() {
    let server = Anteroom::with(&[("OAUTH_DCR_MODE", "review")]).await;
    let app = server.dcr(USUAL).await;
    server.change(&app.id, "approve").await;
    app.manage("PUT", metadata(json!({"client_id": app.id}))).await.ok();
    let tokens = app.tokens().await;

    app.manage("PUT", metadata(json!({"client_id": app.id, "client_name": "Bank"}))).await.ok();
    assert_eq!(app.sign_in(USUAL).await.verdict(), "client.pending");
    assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "client.pending");
}

async fn initial_token(server: &Anteroom, max_uses: Option<u32>) -> (Driver, String) {
    let new = server.admin.add_initial_token("CI".into(), "1h".into(), max_uses).await.unwrap();
    (server.bearing(&new.token), new.record.id)
}

#[tokio::test]
async fn an_initial_access_token_admits_until_it_expires_runs_out_or_is_withdrawn() {
    let server = Anteroom::with(&[("OAUTH_DCR_MODE", "token")]).await;
    let assert_refused = async |caller: &Driver, why: &str| {
        let reply = caller.register(USUAL).await;
        assert_eq!(reply.refusal(), (401, "invalid_token", "registration.initial_token"));
        assert_mentions(&reply["error_description"], &[why]);
    };
    assert_refused(&server, "has none").await;
    assert_refused(&server.bearing("guess"), "unknown").await;

    let (once, _) = initial_token(&server, Some(1)).await;
    let refused = once.register(json!({"redirect_uris": []})).await;
    assert_eq!(refused.status_and_verdict(), (400, "redirect_uri.none"), "costs no use");
    once.register(USUAL).await.ok();
    assert_refused(&once, "used up").await;

    let (withdrawn, id) = initial_token(&server, None).await;
    server.admin.remove_initial_token(id).await.unwrap();
    assert_refused(&withdrawn, "unknown").await;

    let (lasting, _) = initial_token(&server, None).await;
    server.pass("55m");
    lasting.dcr(USUAL).await.at(&server).tokens().await;
    server.pass("5m");
    assert_refused(&lasting, "expired").await;
}

#[tokio::test]
async fn an_address_that_registers_too_often_is_told_when_to_come_back() {
    let server = Anteroom::with(&[("OAUTH_DCR_RATE_LIMIT", "2")]).await;
    server.dcr(USUAL).await;
    server.dcr(USUAL).await;
    let refused = server.register(USUAL).await;
    assert_eq!(refused.refusal(), (429, "temporarily_unavailable", "registration.rate_limited"));

    server.pass(refused.header("retry-after"));
    server.dcr(USUAL).await;
    assert_eq!(server.register(USUAL).await.status_and_verdict(), RATE_LIMITED);
    server.set("OAUTH_DCR_RATE_LIMIT", "0").await;
    for _ in 0..5 {
        server.dcr(USUAL).await;
    }
}

#[tokio::test]
async fn a_forwarded_address_counts_only_from_a_trusted_proxy() {
    let server = Anteroom::with(&[("OAUTH_DCR_RATE_LIMIT", "1")]).await;
    let from = async |hops| server.with_header("x-forwarded-for", hops).register(USUAL).await;
    assert_eq!(from("127.0.0.2").await.status, 201);
    assert_eq!(from("127.0.0.3").await.status_and_verdict(), RATE_LIMITED);

    server.set("ANTEROOM_TRUSTED_PROXIES", "127.0.0.1").await;
    assert_eq!([from("127.0.0.2").await.status, from("127.0.0.3").await.status], [201, 201]);
    let refused = from("127.0.0.4, 127.0.0.3").await;
    assert_eq!(
        refused.status_and_verdict(),
        RATE_LIMITED,
        "what precedes the proxy's word is free"
    );
}
