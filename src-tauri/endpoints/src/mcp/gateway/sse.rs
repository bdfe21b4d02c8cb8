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

use crate::http::Call;

/// The query parameter that holds a ticket.
pub(in crate::mcp) const TICKET: &str = "sse_endpoint";
/// Past this many bytes without an event, the stream is taken for Streamable HTTP's.
const LONGEST_OPENING: usize = 16 * 1024;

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
        // This holds what has not been passed on yet, until the first event has come.
        let mut opening = Some(Vec::new());
        stream.map(move |chunk| {
            let Some(held) = &mut opening else { return chunk };
            held.extend(chunk?);
            let mut passed = Vec::new();
            while let Some(end) = end_of_block(held) {
                let block: Vec<_> = held.drain(..end).collect();
                let text = String::from_utf8_lossy(&block);
                let Some(data) = field(&text, "data") else {
                    // Comments and `retry` may come before the first event.
                    passed.extend(block);
                    continue;
                };
                let endpoint = field(&text, "event")
                    .filter(|&name| name == "endpoint")
                    .and_then(|_| self.issue(data));
                passed.extend(
                    endpoint
                        .map_or(block, |url| format!("event: endpoint\ndata: {url}\n\n").into()),
                );
                passed.extend(opening.take().unwrap_or_default());
                return Ok(passed.into());
            }
            passed.extend(opening.take_if(|held| held.len() > LONGEST_OPENING).unwrap_or_default());
            Ok(passed.into())
        })
    }
}

/// Where the first blank line ends. A line ends with LF, CRLF or CR.
fn end_of_block(bytes: &[u8]) -> Option<usize> {
    let endings = [&b"\n\n"[..], b"\n\r\n", b"\r\r"];
    (1..=bytes.len()).find(|&end| endings.iter().any(|ending| bytes[..end].ends_with(ending)))
}

fn field<'a>(block: &'a str, name: &str) -> Option<&'a str> {
    let mut lines = block.trim_start_matches('\u{FEFF}').split(['\r', '\n']);
    lines.find_map(|line| Some(line.strip_prefix(name)?.strip_prefix(':')?.trim()))
}
