mod broken;
mod correct;
mod proxies;
mod verifier;
mod zoo;

use anteroom_server::types::KnownClient;
use axum::Router;
use axum::http::StatusCode;
use axum::routing::any;

use super::{dead_end, served};
use crate::kit::*;

async fn probe(server: &Driver, url: &str, client: Option<&str>) -> Value {
    server.operate("probe", json!({"url": url, "client": client})).await
}

fn named(report: &Value, verdict: &str) -> Value {
    let findings = report["findings"].as_array().unwrap().iter();
    findings
        .filter(|check| check["verdict"] == verdict)
        .map(|check| check["name"].clone())
        .collect()
}

/// Each check with this verdict, as `name reason`.
fn reasons(report: &Value, verdict: &str) -> Vec<String> {
    let findings = report["findings"].as_array().unwrap().iter();
    let word = |value: &Value| value.as_str().unwrap().to_owned();
    findings
        .filter(|check| check["verdict"] == verdict)
        .map(|check| format!("{} {}", word(&check["name"]), word(&check["explanation"]["reason"])))
        .collect()
}

#[track_caller]
fn assert_clean(report: &Value, what: impl std::fmt::Debug) {
    let problems = [reasons(report, "failed"), reasons(report, "warned")].concat();
    assert!(problems.is_empty(), "{what:?}: {problems:?} in {}", report["findings"]);
}

/// A server with no authorization that has one tool, and only the handshake of MCP 2025.
async fn open_server() -> String {
    let answer = json!({"jsonrpc": "2.0", "id": 1, "result": {"protocolVersion": "2025-06-18", "tools": [{"name": "echo"}]}});
    served(Router::new().route("/mcp", any(axum::Json(answer)))).await + "/mcp"
}

#[tokio::test]
async fn the_sample_server_passes_as_every_client_and_nothing_is_left_behind() {
    let server = Anteroom::start().await;
    let report = probe(&server, &server.url("/mcp"), None).await;
    assert_eq!([named(&report, "failed"), named(&report, "warned")], [json!([]), json!([])]);
    assert_mentions(
        named(&report, "passed").to_string(),
        &["sign_in.user-defined", "sign_in.dcr", "sign_in.cimd", "refuses.id_token"],
    );
    assert_eq!(report["tools"], json!(["add_note", "clear_notes", "whoami"]));

    for client in KnownClient::WORDS {
        let report = probe(&server, &server.url("/mcp"), Some(client)).await;
        let out_of_reach = ["claude", "chatgpt"].contains(client).then_some("reach");
        assert_eq!(
            [named(&report, "failed"), named(&report, "warned")],
            [json!([]), json!(out_of_reach.as_slice())],
            "{report}"
        );
    }
    assert_eq!(server.client_ids().await, json!([]));
    for listing in ["list_documents", "list_local_documents"] {
        assert_eq!(server.operate(listing, USUAL).await, json!([]));
    }
    let events = server.events().await.to_string();
    assert!(
        events.contains("Probed ")
            && events.contains("private_key_jwt")
            && !events.contains("tools/call")
    );
}

#[tokio::test]
async fn it_works_in_every_registration_mode() {
    for (mode, warned) in
        [("review", json!([])), ("token", json!([])), ("off", json!(["sign_in.dcr"]))]
    {
        let server = Anteroom::with(&[("OAUTH_DCR_MODE", mode)]).await;
        let report = probe(&server, &server.url("/mcp"), None).await;
        assert_eq!((&report["passed"], named(&report, "warned")), (&json!(true), warned), "{mode}");
        assert_eq!(server.operate("list_initial_tokens", USUAL).await, json!([]));
        let as_cursor = probe(&server, &server.url("/mcp"), Some("cursor")).await;
        assert_eq!(as_cursor["passed"], mode != "off");
    }
}

#[tokio::test]
async fn unknown_scopes_are_offered_for_the_catalogue() {
    let server = Anteroom::start().await;
    let gateway = json!({"name": "files", "url": open_server().await, "scope": "files:read"});
    server.operate("add_gateway", json!({"gateway": gateway})).await;
    let report = probe(&server, &server.url("/gateway/files"), None).await;
    assert_eq!(report["passed"], true, "{report}");
    assert_eq!(named(&report, "warned"), json!(["scope", "sign_in.dcr", "sign_in.cimd"]));

    let offer =
        report["findings"].as_array().unwrap().iter().find(|check| check["name"] == "scope");
    server
        .operate("apply_remedy", json!({"remedy": offer.unwrap()["explanation"]["remedy"]}))
        .await;
    let report = probe(&server, &server.url("/gateway/files"), None).await;
    assert_eq!((named(&report, "warned"), &report["tools"]), (json!([]), &json!(["echo"])));
}

#[tokio::test]
async fn a_server_that_asks_for_no_token_fails_at_once() {
    let (server, (_port, dead)) = (Anteroom::start().await, dead_end());
    let lost = served(Router::new().fallback(StatusCode::NOT_FOUND)).await;
    for (url, reason) in [
        (open_server().await, "probe.open"),
        (dead, "probe.unreachable"),
        (lost, "probe.challenge"),
    ] {
        let report = probe(&server, &url, None).await;
        assert_eq!(named(&report, "failed"), json!(["challenge"]));
        assert_eq!(report["findings"][0]["explanation"]["reason"], reason);
    }
}

#[tokio::test]
async fn the_command_exits_with_1_and_writes_junit_when_a_must_fails() {
    let folder = Folder::new().await;
    assert_mentions(folder.fails("probe http://localhost:1/mcp").await, &["anteroom serve"]);
    let server = folder.serve("").await;
    let passing = folder.json(&format!("probe {} --as 'VS Code'", server.url("/mcp"))).await;
    assert_has(&passing, json!({"passed": true, "client": "vscode"}));

    let failing =
        folder.run(&format!("probe {}?a=1&b --junit probe.xml", open_server().await)).await;
    assert_eq!(failing.status, 1);
    assert_mentions(
        failing.stdout,
        &["probe.open", "rule:", "fix:", "not tested refuses:", "Failures: 1.", "Not tested: 7."],
    );
    assert_mentions(
        folder.read("probe.xml"),
        &[
            r#"?a=1&#38;b" tests="8" failures="1" errors="0" skipped="7""#,
            "<skipped message=",
            r#"<failure type="probe.open""#,
        ],
    );
}

#[tokio::test]
async fn strict_makes_a_warning_a_failure_and_user_chooses_who_signs_in() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let command = format!("probe {} --as claude --user bob", server.url("/mcp"));
    assert_has(&folder.json(&command).await, json!({"passed": true, "user": "bob"}));

    let strict = folder.run(&format!("{command} --strict --junit probe.xml")).await;
    assert_eq!(strict.status, 1);
    assert_mentions(strict.stdout, &["fails under --strict. Failures: 0. Warnings: 1."]);
    assert_mentions(folder.read("probe.xml"), &[r#"<failure type="probe.out_of_reach""#]);
    let unknown = folder.fails(&format!("probe {} --user nobody", server.url("/mcp"))).await;
    assert_mentions(unknown, &["nobody"]);
}

#[tokio::test]
async fn under_auto_approve_it_still_signs_in_as_the_users_that_it_means() {
    let server = Anteroom::auto_approving().await;
    let arguments = json!({"url": server.url("/mcp"), "options": {"user": "bob"}});
    let report = server.operate("probe_with", arguments).await;
    assert_clean(&report, "the sample server");
    let mut issued = column(&server.events().await, "summary").as_array().unwrap().clone();
    issued.retain(|summary| summary.as_str().unwrap().starts_with("Issued a code"));
    issued.dedup();
    assert_eq!(issued[..2], ["Issued a code for bob", "Issued a code for alice"]);
}

#[tokio::test]
async fn a_server_that_takes_no_post_is_not_said_to_refuse_the_token() {
    let server = Anteroom::start().await;
    let url = served(Router::new().route("/sse", axum::routing::get(""))).await + "/sse";
    server.operate("add_gateway", json!({"gateway": {"name": "legacy", "url": url}})).await;
    let report = probe(&server, &server.url("/gateway/legacy"), None).await;
    assert_eq!(reasons(&report, "failed")[0], "sign_in.user-defined probe.unreachable");
    assert_mentions(report["findings"].to_string(), &["Streamable HTTP"]);
}
