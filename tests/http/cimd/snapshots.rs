//! The record of each version of a document.

use crate::kit::*;

/// Publishes a version and has it fetched. Returns the URL's snapshots, newest first.
async fn see(server: &Anteroom, members: Value) -> Value {
    server.pass("5m");
    let url = server.host.publish(members);
    server.app(&url).begin(USUAL).await;
    server.operate("list_snapshots", json!({"url": url})).await
}

#[tokio::test]
async fn a_snapshot_has_the_bytes_headers_address_times_and_verdict() {
    let server = Anteroom::fetching().await;
    let url = server.host.url("/client.json");
    let body = format!("{:#}\n", document(&url, USUAL));
    let response = Response::new("application/json", &*body).header("cache-control", "no-store");
    let app = server.app(&server.host.serve("/client.json", response));
    app.begin(USUAL).await.ok();
    server.pass("1h");
    app.begin(USUAL).await.ok();

    let [only] = &server.admin.list_snapshots(url).await.unwrap()[..] else { panic!("not one") };
    assert_eq!(
        (&only.body, only.address.as_deref(), only.accepted),
        (&body, Some("127.0.0.1"), true)
    );
    assert_eq!(only.headers.first("cache-control"), Some("no-store"));
    assert!(only.last_seen.since(only.first_seen) >= span("1h"));
}

#[tokio::test]
async fn refused_versions_are_kept_and_one_that_returns_is_no_new_one() {
    let server = Anteroom::fetching().await;
    see(&server, USUAL).await;
    let history = see(&server, json!({"redirect_uris": []})).await;
    assert_eq!(column(&history, "accepted"), json!([false, true]));
    assert_eq!(column(&see(&server, USUAL).await, "accepted"), json!([true, false]));
}

#[tokio::test]
async fn a_snapshot_never_answers_a_request() {
    let server = Anteroom::fetching().await;
    see(&server, USUAL).await;
    let url = server.host.serve("/client.json", Response::json(&USUAL).status(503));
    server.pass("5m");
    assert_eq!(server.app(&url).begin(USUAL).await.verdict(), "fetch.status");
    let row = &server.operate("list_documents", USUAL).await[0];
    assert_eq!(
        (&row["snapshots"], &row["last_failure"]["reason"]),
        (&json!(1), &json!("fetch.status"))
    );
}

#[tokio::test]
async fn changes_that_matter_for_security_are_marked() {
    let server = Anteroom::fetching().await;
    for (members, matters) in [
        (json!({"redirect_uris": [CALLBACK, LOOPBACK]}), true),
        (json!({"grant_types": ["authorization_code"]}), true),
        (json!({"scope": "mcp:write"}), true),
        (json!({"token_endpoint_auth_method": "private_key_jwt"}), true),
        (json!({"jwks_uri": "https://app.test/jwks"}), true),
        (json!({"jwks": Signer::es256().jwks()}), true),
        (json!({"client_name": "Renamed"}), false),
        (json!({"grant_types": ["refresh_token", "authorization_code"]}), false),
    ] {
        see(&server, USUAL).await;
        assert_eq!(see(&server, members.clone()).await[0]["security_change"], matters, "{members}");
    }
}

#[tokio::test]
async fn a_diff_goes_member_by_member_and_a_marked_change_awaits_acknowledgement() {
    let server = Anteroom::fetching().await;
    let url = json!({"url": server.host.url("/client.json")});
    let concerns = async || column(&server.operate("status", USUAL).await["attention"], "concern");
    see(&server, USUAL).await;
    assert_eq!(concerns().await, json!([]));
    see(&server, json!({"client_name": "Renamed", "redirect_uris": [LOOPBACK]})).await;

    let changes = &server.operate("diff_snapshots", url.clone()).await["changes"];
    assert_eq!(column(changes, "member"), json!(["redirect_uris", "client_name"]));
    assert_has(&changes[0], json!({"added": [LOOPBACK], "removed": [CALLBACK], "security": true}));
    assert_has(&changes[1], json!({"before": "Example", "after": "Renamed", "security": false}));

    assert_eq!(concerns().await, json!(["changed_documents"]));
    server.operate("acknowledge_document", url).await;
    assert_eq!(concerns().await, json!([]));
}

#[tokio::test]
async fn a_url_keeps_its_latest_20_versions() {
    let server = Anteroom::fetching().await;
    let mut history = USUAL;
    for version in 1..=22 {
        history = see(&server, json!({"client_name": format!("Version {version}")})).await;
    }
    assert_eq!(history.as_array().unwrap().len(), 20);
    assert_mentions(history[0]["body"].as_str().unwrap(), &["Version 22"]);
    assert_mentions(history[19]["body"].as_str().unwrap(), &["Version 3"]);
}
