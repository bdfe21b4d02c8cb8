//! Refusals explain themselves, and every request leaves its checks.

use crate::kit::*;

#[tokio::test]
async fn the_page_the_json_error_and_activity_give_one_explanation() {
    let server = Anteroom::start().await;
    let lost = server.app("dcr_lost");
    let (page, error) = (lost.begin(USUAL).await, lost.redeem("any", USUAL).await);
    let recorded = server.explanation("client.unknown").await;
    for member in ["error", "reason", "sent", "expected", "fix"] {
        assert_eq!([&page[member], &error[member]], [recorded[member].as_str().unwrap(); 2]);
    }
    assert_eq!(page["rule"], format!("{} {}", &error["rule"], &error["source"]));
    assert_mentions(&error["error_description"], &["No client has the id dcr_lost", &error["fix"]]);
}

#[tokio::test]
async fn an_event_has_its_checks_in_order_up_to_the_one_that_failed() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    app.begin(json!({"resource": null, "scope": "mcp:admin"})).await;
    let event = &server.events().await[0];
    assert_has(
        event,
        json!({"outcome": "refused", "reason": "scope.not_allowed", "client_id": app.id}),
    );
    let names =
        ["client", "redirect_uri", "response_type", "grant_type", "pkce", "resource", "scope"];
    assert_eq!(column(&event["checks"], "name"), json!(names));
    let verdicts = [&["passed"; 5][..], &["warned", "failed"]].concat();
    assert_eq!(column(&event["checks"], "verdict"), json!(verdicts));
}

#[tokio::test]
async fn requests_are_grouped_into_a_flow_for_each_client() {
    let server = Anteroom::start().await;
    let other = server.machine().await;
    server.json("POST", "/mcp", &json!({})).await;
    server.get("/.well-known/oauth-protected-resource/mcp").await;
    server.discovery().await;
    let app = server.dcr(USUAL).await;
    let code = app.code().await;
    other.client_credentials(USUAL).await;
    server.whoami(&app.redeem(&code, USUAL).await).await;

    let flows = &server.operate("list_flows", json!({"query": {}})).await["rows"];
    assert_eq!(column(flows, "client_id"), json!([app.id, other.id]));
    assert_has(&flows[0], json!({"user": "alice", "refusals": 0, "summary": "Called whoami"}));
    let events = server.operate("list_events", json!({"query": {"flow_id": flows[0]["id"]}})).await;
    let steps = "mcp resource_metadata discovery register authorize sign_in consent token mcp";
    assert_eq!(column(&events, "endpoint"), steps.split(' ').collect::<Value>());
}

#[tokio::test]
async fn each_refusal_that_an_operator_can_mend_is_mended_by_its_remedy() {
    let server = Anteroom::with(&[
        ("OAUTH_DCR_MODE", "review"),
        ("OAUTH_CIMD_ENABLED", "false"),
        ("OAUTH_CIMD_BLOCKED_HOSTS", "test"),
        ("OAUTH_CIMD_ALLOWED_HOSTS", "other.test"),
    ])
    .await;
    server.set("OAUTH_CIMD_EXTRA_CA", server.host.ca_file()).await;
    let disabled = server.machine().await;
    server.change(&disabled.id, "disable").await;
    let by_host = [
        "client_id.cimd_off",
        "client_id.host_blocked",
        "client_id.host_not_allowed",
        "fetch.special_address",
    ];

    for (app, reasons) in [
        (disabled, &["client.disabled", "grant_type.not_allowed"][..]),
        (
            server.dcr(USUAL).await.returning_to(LOOPBACK),
            &["client.pending", "redirect_uri.not_registered"],
        ),
        (server.cimd(USUAL), &by_host),
    ] {
        for &reason in reasons {
            assert_eq!(app.sign_in(USUAL).await.verdict(), reason);
            let remedy = json!({"remedy": server.explanation(reason).await["remedy"]});
            assert_ne!(server.operate("preview_remedy", remedy.clone()).await["edits"], json!([]));
            server.operate("apply_remedy", remedy).await;
        }
        app.tokens().await;
    }
}

#[tokio::test]
async fn each_mechanism_can_be_tried_against_the_server_itself() {
    let server = Anteroom::start().await;
    let succeeds = async |kind| server.admin.try_mechanism(kind).await.unwrap().succeeded;
    for &kind in Kind::ALL {
        assert!(succeeds(kind).await, "{kind}");
    }
    assert_eq!(server.client_ids().await, json!([]));
    assert_eq!(server.operate("list_documents", USUAL).await, json!([]));
    server.set("OAUTH_DCR_MODE", "off").await;
    assert!(!succeeds(Kind::Dcr).await);
}
