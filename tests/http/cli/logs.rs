//! `activity` and `audit`.

use crate::kit::*;

fn objects(lines: &str) -> Value {
    lines.lines().map(|line| anteroom_core::json::read::<Value>(line).unwrap()).collect()
}

#[tokio::test]
async fn activity_prints_an_object_a_line_and_outlives_the_server() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    server.discovery().await;
    server.app("lost").begin(USUAL).await;
    server.stop().await;

    let events = objects(&folder.text("activity --json").await);
    assert_eq!(column(&events, "reason"), json!([null, "client.unknown"]));
    assert_mentions(
        folder.text("activity").await,
        &["refused", "GET /authorize", "client.unknown", "fix:"],
    );
}

#[tokio::test]
async fn activity_keeps_to_the_refusals_after_an_event() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    for client in ["first", "second"] {
        server.app(client).begin(USUAL).await;
        server.discovery().await;
    }
    let refusals = objects(&folder.text("activity --json --refused --limit 2").await);
    assert_eq!(column(&refusals, "client_id"), json!(["first", "second"]));
    let later = format!("activity --json --refused --after {}", refusals[0]["id"]);
    assert_eq!(column(&objects(&folder.text(&later).await), "client_id"), json!(["second"]));
}

#[tokio::test]
async fn following_prints_each_event_once_across_a_restart() {
    let folder = Folder::new().await;
    let mut following = None;
    for round in 1..=2 {
        let server = folder.serve("").await;
        following.get_or_insert_with(|| folder.spawn("activity --follow --json", "followed"));
        server.app(&format!("round-{round}")).begin(USUAL).await;
        eventually("it is printed", async || folder.read("followed").lines().count() == round)
            .await;
        server.stop().await;
    }
    assert_eq!(
        column(&objects(&folder.read("followed")), "client_id"),
        json!(["round-1", "round-2"])
    );
}

#[tokio::test]
async fn audit_prints_an_object_a_line_oldest_first() {
    let folder = Folder::new().await;
    folder.text("setting set OAUTH_DCR_MODE off").await;
    folder.text("scope add files --tier read").await;
    let entries = objects(&folder.text("audit --json --search cli").await);
    assert_eq!(column(&entries, "action"), json!(["setting.set", "scope.add"]));
    assert_mentions(folder.text("audit").await, &["OAUTH_DCR_MODE  by cli", "null -> \"off\""]);
    assert!(
        folder.text("audit --csv").await.starts_with("id,at,actor,action,subject,before,after\r\n")
    );
}

#[tokio::test]
async fn following_with_a_limit_of_0_prints_only_what_is_new() {
    let folder = Folder::new().await.env("ANTEROOM_CONFIG", "");
    let server = folder.serve("").await;
    server.app("old").begin(USUAL).await;
    let _following = folder.spawn("activity --follow --limit 0 --json", "followed");
    eventually("one is printed", async || {
        server.app("new").begin(USUAL).await;
        !folder.read("followed").is_empty()
    })
    .await;
    assert!(!folder.read("followed").contains(r#""client_id":"old""#));
}
