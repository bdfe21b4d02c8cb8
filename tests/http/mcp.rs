//! The sample MCP server as a protected resource. The SDKs in tests/interop cover the protocol.

use crate::kit::*;

#[tokio::test]
async fn the_first_401_names_the_metadata_and_only_the_read_scope() {
    let server = Anteroom::start().await;
    let reply = server.json("POST", "/mcp", &json!({})).await;
    let (challenge, path) =
        (reply.header("www-authenticate"), "/.well-known/oauth-protected-resource");
    let pointer = format!("resource_metadata=\"{}/mcp\"", server.url(path));
    assert_mentions(challenge, &["Bearer ", "scope=\"mcp:read\"", &pointer]);
    assert_eq!(reply.status_and_verdict(), (401, "token.missing"));
    assert!(!challenge.contains("error"));

    let expected = json!({
        "resource": server.url("/mcp"),
        "authorization_servers": [server.issuer],
        "scopes_supported": ["mcp:read", "mcp:write"],
    });
    for path in [path, &format!("{path}/mcp")] {
        assert_has(&server.get(path).await.json, expected.clone());
    }
}

#[tokio::test]
async fn each_tool_needs_its_scope_and_the_challenge_names_it() {
    let server = Anteroom::start().await;
    let tools = [("whoami", "mcp:read"), ("add_note", "mcp:write"), ("clear_notes", "mcp:admin")];
    for (_, held) in tools {
        let token = server.admin.mint_token(None, Some(held.into()), None).await.unwrap();
        for (tool, needed) in tools {
            let reply = server.call_tool(&token.access_token, tool).await;
            if held == needed {
                assert_eq!(reply.ok().json["result"]["isError"], false, "{tool}");
                continue;
            }
            assert_eq!(reply.refusal(), (403, "insufficient_scope", "token.insufficient_scope"));
            let scope = format!("scope=\"{held} {needed}\"");
            let parts = ["error=\"insufficient_scope\"", &scope, "resource_metadata="];
            assert_mentions(reply.header("www-authenticate"), &parts);
        }
    }
}

#[tokio::test]
async fn no_wording_of_a_call_slips_past_the_scope_check() {
    let server = Anteroom::start().await;
    let tokens = server.dcr(USUAL).await.tokens().await;
    let caller = server
        .bearing(&tokens["access_token"])
        .with_header("accept", "application/json, text/event-stream")
        .with_header("content-type", "application/json");
    let call =
        |params| format!(r#"{{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{params}}}"#);
    for body in [
        format!("[{},{}]", call(r#"{"name":"whoami"}"#), call(r#"{"name":"clear_notes"}"#)),
        call(r#"{"name":"whoami","name":"clear_notes"}"#),
        call(r#"{"name":"clear_notes","name":"whoami"}"#),
        call(r#"{"name":"clear\u005fnotes"}"#),
        call(r#"["clear_notes"]"#),
        call(r#"[null,"clear_notes",{}]"#),
        r#"["2.0",1,"tools/call",{"name":"clear_notes"}]"#.into(),
    ] {
        let reply = caller.send(caller.request("POST", "/mcp").body(body.clone())).await;
        assert!(!reply.text.contains("Notes removed"), "{body}");
    }
}

#[tokio::test]
async fn a_token_in_the_query_is_not_taken() {
    let server = Anteroom::start().await;
    let tokens = server.dcr(USUAL).await.tokens().await;
    let path = format!("/mcp?access_token={}", &tokens["access_token"]);
    assert_eq!(server.json("POST", &path, &json!({})).await.verdict(), "token.missing");
}

#[tokio::test]
async fn a_page_on_loopback_may_call_and_read_the_challenge() {
    let server = Anteroom::start().await;
    for origin in ["http://localhost:6274", "http://127.0.0.1:3000", "http://[::1]:3000"] {
        let page = server.with_header("origin", origin);
        for (method, expected) in [("OPTIONS", (204, OK)), ("POST", (401, "token.missing"))] {
            let reply = page.json(method, "/mcp", &json!({})).await;
            assert_eq!(reply.status_and_verdict(), expected);
            assert_eq!(reply.header("access-control-allow-origin"), origin);
            assert_mentions(reply.header("access-control-expose-headers"), &["WWW-Authenticate"]);
        }
    }
}

#[tokio::test]
async fn under_another_loopback_name_the_resource_is_the_url_that_was_called() {
    let server = Anteroom::start().await;
    let host = format!("127.0.0.1:{}", server.port);
    let (by_address, resource) = (server.with_header("host", &host), format!("http://{host}/mcp"));
    let metadata = by_address.get("/.well-known/oauth-protected-resource/mcp").await;
    assert_has(
        &metadata.json,
        json!({"resource": resource, "authorization_servers": [server.issuer]}),
    );
    let tokens = server.dcr(USUAL).await.sign_in(json!({"resource": resource})).await;
    by_address.whoami(&tokens).await.ok();
}

#[tokio::test]
async fn a_message_that_is_not_json_gets_the_parse_error_of_its_own_bytes() {
    let server = Anteroom::start().await;
    let caller = server.bearing(&server.dcr(USUAL).await.tokens().await["access_token"]);
    let reply = caller.send(caller.request("POST", "/mcp").body(r#"{"id":1,}"#)).await;
    assert_eq!((reply.status, &reply.json["error"]["code"]), (400, &json!(-32700)));
    assert_mentions(reply.text, &["trailing comma"]);
}

#[tokio::test]
async fn a_token_in_the_query_is_not_taken_and_is_warned_of() {
    let server = Anteroom::start().await;
    let tokens = server.dcr(USUAL).await.tokens().await;
    let has_warned = async || server.events().await.to_string().contains("token.in_query");
    assert_eq!(server.get("/mcp?other=1").await.verdict(), "token.missing");
    assert!(!has_warned().await);
    let refused = server.query("/mcp", &json!({"access_token": &tokens["access_token"]})).await;
    assert_mentions(&refused["error_description"], &["in the query"]);
    assert!(has_warned().await);
}
