//! The sample MCP server at `/mcp`.

use std::sync::LazyLock;

use anteroom_core::explain::Reason;
use anteroom_core::mcp::{READ, called_tools};
use anteroom_core::scope::Scopes;
use anteroom_core::{json, paths};
use anteroom_engine::activity::Trace;
use anteroom_engine::tokens::Tokens;
use axum::http::{Method, StatusCode};
use axum::response::Response;
use serde_json::{Value, json};

use super::guard::{Guard, note_outcome, summary};
use super::tools::{self, Notes};
use crate::http::{Answer, Call, reply};

static GUARD: LazyLock<Guard> = LazyLock::new(|| Guard {
    path: paths::MCP.into(),
    title: "Anteroom's sample MCP server".into(),
    suggested: Scopes::from_iter([READ]),
    required: Scopes::default(),
    tools: tools::SCOPES.map(|(tool, scope)| (tool.into(), Scopes::from_iter([scope]))).into(),
});

pub async fn metadata(call: &Call, trace: &mut Trace) -> Answer {
    GUARD.metadata(call, trace)
}

pub async fn serve(tokens: &Tokens, notes: &Notes, call: &Call, trace: &mut Trace) -> Answer {
    let claims = match GUARD.authenticate(tokens, call, trace).await? {
        Ok(claims) => claims,
        Err(challenge) => return challenge.answer(call, trace),
    };
    let message: Option<Value> = match json::read(&call.body) {
        Err(cause) if call.head.method == Method::POST => {
            return Ok(parse_error(&json::explain(&call.body, &cause), trace));
        }
        parsed => parsed.ok(),
    };
    let called = message.as_ref().map(called_tools).unwrap_or_default();
    if let Err(challenge) = GUARD.authorize(tokens, &claims, &called, &mut trace.checks) {
        return challenge.answer(call, trace);
    }
    let response = tools::serve(notes, call, claims, message.as_ref()).await;
    note_outcome(call, summary(message.as_ref()), response.status(), trace);
    Ok(response)
}

/// JSON-RPC 2.0 §5.1. rmcp is never given bytes that the scope check could not read.
fn parse_error(cause: &str, trace: &mut Trace) -> Response {
    trace.checks.fail(Reason::McpRejected.because(format!("The message is not JSON: {cause}.")));
    let error = json!({ "code": -32700, "message": format!("Parse error: {cause}") });
    reply::json(StatusCode::BAD_REQUEST, json!({ "jsonrpc": "2.0", "id": null, "error": error }))
}
