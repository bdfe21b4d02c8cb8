//! The sample server's three tools, on rmcp. By the time one runs, its scope has been checked.

use std::collections::VecDeque;
use std::sync::Arc;

use anteroom_core::mcp::{ADMIN, READ, WRITE};
use anteroom_engine::tokens::Claims;
use axum::body::Body;
use axum::extract::Request;
use axum::response::Response;
use parking_lot::Mutex;
use rmcp::handler::server::wrapper::Parameters;
use rmcp::model::{Implementation, ServerCapabilities, ServerConfig};
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};
use rmcp::{Json, ServerHandler, schemars, tool, tool_handler, tool_router};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::http::Call;

const KEPT_NOTES: usize = 100;

/// Notes are kept in memory only. They exist to give `mcp:write` and `mcp:admin` something to protect.
pub type Notes = Arc<Mutex<VecDeque<String>>>;

pub(super) const SCOPES: [(&str, &str); 3] =
    [("whoami", READ), ("add_note", WRITE), ("clear_notes", ADMIN)];

#[derive(Clone)]
struct Tools {
    claims: Claims,
    notes: Notes,
}

#[derive(Serialize, schemars::JsonSchema)]
struct Identity {
    subject: String,
    client_id: String,
    scopes: Vec<String>,
}

#[derive(Deserialize, schemars::JsonSchema)]
struct Note {
    /// What the note says.
    text: String,
}

#[tool_router]
impl Tools {
    /// Returns the access token's subject, client and scopes. Needs mcp:read.
    #[tool(annotations(read_only_hint = true))]
    fn whoami(&self) -> Json<Identity> {
        let Claims { sub, client_id, scope, .. } = self.claims.clone();
        Json(Identity { subject: sub, client_id, scopes: scope.to_vec() })
    }

    /// Adds a note. Needs mcp:write.
    #[tool(annotations(destructive_hint = false))]
    fn add_note(&self, Parameters(Note { text }): Parameters<Note>) -> String {
        let mut notes = self.notes.lock();
        notes.truncate(KEPT_NOTES - 1);
        notes.push_front(text.clone());
        format!("Added note {}: {text}", notes.len())
    }

    /// Removes every note. Needs mcp:admin.
    #[tool]
    fn clear_notes(&self) -> String {
        format!("Notes removed: {}", self.notes.lock().drain(..).count())
    }
}

#[tool_handler]
impl ServerHandler for Tools {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("anteroom-sample", env!("CARGO_PKG_VERSION")))
            .with_instructions(
                "A server for testing MCP authorization. Each tool needs another scope.",
            )
    }
}

/// `message` is the body as the scope check read it, and rmcp is given exactly that.
pub(super) async fn serve(
    notes: &Notes,
    call: &Call,
    claims: Claims,
    message: Option<&Value>,
) -> Response {
    let tools = Tools { claims, notes: notes.clone() };
    // Host and Origin have been checked, against lists that can change while the server runs.
    let config = StreamableHttpServerConfig::default()
        .with_legacy_session_mode(false)
        .with_json_response(true)
        .disable_allowed_hosts();
    let service = StreamableHttpService::new(
        move || Ok(tools.clone()),
        Arc::new(NeverSessionManager::default()),
        config,
    );
    let body = message.map(|message| message.to_string()).unwrap_or_default();
    service.handle(Request::from_parts(call.head.clone(), Body::from(body))).await.map(Body::new)
}
