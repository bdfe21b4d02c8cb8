//! What real MCP clients send, against the default policy. The shapes come from public bug reports
//! and copies of the clients' documents. Their URLs are never fetched: a local document stands in,
//! and the test host serves a copy.

mod documents;
mod pitfalls;
mod registrations;

use crate::kit::*;

/// Asks for all that discovery lists, as many clients do, then refreshes and calls a tool.
async fn assert_works(app: &App) {
    let listed = app.server.discovery().await["scopes_supported"].clone();
    let scope = serde_json::from_value::<Vec<String>>(listed).unwrap().join(" ");
    let tokens = app.sign_in(json!({"scope": scope})).await.ok();
    app.server.whoami(&app.refresh(&tokens, USUAL).await.ok()).await.ok();
}
