//! One request with its response and what its endpoint found out, and the event that they make.

use std::collections::HashSet;
use std::net::IpAddr;
use std::time::Duration;

use anteroom_core::explain::{Reason, Verdict};
use anteroom_core::time::Timestamp;
use anteroom_core::{limits, text};
use anteroom_store::secret::Hash;
use anteroom_store::tables::{Endpoint, Event, Outcome};
use bytes::Bytes;

use super::flows::Ties;
use super::known_secrets::KnownSecrets;
use super::trace::Trace;
use super::{header, redact};

/// The most that is kept of the checks of a request that was not refused.
const CHECKS_BYTES: usize = 8 * 1024;

/// How the User-Agent of the probe and of a trial begins. They leave flows unfinished on purpose.
const OWN_AGENT: &str = "Anteroom-";

/// A request and its response, before their secrets are redacted.
pub struct RawExchange {
    pub endpoint: Endpoint,
    pub trace: Trace,
    pub at: Timestamp,
    pub took: Duration,
    pub address: IpAddr,
    pub request: http::Request<Bytes>,
    /// Its body is empty unless it is JSON.
    pub response: http::Response<Bytes>,
}

impl RawExchange {
    /// About how much memory it holds.
    pub(super) fn bytes(&self) -> usize {
        let Self { request, response, trace, .. } = self;
        let headers = request.headers().iter().chain(response.headers());
        let headers: usize = headers.map(|(name, value)| name.as_str().len() + value.len()).sum();
        let target = request.uri().path_and_query().map_or(0, |target| target.as_str().len());
        target
            + headers
            + request.body().len()
            + response.body().len()
            + 1024 * trace.checks.iter().count()
    }

    /// The event has no id and no flow yet.
    pub(super) fn into_event(self, client_secrets: &HashSet<Hash>) -> (Event, Ties) {
        let Self { request, response, trace, .. } = self;
        let (sent, mut secrets) = (redact::sent(&request), trace.secrets);
        secrets.add_client_secrets(&request, &sent, client_secrets);
        if self.endpoint == Endpoint::Mcp {
            let none_known = KnownSecrets::default();
            let shown = redact::without_secrets(sent.clone(), limits::JSON_DEPTH, &none_known);
            secrets.add_hidden(&sent, &shown);
        }

        let (outcome, reason, summary) = match trace.checks.outcome() {
            Err(refusal)
                if refusal.reason == Reason::TokenMissing && self.endpoint == Endpoint::Mcp =>
            {
                (Outcome::Challenged, Some(refusal.reason), "Asked the client to sign in".into())
            }
            Err(refusal) if refusal.reason == Reason::DpopNonce => {
                (Outcome::Challenged, Some(refusal.reason), "Asked the client for a nonce".into())
            }
            Err(refusal) if refusal.reason == Reason::DevicePending => {
                (Outcome::Challenged, Some(refusal.reason), "Waiting for the user".into())
            }
            Err(refusal) => (Outcome::Refused, Some(refusal.reason), refusal.description.clone()),
            Ok(()) if trace.checks.worst() == Verdict::Warned => {
                (Outcome::Warned, None, trace.summary)
            }
            Ok(()) => (Outcome::Accepted, None, trace.summary),
        };
        let mut checks = trace.checks;
        checks.edit_text(&|text| *text = secrets.hide(text));

        if outcome != Outcome::Refused {
            checks = checks.abridged(CHECKS_BYTES);
        }
        let (head, body) = response.into_parts();

        let event = Event {
            id: 0,
            flow_id: 0,
            at: self.at,
            endpoint: self.endpoint,
            outcome,
            reason,
            summary: text::excerpt(&secrets.hide(&summary), 300),
            // A client that swaps its id and its secret must not name a flow after the secret.
            client_id: trace
                .client_id
                .map(|id| if trace.client_name.is_some() { id } else { secrets.hide(&id) }),
            client_name: trace.client_name.map(|name| secrets.hide(&name)),
            client_kind: trace.client_kind,
            local: trace.local,
            user: trace.user,
            address: self.address.to_string(),
            micros: u64::try_from(self.took.as_micros()).unwrap_or(u64::MAX),
            checks,
            request: redact::request(&request, sent, &secrets),
            response: redact::response(head.status, &head.headers, &body, &secrets),
        };
        let agent = text::clip(header(&request, "user-agent").unwrap_or_default(), 200);
        // After a refusal or a fault, a client has a reason to stop, and Activity shows that one.
        let has_reason =
            outcome == Outcome::Refused || event.checks.mentions(Reason::FaultInjected);
        let is_poll = reason == Some(Reason::DevicePending);
        let next = if is_poll { Some(Endpoint::Consent) } else { trace.next };
        let next = next.filter(|_| !has_reason && !agent.starts_with(OWN_AGENT));
        (event, Ties { grant_id: trace.grant_id, agent, next })
    }
}
