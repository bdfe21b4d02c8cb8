//! What MCP asks of a protected resource: its metadata, its challenges, and the checks on a token's
//! audience and scopes.

use std::collections::BTreeMap;

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::mcp::{called_tools, is_alike};
use anteroom_core::resource::Resource;
use anteroom_core::scope::{self, Scopes};
use anteroom_core::settings::DpopMode;
use anteroom_core::{jwt, limits, paths, text};
use anteroom_engine::activity::Trace;
use anteroom_engine::tokens::{Claims, Tokens};
use anteroom_store::Result;
use anteroom_store::tables::Endpoint;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde::Serialize;
use serde_json::Value;

use super::gateway::sse;
use crate::http::{Answer, Call, TokenChallenge, authenticate_bearer, path, reply};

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
pub struct Challenge {
    pub refusal: Refusal,
    pub scopes: Scopes,
}

/// RFC 9728 §2.
#[derive(Serialize)]
struct ResourceMetadata<'a> {
    resource: String,
    resource_name: &'a str,
    authorization_servers: [&'a str; 1],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    scopes_supported: Vec<String>,
    bearer_methods_supported: [&'a str; 1],
    #[serde(skip_serializing_if = "Option::is_none")]
    dpop_signing_alg_values_supported: Option<[&'a str; 10]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    dpop_bound_access_tokens_required: Option<bool>,
}

/// The resource's path and query as the caller spells them, since clients compare those too.
/// `plain` is the resource's path in its plain spelling.
fn called_path(call: &Call, plain: &str) -> String {
    let sent = call.head.uri.path();
    let path = match sent.split_once(paths::RESOURCE_METADATA) {
        Some((before, "" | "/")) => before,
        Some((_, after)) => after,
        None => sent,
    };
    let query = call.head.uri.query().map(|query| format!("?{query}")).unwrap_or_default();
    let spelled = format!("{path}{query}");
    // It goes into a quoted header, and to the authorization server.
    let is_fit = spelled.len() < limits::URL_BYTES / 2
        && spelled.chars().all(|c| c.is_ascii_graphic() && !"\"\\".contains(c))
        && !query.contains("access_token=")
        && !query.contains(sse::TICKET);
    if is_fit && path::plain(path) == plain { spelled } else { plain.into() }
}

impl Guard {
    pub fn metadata(&self, call: &Call, trace: &mut Trace) -> Answer {
        let open = scope::open_to_strangers(&call.policy);
        let of_tools = self.tools.values().flat_map(Scopes::iter).filter(|scope| open.has(scope));
        let scopes = self.suggested.union(&of_tools.collect());
        trace.summary = "Read the MCP server's metadata".into();
        trace.next = Some(Endpoint::Discovery);
        let dpop = call.policy.settings.dpop;
        let metadata = ResourceMetadata {
            resource: call.origin() + &called_path(call, &self.path),
            resource_name: &self.title,
            authorization_servers: [call.policy.issuer.as_str()],
            scopes_supported: scopes.to_vec(),
            bearer_methods_supported: ["header"],
            dpop_signing_alg_values_supported: (dpop != DpopMode::Off).then_some(jwt::ALGORITHMS),
            dpop_bound_access_tokens_required: (dpop == DpopMode::Required).then_some(true),
        };
        Ok(reply::json(StatusCode::OK, metadata))
    }

    /// The claims of a token that is active and meant for this resource, or else a challenge.
    pub async fn authenticate(
        &self,
        tokens: &Tokens,
        call: &Call,
        trace: &mut Trace,
    ) -> Result<Result<Claims, Challenge>> {
        let claims = match authenticate_bearer(tokens, call, trace).await {
            Ok(claims) => self.check_audience(call, claims, &mut trace.checks),
            Err(error) => Err(error.refusal()?),
        };
        Ok(claims.map_err(|refusal| Challenge { refusal, scopes: self.suggested.clone() }))
    }

    fn check_audience(
        &self,
        call: &Call,
        claims: Claims,
        checks: &mut Checks,
    ) -> Result<Claims, Refusal> {
        let origins = [call.origin(), call.policy.issuer.origin().into()];
        let own = format!("{}{}", origins[0], self.path);
        // Every spelling that leads here names this resource.
        let is_own = |audience: &Resource| {
            let key = audience.key();
            let mut origins = origins.iter().flat_map(|origin| origin.parse::<Resource>());
            origins.any(|origin| {
                let rest = key.strip_prefix(&origin.key()).filter(|rest| rest.starts_with('/'));
                rest.and_then(|rest| rest.split('?').next())
                    .is_some_and(|it| path::plain(it) == self.path)
            })
        };
        let audience = text::join(&claims.resources, ", ");
        if !claims.resources.iter().any(is_own) {
            let named = if audience.is_empty() { "no audience" } else { &audience };
            let description = format!("The token is for {named}, not for {own}.");
            let refusal = Reason::TokenAudience.because(description).sent(&audience).expected(own);
            let called = format!("{}://{}", call.policy.settings.scheme(), call.host());
            if called == origins[0] || !audience.starts_with(&format!("{called}/")) {
                return Err(refusal);
            }
            return Err(refusal.caused_by(
                format!("The request names {called}, but this server does not listen there."),
                format!("If a proxy or a published port leads from there to here, set ANTEROOM_ISSUER to {called}."),
            ));
        }
        checks.pass("audience", audience);
        Ok(claims)
    }

    pub fn authorize(
        &self,
        tokens: &Tokens,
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
            tokens.note_unmet_challenge(grant_id, needed.clone());
        }
        let description = match called {
            [] => format!("Every request needs {needed}."),
            tools => format!("The tool {} needs {needed}.", tools.join(", ")),
        };
        let refusal = Reason::TokenInsufficientScope.because(description);
        Err(Challenge {
            refusal: refusal.sent(&claims.scope).expected(&needed),
            // The token's own scopes are named too, since some clients ask for exactly this list.
            scopes: claims.scope.permissions().union(&needed),
        })
    }
}

impl Challenge {
    pub fn answer(self, call: &Call, trace: &mut Trace) -> Answer {
        let Self { refusal, scopes } = self;
        trace.checks.fail(refusal.clone());
        trace.next = (refusal.reason == Reason::TokenMissing).then_some(Endpoint::ResourceMetadata);
        let metadata = call.origin() + paths::RESOURCE_METADATA + &called_path(call, call.path());
        let challenge = TokenChallenge::new(call, refusal);
        Ok(TokenChallenge { scope: scopes, resource_metadata: Some(metadata), ..challenge }
            .into_response())
    }
}

/// What a message asks for, in a few words.
pub(super) fn summary(message: Option<&Value>) -> Option<String> {
    let message = message?;
    let summary = match &called_tools(message)[..] {
        [] => message["method"].as_str()?.to_owned(),
        called => format!("Called {}", called.join(", ")),
    };
    Some(text::clip_bytes(&summary, 1000))
}

/// Sums up a request that reached an MCP server, and notes it if that server refused it.
pub(super) fn note_outcome(
    call: &Call,
    summary: Option<String>,
    status: StatusCode,
    trace: &mut Trace,
) {
    // Clients try GET and DELETE as a matter of course, and 405 is a right answer.
    let is_needless = status == StatusCode::METHOD_NOT_ALLOWED;
    trace.summary = match summary {
        Some(summary) => summary,
        None if is_needless => format!("{} is not needed by this server", call.head.method),
        None => format!("{} {}", call.head.method, call.path()),
    };
    if status.as_u16() >= 400 && !is_needless {
        let refusal = Reason::McpRejected.because(format!("The MCP server answered {status}."));
        trace.checks.fail(refusal);
    }
}
