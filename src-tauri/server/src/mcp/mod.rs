//! The sample MCP server, as a protected resource: its metadata, its challenges and its checks.

mod tools;

use anteroom_core::address;
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::resource::Resource;
use anteroom_core::scope::{self, Scopes};
use anteroom_core::text;
use axum::http::StatusCode;
use serde_json::{Value, json};
pub(crate) use tools::{ADMIN, READ, WRITE};

use crate::activity::Trace;
use crate::http::{Answer, Call, host_name, reply};
use crate::oauth;
use crate::tokens::access::Claims;

pub(crate) struct Sample {
    notes: tools::Notes,
    /// By grant: the scope for want of which its token was last refused.
    unmet_challenges: moka::sync::Cache<String, Scopes>,
}

impl Default for Sample {
    fn default() -> Self {
        Self { notes: tools::Notes::default(), unmet_challenges: crate::recent(1000) }
    }
}

impl Sample {
    pub fn take_unmet_challenge(&self, grant_id: &str) -> Option<Scopes> {
        self.unmet_challenges.remove(grant_id)
    }
}

/// The origin that the caller used. Clients insist that a resource is the URL they called
/// (RFC 9728 §3.3), and `127.0.0.1` is as good a name for this server as `localhost`.
fn called_origin(call: &Call) -> String {
    let issuer = &call.policy.issuer;
    let is_direct = host_name(call.host()).is_some_and(|host| {
        let is_loopback = url::Host::parse(&host).is_ok_and(|host| address::is_loopback(&host));
        // Under a public issuer, a loopback Host may be a tunnel's rewriting.
        host != issuer.host() && (!is_loopback || issuer.is_loopback())
    });
    if is_direct && !call.forwarded {
        format!("http://{}", call.host())
    } else {
        issuer.to_string()
    }
}

pub(crate) async fn metadata(call: &Call, trace: &mut Trace) -> Answer {
    let open = scope::open_to_strangers(&call.policy);
    let scopes: Vec<_> = [READ, WRITE, ADMIN]
        .into_iter()
        .filter(|&scope| scope == READ || open.has(scope))
        .collect();
    trace.summary = "Read the MCP server's metadata".into();
    let metadata = json!({
        "resource": called_origin(call) + "/mcp",
        "resource_name": "Anteroom's sample MCP server",
        "authorization_servers": [call.policy.issuer.as_str()],
        "scopes_supported": scopes,
        "bearer_methods_supported": ["header"],
    });
    Ok(reply::json(StatusCode::OK, metadata))
}

pub(crate) async fn sample(call: &Call, trace: &mut Trace) -> Answer {
    let claims = match oauth::bearer(call, trace)
        .await
        .and_then(|claims| check_audience(call, claims, &mut trace.checks))
    {
        Ok(claims) => claims,
        Err(refusal) => return challenge(call, refusal, &Scopes::from_iter([READ]), trace),
    };

    let message: Option<Value> = serde_json::from_slice(&call.body).ok();
    let called = message.as_ref().map(called_tools).unwrap_or_default();
    let needed: Scopes = called.iter().filter_map(|tool| tools::scope_of(tool)).collect();
    if !claims.scope.covers(&needed) {
        if let Some(grant_id) = claims.grant_id() {
            call.app.sample.unmet_challenges.insert(grant_id.into(), needed.clone());
        }
        let refusal = Reason::TokenInsufficientScope
            .because(format!("The tool {} needs {needed}.", called.join(", ")))
            .sent(&claims.scope)
            .expected(&needed);
        // With what it holds, since some clients ask for exactly what the challenge names.
        return challenge(call, refusal, &claims.scope.permissions().union(&needed), trace);
    }
    if !needed.is_empty() {
        trace.checks.pass("scope", format!("The token holds {needed}"));
    }

    let method = message.as_ref().and_then(|message| message["method"].as_str()).map(str::to_owned);
    trace.summary = match (called.as_slice(), method) {
        ([], Some(method)) => method,
        ([], None) => format!("{} is not needed: the server is stateless", call.head.method),
        (tools, _) => format!("Called {}", tools.join(", ")),
    };
    let response = tools::serve(call, claims, message).await;
    // Clients try GET and DELETE as a matter of course, and 405 is the right answer.
    if response.status().is_client_error() && response.status() != StatusCode::METHOD_NOT_ALLOWED {
        trace.checks.fail(
            Reason::McpRejected.because(format!("The MCP server answered {}.", response.status())),
        );
    }
    Ok(response)
}

fn check_audience(call: &Call, claims: Claims, checks: &mut Checks) -> Result<Claims, Refusal> {
    let own = [called_origin(call), call.policy.issuer.to_string()].map(|origin| origin + "/mcp");
    let is_own = |audience: &Resource| {
        own.iter().flat_map(|url| url.parse()).any(|own| audience.is_same(&own))
    };
    let audience = text::join(claims.aud.resources(), ", ");
    if !claims.aud.resources().iter().any(is_own) {
        let description = format!("The token is for {audience}, not for {}.", own[0]);
        return Err(Reason::TokenAudience.because(description).sent(audience).expected(&own[0]));
    }
    checks.pass("audience", audience);
    Ok(claims)
}

/// The oldest revision of MCP allows several messages in one request.
fn called_tools(message: &Value) -> Vec<String> {
    let messages = message.as_array().map_or(std::slice::from_ref(message), Vec::as_slice);
    let calls = messages.iter().filter(|message| message["method"] == "tools/call");
    calls.filter_map(|call| call["params"]["name"].as_str()).map(str::to_owned).collect()
}

fn challenge(call: &Call, refusal: Refusal, scopes: &Scopes, trace: &mut Trace) -> Answer {
    if refusal.error == OAuthError::ServerError {
        return Err(refusal);
    }
    let metadata = called_origin(call) + "/.well-known/oauth-protected-resource/mcp";
    let response = reply::challenge(
        call,
        &refusal,
        &[("scope", &scopes.to_string()), ("resource_metadata", &metadata)],
    );
    trace.checks.fail(refusal);
    Ok(response)
}
