use crate::kit::*;

#[tokio::test]
async fn the_diagram_has_every_party_and_the_missing_step() {
    let server = Anteroom::fetching().await;
    server.call("whoami").await;
    server.cimd(USUAL).code().await;
    server.pass("15s");
    let report = server.admin.flow_report(1).await.unwrap();
    let diagram = report.split("```").nth(1).unwrap();
    let lines: Vec<_> =
        diagram.lines().map(str::trim).skip_while(|it| !it.contains(">>")).collect();
    assert_eq!(
        lines,
        [
            "client->>mcp_server: POST /mcp whoami: 401",
            "browser->>authorization_server: GET /authorize: 200",
            "authorization_server->>document_host: Fetch the document",
            "browser->>authorization_server: POST /authorize/sign-in: 200",
            "browser->>authorization_server: POST /authorize/consent: 303",
            "browser->>client: Sent to the callback",
            "client-->>authorization_server: Missing: Redeem the code",
        ]
    );
    assert_mentions(&report, &["```mermaid\nsequenceDiagram", "Stopped: It got a code"]);
}

#[tokio::test]
async fn a_client_cannot_break_out_of_the_diagram() {
    let server = Anteroom::start().await;
    server.call("x\n```\n<img src=x>;%%{init}#").await;
    let report = server.admin.flow_report(1).await.unwrap();
    let diagram = report.split("```").nth(1).unwrap();
    assert_eq!(diagram.lines().count(), 5, "{diagram}");
    assert!(!diagram.contains(['<', ';', '%', '#', '{']), "{diagram}");
}

#[tokio::test]
async fn an_archive_has_each_request_and_no_secret() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"token_endpoint_auth_method": "client_secret_post"})).await;
    let code = app.code().await;
    let tokens = app.redeem(&code, USUAL).await.ok();
    server.whoami(&tokens).await.ok();

    let text = server.admin.flow_har(1).await.unwrap();
    let secrets = [
        &code,
        VERIFIER,
        app.secret.as_ref().unwrap(),
        &tokens["access_token"],
        &tokens["refresh_token"],
    ];
    assert!(secrets.iter().all(|secret| !text.contains(secret)), "{text}");
    let archive: Value = anteroom_core::json::read(&text).unwrap();
    let entries = &archive["log"]["entries"];
    assert_eq!(
        column(&column(entries, "response"), "status"),
        json!([201, 200, 200, 303, 200, 200])
    );
    let (authorization, redemption) = (&entries[1]["request"], &entries[4]["request"]);
    assert_mentions(
        authorization["url"].as_str().unwrap(),
        &[&server.url("/authorize?"), "state=xyz"],
    );
    assert_mentions(
        redemption["postData"]["text"].as_str().unwrap(),
        &["grant_type=authorization_code"],
    );
}
