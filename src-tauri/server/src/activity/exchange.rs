//! One request with its response and what its endpoint found out, and the event that they make.

use std::collections::HashSet;
use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, Reason, Verdict};
use anteroom_core::{limits, text};
use axum::body::Bytes;
use axum::http::{HeaderMap, StatusCode};

use super::flows::Flows;
use super::redact;
use super::secrets::Sought;
use crate::http::Call;
use crate::secrets::Hash;
use crate::types::{ClientKind, Endpoint, Event, Outcome};

/// For a request that was not refused, and so may have left a client behind.
const CHECKS_BYTES: usize = 8 * 1024;

/// What an endpoint found out, beside its response.
#[derive(Default)]
pub(crate) struct Trace {
    pub checks: Checks,
    /// What was done, for a request that was not refused.
    pub summary: String,
    pub user: Option<String>,
    /// Ties the request to the others of its grant.
    pub grant_id: Option<String>,
    /// For what is neither OAuth nor MCP, such as a stylesheet.
    pub unrecorded: bool,
    secrets: Sought,
    client_id: Option<String>,
    client_name: Option<String>,
    client_kind: Option<ClientKind>,
    local: bool,
}

impl Trace {
    /// The request names this client, which may not exist.
    pub fn names(&mut self, client_id: &str) {
        self.client_id = Some(text::excerpt(client_id, limits::URL_BYTES));
    }

    /// The request has a secret in a place that is otherwise recorded.
    pub fn hide(&mut self, secret: &str) {
        self.secrets.add(secret);
    }

    pub fn client_id(&self) -> Option<&str> {
        self.client_id.as_deref()
    }

    /// Known from the id alone, even if the document is then refused.
    pub fn is_cimd(&mut self) {
        self.client_kind = Some(ClientKind::Cimd);
    }

    pub fn is_from(&mut self, client: &Client) {
        self.client_id = Some(client.id.clone());
        self.client_name = Some(client.name().into());
        self.client_kind = Some(client.kind);
        self.local = client.local;
    }
}

pub(super) struct Exchange {
    pub endpoint: Endpoint,
    pub call: Call,
    pub trace: Trace,
    pub took: Duration,
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub json: Bytes,
}

impl Exchange {
    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        let Call { head, body, .. } = &self.call;
        let headers = head
            .headers
            .iter()
            .chain(&self.headers)
            .map(|(name, value)| name.as_str().len() + value.len());
        let target = head.uri.path_and_query().map_or(0, |target| target.as_str().len());
        target
            + headers.sum::<usize>()
            + body.len()
            + self.json.len()
            + 1024 * self.trace.checks.iter().count()
    }

    pub fn into_event(self, id: i64, flows: &mut Flows, client_secrets: &HashSet<Hash>) -> Event {
        let Self { call, trace, .. } = self;
        let (sent, mut secrets) = (redact::sent(&call), trace.secrets);
        secrets.add_client_secrets(&call, &sent, client_secrets);
        if self.endpoint == Endpoint::Mcp {
            secrets.add_named(&sent);
        }

        let (outcome, reason, summary) = match trace.checks.outcome() {
            Err(refusal)
                if refusal.reason == Reason::TokenMissing && self.endpoint == Endpoint::Mcp =>
            {
                (Outcome::Challenged, Some(refusal.reason), "Asked the client to sign in".into())
            }
            Err(refusal) => (Outcome::Refused, Some(refusal.reason), refusal.description.clone()),
            Ok(()) if trace.checks.worst() == Verdict::Warned => {
                (Outcome::Warned, None, trace.summary)
            }
            Ok(()) => (Outcome::Accepted, None, trace.summary),
        };
        let mut checks = trace.checks;
        checks.edit_text(&|text| *text = secrets.hide(text));

        let mut event = Event {
            id,
            flow_id: 0,
            at: call.now,
            endpoint: self.endpoint,
            outcome,
            reason,
            summary: text::excerpt(&secrets.hide(&summary), 300),
            // A client that swaps its id and its secret must not name a flow after the secret.
            client_id: trace
                .client_id
                .map(|id| if trace.client_name.is_some() { id } else { secrets.hide(&id) }),
            client_name: trace.client_name,
            client_kind: trace.client_kind,
            local: trace.local,
            user: trace.user,
            address: call.address.to_string(),
            micros: u64::try_from(self.took.as_micros()).unwrap_or(u64::MAX),
            checks: if outcome == Outcome::Refused {
                checks
            } else {
                checks.abridged(CHECKS_BYTES)
            },
            request: redact::request(&call, sent, &secrets),
            response: redact::response(self.status, &self.headers, &self.json, &secrets),
        };
        let agent = text::clip(call.header("user-agent").unwrap_or_default(), 200);
        flows.place(&mut event, trace.grant_id, agent);
        event
    }
}
