//! What Activity shows of the probed server: its own requests to Anteroom often say why it refuses.

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::paths;
use anteroom_engine::tokens::is_opaque_token;
use anteroom_store::Result;
use anteroom_store::tables::{Endpoint, Event, EventQuery};
use reqwest::StatusCode;

use super::Probe;
use super::good_token::GoodToken;
use crate::agent::Reply;
use crate::lab::Lab;

pub(super) async fn last_event_id(lab: &Lab) -> Result<i64> {
    let latest = lab.list_events(EventQuery { limit: Some(1), ..EventQuery::default() }).await?;
    Ok(latest.last().map_or(0, |event| event.id))
}

impl Probe<'_> {
    /// Recent requests that the probe did not send, also from before it began.
    pub(super) async fn requests_of_others(&self) -> Result<Vec<Event>> {
        let query = EventQuery { limit: Some(200), ..EventQuery::default() };
        let mut events = self.agent.lab.list_events(query).await?;
        events.retain(|event| !self.agent.sent(event) && event.endpoint != Endpoint::Probe);
        Ok(events)
    }

    pub(super) async fn leaves_verifying_to_anteroom(&self) -> Result<bool> {
        let is_introspection = |event: &Event| {
            event.endpoint == Endpoint::Introspect && event.id > self.last_earlier_event
        };
        Ok(self.is_anteroom(&self.url)
            || self.requests_of_others().await?.iter().any(is_introspection))
    }

    /// Why the server may have refused a token that was just issued for it.
    pub(super) async fn explain_refusal(&self, reply: &Reply, token: &str) -> Result<Refusal> {
        let description =
            format!("The server answers {} to a valid token for {}.", reply.status, self.resource);
        let finding = Reason::ProbeTokenRefused.because(description).sent(reply.summary());
        if reply.status == StatusCode::METHOD_NOT_ALLOWED {
            let description = format!("{} takes no POST, so it may speak only HTTP+SSE.", self.url);
            let fix =
                "The probe needs Streamable HTTP. Give it that endpoint, which is often /mcp.";
            return Ok(Reason::ProbeUnreachable.because(description).sent(reply.status).fix(fix));
        }
        let policy = self.agent.lab.engine.policies.current();
        let (jwks, introspect) = (policy.endpoint(paths::JWKS), policy.endpoint(paths::INTROSPECT));

        if let Some(event) = self.telling_request().await? {
            let (request, status) = (&event.request, event.response.status);
            let cause = format!(
                "Anteroom was asked for {} {}, and answered {status}.",
                request.method, request.path
            );
            return Ok(match event.endpoint {
                Endpoint::Introspect => finding.caused_by(cause, "Introspect with the id and secret of a confidential user-defined client. Activity has the request."),
                _ => finding.caused_by(cause, format!("Fetch the keys from {jwks}, which is the jwks_uri in Anteroom's metadata.")),
            });
        }
        Ok(match self.open_token(token).await? {
            Ok(written) if reply.is_denial() => {
                let how = if is_opaque_token(token) {
                    format!("The token is opaque, so introspect it at {introspect}")
                } else {
                    format!("Verify {} with the keys at {jwks}", written.alg)
                };
                let audience = GoodToken::audience(&written, &self.resource);
                finding.fix(format!("{how}, and expect {} as iss and {audience} as aud.", policy.issuer))
            }
            Err(_) if reply.is_denial() => finding.fix(format!("The proxy issued this token, and may verify Anteroom's behind it. Have it expect {} as iss, with the keys at {jwks}.", policy.issuer)),
            _ => finding.fix("The cause may not be the token: see what the server sent, and its log."),
        })
    }

    /// A server may have asked for its keys when it started, so earlier requests count too, unless
    /// keys have been fetched since.
    async fn telling_request(&self) -> Result<Option<Event>> {
        let events = self.requests_of_others().await?;
        let is_about_keys = |path: &str| {
            ["jwk", "key", "cert"].iter().any(|word| path.to_lowercase().contains(word))
        };
        let latest = events.into_iter().rfind(|event| {
            let is_new = event.id > self.last_earlier_event;
            match event.endpoint {
                Endpoint::Keys => true,
                Endpoint::Introspect => is_new,
                _ => event.response.status == 404 && (is_new || is_about_keys(&event.request.path)),
            }
        });
        Ok(latest.filter(|event| event.response.status >= 400 && event.endpoint != Endpoint::Keys))
    }
}
