//! Secrets that have no shape of their own stay out of records too.

use crate::kit::*;
use base64::prelude::{BASE64_STANDARD, Engine};

const SECRET: &str = "first-half:x+second-part/";

async fn client_with_secret(server: &Driver) -> App {
    let text =
        "[[clients]]\nid = 'robot'\ngrants = ['client_credentials']\nclient_secret_env = 'S'";
    server
        .operate("apply_config", json!({"file": {"text": text, "environment": {"S": SECRET}}}))
        .await;
    server.app("robot").with_secret(Some(SECRET))
}

async fn records(server: &Driver) -> String {
    format!("{}{}", server.events().await, server.operate("list_flows", json!({"query": {}})).await)
}

#[tokio::test]
async fn a_chosen_secret_is_in_no_record_wherever_it_is_sent() {
    let server = Anteroom::start().await;
    let app = client_with_secret(&server).await;
    app.client_credentials(json!({"client_id": null})).await.ok();

    let posted =
        json!({"grant_type": "client_credentials", "client_id": SECRET, "client_secret": "robot"});
    let swapped = server.post("/token", &posted).await;
    assert_eq!(swapped.verdict(), "client.unknown");
    assert_mentions(&swapped["error_description"], &["swapped"]);
    server
        .app(SECRET)
        .with_secret(Some("robot"))
        .client_credentials(json!({"client_id": null}))
        .await;
    server.app(SECRET).begin(USUAL).await;
    app.client_credentials(json!({"scope": SECRET, "note": SECRET})).await;
    server.json("POST", "/register", &json!({"id": {"inner": [SECRET]}})).await;
    server.dcr(json!({"client_name": SECRET})).await;
    server.dcr(USUAL).await.begin(json!({"state": SECRET, "prompt": "none"})).await;
    server.app(&format!("robot,{SECRET}")).client_credentials(USUAL).await;

    let encoded: String = url::form_urlencoded::byte_serialize(SECRET.as_bytes()).collect();
    for basic in [SECRET.into(), format!("{SECRET}:robot"), format!("'{SECRET}':'robot'")] {
        let caller = server
            .with_header("authorization", &format!("Basic {}", BASE64_STANDARD.encode(basic)));
        caller.post("/token", &json!({"grant_type": "client_credentials"})).await;
    }
    let pair = format!("robot:{SECRET}");
    for id in [&pair, &BASE64_STANDARD.encode(&pair)] {
        server.app(id).client_credentials(USUAL).await;
    }
    server.get(&format!("/register/{encoded}")).await;
    let semicolon = format!("grant_type=client_credentials;client_secret={SECRET}");
    server.send(server.request("POST", "/token").body(semicolon)).await;

    let records = records(&server).await;
    assert_mentions(&records, &["robot", "[redacted]"]);
    for part in ["first-half", "second-part", &BASE64_STANDARD.encode(&pair)] {
        assert!(!records.contains(part), "{part} is in {records}");
    }
}

#[tokio::test]
async fn a_password_in_the_field_for_the_name_is_in_no_record() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.tunnelled().browser());
    let page = browser.authorize(&app.authorization(USUAL)).await;
    let refused = browser.submit(&page, json!({"user": PASSWORD, "password": "alice"})).await;
    assert_eq!(refused.status, 403);
    assert_mentions(refused.shown(), &["The user name or the password is wrong."]);
    assert!(!records(&server).await.contains(PASSWORD));
}

#[tokio::test]
async fn a_tools_secret_arguments_are_in_no_record() {
    let server = Anteroom::start().await;
    let tokens = server.dcr(USUAL).await.tokens().await;
    let arguments = json!({
        "apiKey": "planted-1", "cookie": "planted-2", "authorization": "planted-3",
        "password": {"value": "planted-4"}, "X-Api-Key": ["planted-5"], "accessTokens": ["planted-6"],
        "headers": [{"name": "Authorization", "value": "planted-7"}], "args": ["--token", "planted-8"],
        "url": "postgres://me:planted-9@db.test/?sslpassword=planted-10",
        "body": r#"{"client_secret": "planted-11"}"#, "header": "Cookie: planted-12", "pin": 987654321,
        "pairs": [["Authorization", "planted-13"]], "run": "curl -H 'Authorization: Bearer planted-fourteen'",
        "query": "a plain word", "max_tokens": 4096,
    });
    let params = json!({"name": "whoami", "arguments": arguments});
    let call = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params});
    server.bearing(&tokens["access_token"]).json("POST", "/mcp", &call).await;

    let records = records(&server).await;
    assert!(!records.contains("planted") && !records.contains("987654321"), "{records}");
    assert_mentions(records, &["a plain word", r#""max_tokens":4096"#]);
}

#[tokio::test]
async fn an_export_prints_nothing_that_steers_a_terminal_and_loses_nothing() {
    let server = Anteroom::start().await;
    let members = json!({"jwks": {"keys": [], "\u{202E}": "\u{9B}2J\u{7F}\u{E0041}"}});
    let app = server.dcr(members.clone()).await;
    server.operate("promote_client", json!({"client_id": app.id})).await;
    server.local("https://app.test/client.json", members).await;

    let text = server.admin.export_config().await.unwrap();
    assert!(text.chars().all(|c| c.is_ascii_graphic() || " \n".contains(c)), "{text}");
    assert_eq!(
        server.operate("check_config", json!({"file": {"text": text}})).await["edits"],
        json!([])
    );
}
