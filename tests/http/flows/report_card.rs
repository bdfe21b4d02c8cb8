use anteroom_core::explain::Verdict;

use crate::kit::*;

/// The reasons of the habits that are not passed.
async fn faults_of(app: &App) -> Vec<String> {
    let findings = app.server.admin.report_card(app.id.clone()).await.unwrap().findings;
    findings.iter().flat_map(|it| &it.check.explanation).map(|it| it.reason.to_string()).collect()
}

async fn native(server: &Anteroom) -> App {
    server.dcr(json!({"application_type": "native"})).await
}

#[tokio::test]
async fn a_card_passes_only_what_the_requests_show() {
    let server = Anteroom::start().await;
    let app = native(&server).await;
    let tokens = app.redeem(&app.code().await, json!({"resource": server.url("/mcp")})).await;
    server.whoami(&tokens).await.ok();
    let card = server.admin.report_card(app.id.clone()).await.unwrap();
    assert!(card.findings.iter().all(|it| it.check.verdict == Verdict::Passed));
    assert!(card.findings.iter().any(|it| it.check.name == "resource"));
    assert_mentions(card.not_seen.join("\n"), &["refresh token", "new verifier"]);
    let nobody = json!({"client_id": "nobody"});
    assert_mentions(server.refused("report_card", nobody).await, &["no client nobody"]);
}

#[tokio::test]
async fn a_client_that_registers_on_every_start_and_names_no_resource_is_told_so() {
    let server = Anteroom::start().await;
    native(&server).await;
    let second = native(&server).await;
    assert_eq!(faults_of(&second).await, [""; 0]);
    let third = native(&server).await;
    third.sign_in(json!({"resource": null})).await.ok();
    assert_eq!(faults_of(&third).await, ["grade.resource", "grade.registration"]);
}

#[tokio::test]
async fn a_repeated_refresh_is_a_race_at_first_and_a_stale_token_later() {
    let server = Anteroom::start().await;
    let (app, resource) = (native(&server).await, json!({"resource": server.url("/mcp")}));
    let tokens = app.redeem(&app.code().await, resource.clone()).await.ok();
    for _ in 0..2 {
        app.refresh(&tokens, resource.clone()).await.ok();
    }
    assert_eq!(faults_of(&app).await, ["grade.parallel_refresh"]);
    server.pass("10m");
    app.refresh(&tokens, resource).await;
    assert_eq!(faults_of(&app).await, ["grade.rotation", "grade.parallel_refresh"]);
}
