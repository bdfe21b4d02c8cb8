//! Which URLs an operator lets be clients.

use crate::kit::dns::loopback;
use crate::kit::*;

#[tokio::test]
async fn turned_off_nothing_is_advertised_fetched_redeemed_or_refreshed() {
    let server = Anteroom::fetching().await;
    let (app, local) = (server.cimd(USUAL), server.local("https://local.test/c", USUAL).await);
    let (tokens, code) = (app.tokens().await, app.code().await);

    server.set("OAUTH_CIMD_ENABLED", "false").await;
    server.pass("5m");
    assert_eq!(server.discovery().await["client_id_metadata_document_supported"], false);
    for reply in [
        app.begin(USUAL).await,
        local.begin(USUAL).await,
        app.redeem(&code, USUAL).await,
        app.refresh(&tokens, USUAL).await,
    ] {
        assert_eq!(reply.refusal(), (400, "invalid_client", "client_id.cimd_off"));
    }
    assert_eq!(server.host.connections(), 1);

    server.set("OAUTH_CIMD_ENABLED", "true").await;
    app.refresh(&tokens, USUAL).await.ok();
}

#[tokio::test]
async fn host_lists_decide_before_a_fetch_and_a_block_wins() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    for (allowed, blocked, verdict) in [
        ("other.test", "", "client_id.host_not_allowed"),
        ("test", "", "client_id.host_not_allowed"),
        ("", "APP.test", "client_id.host_blocked"),
        ("", "test", "client_id.host_blocked"),
        ("app.test", "app.test", "client_id.host_blocked"),
        ("other.test, app.test", "pp.test", OK),
        ("*.test", "", OK),
    ] {
        server.set("OAUTH_CIMD_ALLOWED_HOSTS", allowed).await;
        server.set("OAUTH_CIMD_BLOCKED_HOSTS", blocked).await;
        assert_eq!(app.begin(USUAL).await.verdict(), verdict, "{allowed} but not {blocked}");
        assert_eq!(server.host.connections(), usize::from(verdict == OK));
    }
}

#[tokio::test]
async fn blocking_a_host_ends_its_grants_under_every_spelling() {
    let server = Anteroom::fetching().await;
    server.dns.script("cdn.app.test", [loopback(&[1])]);
    let app = server.cimd(USUAL);
    let tokens = app.tokens().await;
    server.set("OAUTH_CIMD_BLOCKED_HOSTS", "app.test").await;
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
    for name in ["APP.TEST", "app.test.", "cdn.app.test"] {
        let respelled = server.app(&app.id.replace("app.test", name));
        assert_eq!(respelled.begin(USUAL).await.verdict(), "client_id.host_blocked");
    }
}

#[tokio::test]
async fn a_url_can_be_blocked_before_it_is_seen_and_is_then_never_fetched() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    server.admin.block_client(app.id.clone()).await.unwrap();
    assert_eq!(app.begin(USUAL).await.verdict(), "client.disabled");
    assert_eq!(server.host.connections(), 0);
    server.change(&app.id, "enable").await;
    app.tokens().await;
}

#[tokio::test]
async fn only_its_document_edits_a_cimd_client() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    app.tokens().await;
    let edit = json!({"client_id": app.id, "draft": {"client_name": "Renamed"}});
    assert_mentions(server.refused("edit_client", edit).await, &["what its document says"]);

    server.cimd(json!({"client_name": "Renamed"}));
    server.admin.refresh_document(app.id.clone()).await.unwrap();
    let log = server.audit(&app.id).await;
    assert_eq!(column(&log, "action"), json!(["client.discover", "client.update"]));
    assert_eq!(log[1]["after"]["client_name"], "Renamed");
}
