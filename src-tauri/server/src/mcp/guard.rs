//! What MCP asks of a protected resource: its metadata, its challenges, and the checks on a token's
//! audience and scopes.

use std::collections::BTreeMap;

use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::mcp::is_alike;
use anteroom_core::resource::Resource;
use anteroom_core::scope::{self, Scopes};
use anteroom_core::{address, text};
use axum::http::StatusCode;
use serde_json::json;

use crate::activity::Trace;
use crate::http::{Answer, Call, host_name, reply};
use crate::oauth;
use crate::tokens::access::Claims;

pub(super) struct Guard {
    pub path: String,
    pub title: String,
    /// What the first 401 tells a client to ask for.
    pub suggested: Scopes,
    /// What every request needs.
    pub required: Scopes,
    pub tools: BTreeMap<String, Scopes>,
}

/// A refusal, with the scopes that the client should come back with.
pub(crate) struct Challenge {
    pub refusal: Refusal,
    pub scopes: Scopes,
}

/// By grant: the scope for want of which its token was last refused.
pub(crate) struct UnmetChallenges(moka::sync::Cache<String, Scopes>);

impl Default for UnmetChallenges {
    fn default() -> Self {
        Self(crate::recent(1000))
    }
}

impl UnmetChallenges {
    pub fn take(&self, grant_id: &str) -> Option<Scopes> {
        self.0.remove(grant_id)
    }
}

/// The origin that the caller used. Clients insist that a resource is the URL they called
/// (RFC 9728 §3.3), and `127.0.0.1` is as good a name for this server as `localhost`.
fn called_origin(call: &Call) -> String {
    let issuer = &call.policy.issuer;
    let is_direct = host_name(call.host()).is_some_and(|host| {
        // Under a public issuer, a loopback Host may be a tunnel's rewriting.
        host != issuer.host() && (!address::is_loopback_name(&host) || issuer.is_loopback())
    });
    if is_direct && !call.forwarded {
        format!("{}://{}", call.policy.settings.scheme(), call.host())
    } else {
        issuer.to_string()
    }
}

impl Guard {
    pub fn metadata(&self, call: &Call, trace: &mut Trace) -> Answer {
        let open = scope::open_to_strangers(&call.policy);
        let of_tools = self.tools.values().flat_map(Scopes::iter).filter(|scope| open.has(scope));
        let scopes = self.suggested.union(&of_tools.collect());
        trace.summary = "Read the MCP server's metadata".into();
        let metadata = json!({
            "resource": called_origin(call) + &self.path,
            "resource_name": self.title,
            "authorization_servers": [call.policy.issuer.as_str()],
            "scopes_supported": (!scopes.is_empty()).then(|| scopes.to_vec()),
            "bearer_methods_supported": ["header"],
        });
        Ok(reply::json(StatusCode::OK, reply::compact(metadata)))
    }

    /// The claims of a token that is valid, and meant for this resource.
    pub async fn authenticate(&self, call: &Call, trace: &mut Trace) -> Result<Claims, Challenge> {
        oauth::bearer(call, trace)
            .await
            .and_then(|claims| self.check_audience(call, claims, &mut trace.checks))
            .map_err(|refusal| Challenge { refusal, scopes: self.suggested.clone() })
    }

    fn check_audience(
        &self,
        call: &Call,
        claims: Claims,
        checks: &mut Checks,
    ) -> Result<Claims, Refusal> {
        let own =
            [called_origin(call), call.policy.issuer.to_string()].map(|origin| origin + &self.path);
        let is_own = |audience: &Resource| {
            own.iter().flat_map(|url| url.parse()).any(|own| audience.is_same(&own))
        };
        let audience = text::join(claims.aud.resources(), ", ");
        if !claims.aud.resources().iter().any(is_own) {
            let description = format!("The token is for {audience}, not for {}.", own[0]);
            return Err(Reason::TokenAudience
                .because(description)
                .sent(audience)
                .expected(&own[0]));
        }
        checks.pass("audience", audience);
        Ok(claims)
    }

    pub fn authorize(
        &self,
        call: &Call,
        claims: &Claims,
        called: &[String],
        checks: &mut Checks,
    ) -> Result<(), Challenge> {
        let is_called = |tool: &str| called.iter().any(|name| is_alike(name.trim(), tool));
        let rules = self.tools.iter().filter(|(tool, _)| is_called(tool));
        let needed = rules.fold(self.required.clone(), |needed, (_, more)| needed.union(more));
        if claims.scope.covers(&needed) {
            if !needed.is_empty() {
                checks.pass("scope", format!("The token holds {needed}"));
            }
            return Ok(());
        }

        if let Some(grant_id) = claims.grant_id() {
            call.app.unmet_challenges.0.insert(grant_id.into(), needed.clone());
        }
        let description = match called {
            [] => format!("Every request needs {needed}."),
            tools => format!("The tool {} needs {needed}.", tools.join(", ")),
        };
        let refusal = Reason::TokenInsufficientScope.because(description);
        Err(Challenge {
            refusal: refusal.sent(&claims.scope).expected(&needed),
            // With what it holds, since some clients ask for exactly what the challenge names.
            scopes: claims.scope.permissions().union(&needed),
        })
    }
}

impl Challenge {
    pub fn answer(self, call: &Call, trace: &mut Trace) -> Answer {
        if self.refusal.error == OAuthError::ServerError {
            return Err(self.refusal);
        }
        let scopes = self.scopes.to_string();
        let metadata =
            format!("{}/.well-known/oauth-protected-resource{}", called_origin(call), call.path());
        let mut attributes = vec![("scope", &*scopes), ("resource_metadata", &metadata)];
        attributes.retain(|(_, value)| !value.is_empty());
        let response = reply::challenge(call, &self.refusal, &attributes);
        trace.checks.fail(self.refusal);
        Ok(response)
    }
}

/// Sums up a request that reached an MCP server, and notes it if that server refused it.
pub(super) fn note_outcome(
    call: &Call,
    message: Option<&serde_json::Value>,
    status: StatusCode,
    trace: &mut Trace,
) {
    let called = message.map(anteroom_core::mcp::called_tools).unwrap_or_default();
    let method = message.and_then(|message| message["method"].as_str());
    // Clients try GET and DELETE as a matter of course, and 405 is a right answer.
    let is_needless = status == StatusCode::METHOD_NOT_ALLOWED;
    trace.summary = match (called.as_slice(), method) {
        ([_, ..], _) => format!("Called {}", called.join(", ")),
        ([], Some(method)) => method.into(),
        ([], None) if is_needless => format!("{} is not needed by this server", call.head.method),
        ([], None) => format!("{} {}", call.head.method, call.path()),
    };
    if status.as_u16() >= 400 && !is_needless {
        trace
            .checks
            .fail(Reason::McpRejected.because(format!("The MCP server answered {status}.")));
    }
}
