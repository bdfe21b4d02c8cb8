//! What an event says of its request, in OAuth's and MCP's terms.

use anteroom_core::client::GrantType;
use anteroom_core::explain::Reason;
use anteroom_core::scope::Scopes;
use anteroom_store::tables::{Endpoint, Event, Outcome};

/// The first revision of MCP with rules on `iss`, `application_type` and credentials per issuer.
const STRICTER_REVISION: &str = "2026-07-28";

pub(super) fn header<'a>(headers: &'a [(String, String)], name: &str) -> Option<&'a str> {
    headers.iter().find(|(found, _)| found == name).map(|(_, value)| value.as_str())
}

/// Whether the client has said that it speaks MCP 2026-07-28 or later.
pub fn speaks_stricter_revision(events: &[Event]) -> bool {
    let answered = events.iter().filter(|event| event.is_answered_mcp());
    let mut revisions = answered.filter_map(|event| event.header("mcp-protocol-version"));
    revisions.any(|revision| revision >= STRICTER_REVISION)
}

pub trait Request {
    fn event(&self) -> &Event;

    /// A member of the query or the body. One that is empty is absent (OAuth 2.1 §3.1).
    fn parameter(&self, name: &str) -> Option<&str> {
        let value = &self.event().request.body[name];
        value.get(0).unwrap_or(value).as_str().filter(|value| !value.is_empty())
    }

    fn header(&self, name: &str) -> Option<&str> {
        header(&self.event().request.headers, name)
    }

    fn succeeded(&self) -> bool {
        let event = self.event();
        matches!(event.outcome, Outcome::Accepted | Outcome::Warned) && event.response.status < 400
    }

    fn mentions(&self, reason: Reason) -> bool {
        self.event().checks.mentions(reason)
    }

    fn scope(&self) -> Scopes {
        self.parameter("scope").unwrap_or_default().to_owned().into()
    }

    fn grant_type(&self) -> Option<GrantType> {
        let sent =
            self.parameter("grant_type").filter(|_| self.event().endpoint == Endpoint::Token);
        GrantType::from_word(sent?)
    }

    fn is_refresh(&self) -> bool {
        self.grant_type() == Some(GrantType::RefreshToken)
    }

    fn is_redemption(&self) -> bool {
        self.grant_type() == Some(GrantType::AuthorizationCode)
    }

    fn is_registration(&self) -> bool {
        self.event().endpoint == Endpoint::Register && self.event().request.method == "POST"
    }

    /// Whether it carries the parameters of an authorization request, through the browser or pushed.
    fn is_authorization(&self) -> bool {
        matches!(self.event().endpoint, Endpoint::Authorize | Endpoint::Par)
            && self.parameter("response_type").is_some()
            && self.parameter("request_uri").is_none()
            && self.event().response.status != 307
    }

    fn begins_sign_in(&self) -> bool {
        self.is_authorization() || self.event().endpoint == Endpoint::DeviceAuthorization
    }

    /// Whether the MCP server took its token and answered it.
    fn is_answered_mcp(&self) -> bool {
        self.event().endpoint == Endpoint::Mcp && self.succeeded()
    }

    fn tool(&self) -> Option<&str> {
        let is_call = self.parameter("method") == Some("tools/call");
        self.event().request.body["params"]["name"].as_str().filter(|_| is_call)
    }
}

impl Request for Event {
    fn event(&self) -> &Event {
        self
    }
}
