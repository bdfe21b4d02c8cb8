//! The HTTP+SSE transport of MCP 2024-11-05. Its stream begins with an `endpoint` event, which names
//! the URL for messages. That URL is the server's own, so the gateway puts a ticket in its place.

use std::sync::Arc;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::gateway::Gateway;
use anteroom_engine::keys::{Keys, sealed};
use anteroom_engine::tokens::Claims;
use axum::BoxError;
use axum::body::Bytes;
use futures_util::{Stream, StreamExt};
use url::Url;

use super::opening::Opening;
use crate::http::Call;

/// The query parameter that holds a ticket.
pub(in crate::mcp) const TICKET: &str = "sse_endpoint";

/// Makes and reads the tickets of one caller at one gateway. A ticket is a path at the server, so no
/// one may read one, make one up, or use another's.
pub(super) struct Tickets {
    keys: Arc<Keys>,
    gateway: Gateway,
    owner: String,
}

impl Tickets {
    pub fn new(keys: Arc<Keys>, gateway: &Gateway, claims: &Claims) -> Self {
        let owner = format!(
            "sse endpoint {:?}",
            [&gateway.name, &gateway.url, &claims.sub, &claims.client_id]
        );
        Self { keys, gateway: gateway.clone(), owner }
    }

    /// The URL at the server that this request is for.
    pub fn target(&self, call: &Call) -> Result<String, Refusal> {
        let query = call.query().unwrap_or_default();
        let Some(ticket) = query.optional(TICKET)? else { return Ok(self.gateway.url.clone()) };
        self.read(ticket).ok_or_else(|| {
            Reason::McpSession.because("The message endpoint was given to another user or client, or for another server.").fix("Open the event stream again, and use the endpoint that it names.")
        })
    }

    fn read(&self, ticket: &str) -> Option<String> {
        let path = sealed::open(&self.keys.refresh, &self.owner, ticket)?;
        let origin = Url::parse(&self.gateway.url).ok()?.origin().ascii_serialization();
        Some(origin + str::from_utf8(&path).ok()?)
    }

    /// Only the endpoint's path and query count: a server often knows itself by another host name.
    fn issue(&self, endpoint: &str) -> Option<String> {
        let url = Url::parse(&self.gateway.url)
            .ok()?
            .join(endpoint)
            .ok()
            .filter(|url| url.path().starts_with('/'))?;
        let path = &url[url::Position::BeforePath..url::Position::AfterQuery];
        let ticket = sealed::seal(&self.keys.refresh, &self.owner, path.into()).ok()?;
        Some(format!("{}?{TICKET}={ticket}", self.gateway.path()))
    }

    /// The stream, with a ticket in its `endpoint` event if it begins with one.
    pub fn rewrite(
        self,
        stream: impl Stream<Item = Result<Bytes, BoxError>>,
    ) -> impl Stream<Item = Result<Bytes, BoxError>> {
        let mut opening = Opening::new();
        stream.map(move |chunk| {
            if opening.is_over() {
                return chunk;
            }
            Ok(opening.pass(&chunk?, |endpoint| self.issue(endpoint)).into())
        })
    }
}
