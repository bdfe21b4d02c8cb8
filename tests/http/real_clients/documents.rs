use std::sync::Arc;

use url::{Position, Url};

use super::assert_works;
use crate::kit::*;

const CACHED: [&str; 2] = ["public, max-age=300", "application/json"];
const CHATGPT_CALLBACK: &str = "https://chatgpt.com/connector_platform_oauth_redirect";

/// The client under its real id, and under the same path on the test host.
async fn copies(server: &Anteroom, id: &str, members: Value, served: [&str; 2]) -> [App; 2] {
    let members = merged(metadata(json!({"response_types": ["code"]})), members);
    let members = merged(members, json!({"client_id": null}));
    let path = &Url::parse(id).unwrap()[Position::BeforePath..].to_owned();
    let [local, hosted] = [id.into(), server.host.url(path)]
        .map(|id| merged(json!({"client_id": id}), members.clone()));

    server.admin.save_local_document(local.to_string()).await.unwrap();
    let [cache_control, content_type] = served;
    let response = Response::new(content_type, hosted.to_string());
    server.host.serve(path, response.header("cache-control", cache_control));
    [local, hosted].map(|document| App::new(Driver::clone(server), &document))
}

async fn assert_accepted(id: &str, members: Value, served: [&str; 2], callbacks: &[&str]) {
    let server = Anteroom::fetching().await;
    for app in copies(&server, id, members, served).await {
        for callback in callbacks {
            assert_works(&app.returning_to(callback)).await;
        }
    }
}

#[tokio::test]
async fn claude_code() {
    let id = "https://claude.ai/oauth/claude-code-client-metadata";
    let members =
        json!({"redirect_uris": ["http://localhost/callback", "http://127.0.0.1/callback"]});
    let callbacks = ["http://localhost:53124/callback", "http://127.0.0.1:61990/callback"];
    assert_accepted(id, members, CACHED, &callbacks).await;
}

#[tokio::test]
async fn claude() {
    let callback = "https://claude.ai/api/mcp/auth_callback";
    let grants =
        ["authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:jwt-bearer"];
    let members = json!({"redirect_uris": [callback], "grant_types": grants});
    let id = "https://claude.ai/oauth/mcp-oauth-client-metadata";
    assert_accepted(id, members, CACHED, &[callback]).await;
}

#[tokio::test]
async fn chatgpt_with_and_without_the_singular_method_and_an_assertion() {
    let signer = Arc::new(Signer::rs256());
    for singular in [json!("private_key_jwt"), json!(null)] {
        let server = Anteroom::fetching().await;
        let members = json!({
            "redirect_uris": [CHATGPT_CALLBACK],
            "token_endpoint_auth_method": singular,
            "token_endpoint_auth_methods_supported": ["none", "private_key_jwt"],
            "token_endpoint_auth_signing_alg": "RS256",
            "jwks_uri": server.host.serve("/oauth/jwks.json", Response::json(&signer.jwks())),
            "logo_uri": "https://static.test/logo.png",
        });
        for app in copies(&server, "https://chatgpt.com/oauth/client.json", members, CACHED).await {
            assert_works(&app).await;
            assert_works(&app.signing(&signer)).await;
        }
    }
}

#[tokio::test]
async fn chatgpt_as_a_public_client() {
    let id = "https://chatgpt.com/oauth/client.json?token_endpoint_auth_method=none";
    assert_accepted(id, json!({"redirect_uris": [CHATGPT_CALLBACK]}), CACHED, &[CHATGPT_CALLBACK])
        .await;
}

#[tokio::test]
async fn codex() {
    let members = json!({
        "redirect_uris": ["http://127.0.0.1/callback", "http://localhost/callback"],
        "application_type": "native",
        "token_endpoint_auth_methods_supported": ["none"],
    });
    let id = "https://chatgpt.com/oauth/codex/client.json";
    assert_accepted(id, members, CACHED, &["http://127.0.0.1:1455/callback"]).await;
}

#[tokio::test]
async fn vs_code() {
    let callbacks =
        ["http://127.0.0.1:33418/", "https://vscode.dev/redirect", "http://127.0.0.1:50211/"];
    let grants =
        ["authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:device_code"];
    let members = json!({"redirect_uris": callbacks[..2], "grant_types": grants});
    let served = ["no-store,no-cache,max-age=0", "application/json; charset=utf-8"];
    assert_accepted("https://vscode.dev/oauth/client-metadata.json", members, served, &callbacks)
        .await;
}

#[tokio::test]
async fn zed() {
    let members = json!({"redirect_uris": ["http://127.0.0.1/callback"]});
    let served = ["public, max-age=0, must-revalidate", "application/json"];
    let id = "https://zed.dev/oauth/client-metadata.json";
    assert_accepted(id, members, served, &["http://127.0.0.1:49321/callback"]).await;
}

#[tokio::test]
async fn a_client_in_its_vendors_cloud_signs_in_through_a_public_issuer() {
    let server = Anteroom::with(&[("ANTEROOM_ISSUER", "https://auth.test")]).await;
    server.set_password("alice", PASSWORD).await;
    let tunnel = server.tunnelled().with_header("host", "auth.test");
    let members = json!({"redirect_uris": [CHATGPT_CALLBACK]});
    assert_works(&tunnel.local("https://chatgpt.com/oauth/client.json", members).await).await;
}
