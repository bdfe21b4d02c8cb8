use crate::kit::*;

#[tokio::test]
async fn a_browser_extension_is_let_in_by_the_remedy() {
    let (server, origin) = (Anteroom::start().await, "chrome-extension://abcdefghijklmnop");
    let tokens = server.dcr(USUAL).await.tokens().await;
    let extension = server.with_header("origin", origin);
    let refused = extension.whoami(&tokens).await;
    assert_mentions(&refused["fix"], &["ANTEROOM_ALLOWED_ORIGINS", origin]);

    let remedy = &server.explanation("request.foreign_origin").await["remedy"];
    server.operate("apply_remedy", json!({"remedy": remedy})).await;
    assert_eq!(extension.whoami(&tokens).await.ok().header("access-control-allow-origin"), origin);
    let other = server.with_header("origin", &format!("{origin}q"));
    assert_eq!(other.whoami(&tokens).await.verdict(), "request.foreign_origin");
}

#[tokio::test]
async fn only_a_trusted_page_may_send_its_credentials() {
    let server = Anteroom::start().await;
    for (origin, allowed) in [
        ("http://localhost:5173", ["http://localhost:5173", "true"]),
        ("https://other.test", ["*", ""]),
    ] {
        let page = server.with_header("origin", origin);
        for method in ["OPTIONS", "POST"] {
            let reply = page.send(page.request(method, "/token")).await;
            let headers = ["access-control-allow-origin", "access-control-allow-credentials"];
            assert_eq!(headers.map(|name| reply.header(name)), allowed);
        }
    }
}
