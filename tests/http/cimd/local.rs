//! Local documents, which stand in for a URL.

use crate::kit::*;

const URL: &str = "https://unpublished.test/client.json";

#[tokio::test]
async fn a_local_document_is_never_fetched_and_is_marked_everywhere() {
    let server = Anteroom::start().await;
    let app = server.local(URL, USUAL).await;
    assert_mentions(app.consent_page(USUAL).await.shown(), &["CIMD, local document"]);
    app.refresh(&app.tokens().await, USUAL).await.ok();
    assert!(server.dns.asked().is_empty());

    for row in [
        &server.client(URL).await,
        &server.events().await[0],
        &server.operate("list_flows", json!({"query": {}})).await["rows"][0],
        &server.operate("list_documents", USUAL).await[0],
        &server.operate("list_snapshots", json!({"url": URL})).await[0],
    ] {
        assert_has(row, json!({"local": true}));
    }
}

#[tokio::test]
async fn a_local_document_passes_every_check_but_the_fetchs() {
    let server = Anteroom::start().await;
    for (members, cause) in [
        (json!({"client_id": null}), "no client_id"),
        (json!({"client_id": "https://unpublished.test/"}), "has no path"),
        (json!({"client_id": "http://unpublished.test/c"}), "does not use https"),
        (json!({"redirect_uris": []}), "lists no URI"),
        (json!({"client_secret": "published"}), "has a client_secret"),
    ] {
        let text = document(URL, members).to_string();
        assert_mentions(
            server.refused("save_local_document", json!({"text": text})).await,
            &[cause],
        );
    }
    assert_eq!(server.operate("list_local_documents", USUAL).await, json!([]));

    let app = server.local(URL, json!({"padding": "x".repeat(6000)})).await;
    assert_eq!(app.sign_in(json!({"scope": "mcp:write"})).await.verdict(), "scope.not_allowed");
    server.set("OAUTH_CIMD_BLOCKED_HOSTS", "unpublished.test").await;
    assert_eq!(app.sign_in(USUAL).await.verdict(), "client_id.host_blocked");
}

#[tokio::test]
async fn a_local_document_and_the_real_one_inherit_nothing_from_each_other() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    for operation in ["save_local_document", "remove_local_document"] {
        let (tokens, code, browser) = (app.tokens().await, app.code().await, server.browser());
        let under_way = browser.authorize(&app.authorization(USUAL)).await;
        assert!(!app.consent_page(USUAL).await.asks_consent());

        let argument = match operation {
            "save_local_document" => json!({"text": app.record.to_string()}),
            _ => json!({"url": app.id}),
        };
        server.operate(operation, argument).await;
        assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
        assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "refresh_token.unknown");
        assert_eq!(app.redeem(&code, USUAL).await.verdict(), "code.unknown");
        assert_eq!(browser.approve(under_way).await.verdict(), "client.changed");
        assert!(app.consent_page(USUAL).await.asks_consent());
    }
    assert_eq!(server.host.connections(), 2);
}

#[tokio::test]
async fn editing_a_local_document_applies_at_once_and_keeps_its_grants() {
    let server = Anteroom::start().await;
    let tokens = server.local(URL, USUAL).await.tokens().await;
    let app = server.local(URL, json!({"redirect_uris": [LOOPBACK]})).await;
    app.tokens().await;
    app.refresh(&tokens, USUAL).await.ok();
}

#[tokio::test]
async fn a_block_outlasts_a_local_document() {
    let server = Anteroom::start().await;
    server.admin.block_client(URL.into()).await.unwrap();
    let app = server.local(URL, USUAL).await;
    assert_eq!(app.begin(USUAL).await.verdict(), "client.disabled");
    server.admin.remove_local_document(URL.into()).await.unwrap();
    assert_eq!(app.begin(USUAL).await.verdict(), "client.disabled");
}
