use super::assert_works;
use crate::kit::*;

#[tokio::test]
async fn mcp_inspector_from_a_browser() {
    let server = Anteroom::start().await;
    let page = server.with_header("origin", "http://localhost:6274");
    let headers = "content-type,mcp-protocol-version";
    for (method, path) in [
        ("GET", "/.well-known/oauth-protected-resource/mcp"),
        ("GET", "/.well-known/oauth-authorization-server"),
        ("GET", "/.well-known/openid-configuration"),
        ("GET", "/jwks"),
        ("POST", "/register"),
        ("POST", "/token"),
    ] {
        let preflight = page
            .request("OPTIONS", path)
            .header("access-control-request-method", method)
            .header("access-control-request-headers", headers);
        let allowed = page.send(preflight).await.ok();
        assert_mentions(allowed.header("access-control-allow-methods"), &[method]);
        assert_eq!(allowed.header("access-control-allow-headers"), headers);
        for reply in [allowed, page.send(page.request(method, path)).await] {
            assert_eq!(
                reply.header("access-control-allow-origin"),
                "http://localhost:6274",
                "{path}"
            );
        }
    }
    let members = json!({"scope": "", "redirect_uris": ["http://localhost:6274/oauth/callback"]});
    assert_works(&page.dcr(members).await.at(&server)).await;
}

#[tokio::test]
async fn cursor() {
    let server = Anteroom::start().await;
    let callbacks = [
        "cursor://anysphere.cursor-mcp/oauth/callback",
        "https://www.cursor.com/agents/mcp/oauth/callback",
        "http://localhost:8787/callback",
    ];
    let app = server.dcr(json!({"redirect_uris": callbacks})).await;
    for callback in callbacks {
        assert_works(&app.returning_to(callback)).await;
    }
}

#[tokio::test]
async fn claude() {
    let server = Anteroom::start().await;
    let members = json!({
        "redirect_uris": ["https://claude.ai/api/mcp/auth_callback"],
        "token_endpoint_auth_method": "client_secret_post",
        "scope": "claudeai",
    });
    assert_works(&server.dcr(members).await).await;
}

#[tokio::test]
async fn claude_code() {
    let server = Anteroom::start().await;
    for (registered, asked) in
        [(json!(null), "offline_access"), (json!("mcp:read"), "mcp:read offline_access")]
    {
        let members =
            json!({"redirect_uris": ["http://localhost:53124/callback"], "scope": registered});
        let app = server.dcr(members).await;
        let tokens = app.sign_in(json!({"scope": asked})).await;
        assert_eq!(&tokens["scope"], "mcp:read offline_access");
        server.whoami(&app.refresh(&tokens, json!({"scope": asked})).await).await.ok();
    }
}

#[tokio::test]
async fn vs_code() {
    let server = Anteroom::start().await;
    let members = json!({
        "redirect_uris": ["http://127.0.0.1/", "http://127.0.0.1:33418/"],
        "grant_types": ["authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:device_code"],
    });
    assert_works(&server.dcr(members).await.returning_to("http://127.0.0.1:50211/")).await;
}

#[tokio::test]
async fn gemini_cli() {
    let server = Anteroom::start().await;
    let callback = "http://localhost:7777/oauth/callback";
    let members = json!({"redirect_uris": [callback], "code_challenge_method": ["S256"]});
    assert_works(&server.dcr(members).await).await;
}
