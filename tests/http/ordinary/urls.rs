use crate::kit::*;

const METADATA: &str = "/.well-known/oauth-protected-resource";

#[tokio::test]
async fn the_mcp_url_is_taken_however_it_is_typed() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let list = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/list"});
    for path in ["/mcp/", "/mcp?utm_source=x", "/mcp/?a=b", "//mcp", "/MCP", "/mcp%20", "/mcp/mcp"]
    {
        let challenge = server.json("POST", path, &list).await;
        let pointer = format!("{METADATA}{path}");
        assert_mentions(challenge.header("www-authenticate"), &[&server.url(&pointer)]);
        let metadata = server.get(&pointer).await.ok();
        assert_eq!(metadata["resource"], server.url(path));

        let tokens = app.sign_in(json!({"resource": server.url(path)})).await.ok();
        let caller = server.bearing(&tokens["access_token"]);
        let caller = caller.with_header("accept", "application/json, text/event-stream");
        for called in [path, "/mcp"] {
            assert_mentions(caller.json("POST", called, &list).await.ok().text, &["whoami"]);
        }
    }
}

#[tokio::test]
async fn a_misjoined_endpoint_is_taken_with_a_warning() {
    let server = Anteroom::start().await;
    for path in ["//register", "/register/", "/mcp/register"] {
        assert_eq!(server.json("POST", path, &metadata(USUAL)).await.status, 201);
        assert_eq!(server.explanation("request.misspelled_path").await["sent"], path);
    }
    server.get("//.well-known/openid-configuration").await.ok();
    server.get(&format!("/mcp{METADATA}")).await.ok();

    let sent_on = server.get("//authorize?client_id=a").await;
    assert_eq!((sent_on.status, sent_on.header("location")), (307, "/authorize?client_id=a"));
}

#[tokio::test]
async fn a_path_of_another_server_names_ours() {
    let server = Anteroom::start().await;
    for (sent, meant) in [
        ("/oauth/token", "/token"),
        ("/.well-known/jwks.json", "/jwks"),
        ("/sse", "/mcp"),
        ("/gateway/notes/messages", "/gateway/notes"),
        ("/.well-known/openid_configuration", "/.well-known/openid-configuration"),
        ("/.well-known/oauth-authorization-server/mcp", "/.well-known/oauth-authorization-server"),
    ] {
        let reply = server.get(sent).await;
        assert_eq!(
            (reply.status, reply.verdict(), &reply["expected"]),
            (404, "request.no_route", meant)
        );
    }
}

#[tokio::test]
async fn a_loopback_redirect_is_taken_in_each_of_its_spellings() {
    let server = Anteroom::start().await;
    for (registered, sent) in [
        ("http://127.0.0.1:33418", "http://127.0.0.1:33418/"),
        ("http://127.0.0.1:33418/", "http://127.0.0.1:50000"),
        ("http://app.localhost:3000/cb", "http://app.localhost:3001/cb"),
        ("http://127.0.0.2/cb", "http://127.0.0.2:3000/cb"),
    ] {
        let app = server.dcr(json!({"redirect_uris": [registered]})).await;
        app.returning_to(sent).tokens().await;
    }
}

#[tokio::test]
async fn an_mcp_client_at_the_issuer_is_sent_to_the_mcp_server() {
    let server = Anteroom::start().await;
    let reply = server.json("POST", "/", &json!({"method": "initialize"})).await;
    assert_eq!(reply.refusal(), (405, "invalid_request", "request.method"));
    assert_mentions(&reply["fix"], &[&server.url("/mcp")]);
}
