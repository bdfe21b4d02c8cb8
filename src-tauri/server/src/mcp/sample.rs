//! The sample MCP server at `/mcp`.

use std::sync::LazyLock;

use anteroom_core::mcp::called_tools;
use anteroom_core::scope::Scopes;
use serde_json::Value;

use super::guard::{Guard, note_outcome};
use super::{READ, tools};
use crate::activity::Trace;
use crate::http::{Answer, Call};

static GUARD: LazyLock<Guard> = LazyLock::new(|| Guard {
    path: "/mcp".into(),
    title: "Anteroom's sample MCP server".into(),
    suggested: Scopes::from_iter([READ]),
    required: Scopes::default(),
    tools: tools::SCOPES.map(|(tool, scope)| (tool.into(), Scopes::from_iter([scope]))).into(),
});

pub(crate) async fn metadata(call: &Call, trace: &mut Trace) -> Answer {
    GUARD.metadata(call, trace)
}

pub(crate) async fn serve(call: &Call, trace: &mut Trace) -> Answer {
    let claims = match GUARD.authenticate(call, trace).await {
        Ok(claims) => claims,
        Err(challenge) => return challenge.answer(call, trace),
    };
    let message: Option<Value> = serde_json::from_slice(&call.body).ok();
    let called = message.as_ref().map(called_tools).unwrap_or_default();
    if let Err(challenge) = GUARD.authorize(call, &claims, &called, &mut trace.checks) {
        return challenge.answer(call, trace);
    }
    let response = tools::serve(call, claims, message.as_ref()).await;
    note_outcome(call, message.as_ref(), response.status(), trace);
    Ok(response)
}
