//! Grading from the console.

use anteroom_server::types::{Mark, Scenario};

use crate::kit::*;

#[tokio::test]
async fn a_sitting_has_one_url_says_what_to_do_and_leaves_the_registry_alone() {
    let server = Anteroom::start().await;
    assert!(server.admin.get_grading().await.unwrap().is_none());
    assert_mentions(
        server.refused("next_scenario", json!({})).await,
        &["No client is being graded"],
    );
    let first = server.admin.start_grading().await.unwrap().current.unwrap();
    let instruction =
        async || server.admin.get_grading().await.unwrap().unwrap().current.unwrap().instruction;

    let url: url::Url = first.mcp.parse().unwrap();
    let mut room = server.at_port(url.port().unwrap());
    room.issuer = url.origin().ascii_serialization();
    let app = room.dcr(json!({"application_type": "native"})).await;
    let code = app.authorize(json!({"scope": "mcp:read"})).await["code"].to_owned();
    let tokens = app.redeem(&code, json!({"resource": first.mcp})).await.ok();
    room.whoami(&tokens).await.ok();
    assert_mentions(instruction().await, &["whoami: 1 of 3"]);

    let next = server.admin.next_scenario().await.unwrap();
    let second = next.current.unwrap();
    assert_eq!((second.name, second.mcp), (Scenario::StepUp, first.mcp.clone()));
    assert_mentions(second.instruction, &["Reconnect now"]);
    assert_eq!(next.grade.scenarios[0].verdict, Mark::Passed);
    assert_eq!(room.whoami(&tokens).await.verdict(), "token.revoked");

    let over = server.admin.stop_grading().await.unwrap();
    assert!(over.current.is_none());
    assert_eq!(over.grade.count(Mark::NotReached), Scenario::ALL.len() - 1);
    assert!(room.request("GET", "/healthz").send().await.is_err());
    assert_eq!((server.client_ids().await, server.events().await), (json!([]), json!([])));
}
