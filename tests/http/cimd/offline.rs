//! Well-known clients on a machine that has no way out.

use crate::kit::*;

const CLAUDE_CODE: &str = "https://claude.ai/oauth/claude-code-client-metadata";
const CODEX: &str = "https://chatgpt.com/oauth/codex/client.json";

fn app(server: &Driver, url: &str) -> App {
    server.app(url).returning_to("http://127.0.0.1:50001/callback")
}

fn steps(explanation: &Value) -> Vec<String> {
    let others = explanation["other_remedies"].as_array().into_iter().flatten();
    let steps = [&explanation["remedy"]].into_iter().chain(others).map(|it| &it["steps"][0]);
    steps.map(|step| format!("{}={}", step["name"], step["value"]).replace('"', "")).collect()
}

#[tokio::test]
async fn a_stand_in_is_used_only_once_the_operator_has_chosen_it() {
    for url in [CLAUDE_CODE, CODEX] {
        let server = Anteroom::start().await;
        let refused = app(&server, url).sign_in(USUAL).await;
        assert_eq!(refused.verdict(), "fetch.no_such_host");
        assert_mentions(&refused["fix"], &["OAUTH_CIMD_PROXY", "OAUTH_CIMD_OFFLINE"]);
        let explanation = server.explanation("fetch.no_such_host").await;
        assert_eq!(steps(&explanation), ["OAUTH_CIMD_OFFLINE=true", "OAUTH_CIMD_ENABLED=false"]);

        server.operate("apply_remedy", json!({"remedy": explanation["remedy"]})).await;
        let asked = server.dns.asked();
        let tokens = app(&server, url).tokens().await;
        server.whoami(&app(&server, url).refresh(&tokens, USUAL).await).await.ok();
        assert_has(&server.client(url).await, json!({"kind": "cimd", "local": true}));
        assert_eq!(server.dns.asked(), asked);
    }
}

#[tokio::test]
async fn no_stand_in_is_used_while_the_server_is_exposed() {
    let server = Anteroom::with(&[("OAUTH_CIMD_OFFLINE", "true")]).await;
    let app = app(&server, CLAUDE_CODE);
    let (code, tokens) = (app.code().await, app.tokens().await);

    let stranger = app.at(&server.tunnelled());
    assert_eq!(stranger.begin(USUAL).await.verdict(), "fetch.offline");
    assert_eq!(stranger.redeem(&code, USUAL).await.verdict(), "client.changed");
    assert_eq!(stranger.refresh(&tokens, USUAL).await.verdict(), "fetch.offline");
    server.set("ANTEROOM_ISSUER", "https://auth.test").await;
    assert_eq!(app.begin(USUAL).await.verdict(), "fetch.offline");
}

#[tokio::test]
async fn offline_nothing_is_fetched_and_a_local_document_comes_first() {
    let server = Anteroom::fetching().await;
    server.set("OAUTH_CIMD_OFFLINE", "true").await;
    let refused = server.cimd(USUAL).sign_in(USUAL).await;
    assert_eq!(refused.verdict(), "fetch.offline");
    assert_mentions(&refused["fix"], &["anteroom document add"]);
    assert_eq!((server.host.connections(), server.dns.asked().len()), (0, 0));

    server.local(CODEX, json!({"client_name": "Mine"})).await.tokens().await;
    assert_eq!(server.client(CODEX).await["client_name"], "Mine");
}

#[tokio::test]
async fn a_bot_challenge_is_named_with_the_ways_forward() {
    let server = Anteroom::fetching().await;
    let page = Response::new("text/html", "<title>Just a moment</title>");
    for challenge in
        [page.clone().status(403), page.status(503).header("cf-mitigated", "challenge")]
    {
        let refused = server.app(&server.host.serve("/client.json", challenge)).begin(USUAL).await;
        assert_mentions(refused.shown(), &["bot challenge", "anteroom document add"]);
        assert_eq!(steps(&server.explanation("fetch.status").await), ["OAUTH_CIMD_ENABLED=false"]);
    }
}
