//! Faults that answer in an endpoint's place, or hand it a stricter policy.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::explain::{OAuthError, Reason};
use anteroom_core::request::credentials::Credentials;
use anteroom_core::scope::Scopes;
use anteroom_core::settings::{DcrMode, Settings};
use axum::http::Method;

use super::{Fault, take};
use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::mcp::{self, Challenge};
use crate::oauth;
use crate::types::Endpoint;

const SHORT_LIFE: Duration = Duration::from_secs(10);
const RETRY_AFTER: Duration = Duration::from_secs(1);

/// `None` lets the endpoint answer.
pub(super) async fn strike(
    endpoint: Endpoint,
    call: &mut Call,
    trace: &mut Trace,
) -> Option<Answer> {
    let absent = |fault| Some(Err(take(call, fault, None)?.finding(Reason::FaultAbsent)));
    match endpoint {
        Endpoint::ResourceMetadata => absent(Fault::NoResourceMetadata),
        Endpoint::Register if call.head.method == Method::POST => absent(Fault::NoDcr),
        Endpoint::Discovery => {
            let is_oauth = call.path().ends_with("/oauth-authorization-server");
            let hidden = is_oauth.then(|| absent(Fault::OidcDiscoveryOnly)).flatten();
            if hidden.is_none() {
                restrict(call, Fault::NoCimd, None, trace, |it| it.cimd_enabled = false);
                restrict(call, Fault::NoDcr, None, trace, |it| it.dcr_mode = DcrMode::Off);
            }
            hidden
        }
        Endpoint::Authorize | Endpoint::Token => for_client(endpoint, call, trace),
        Endpoint::Mcp if call.head.method == Method::POST => endless_step_up(call, trace).await,
        _ => None,
    }
}

/// Changes the settings for this one request.
fn restrict(
    call: &mut Call,
    fault: Fault,
    client_id: Option<&str>,
    trace: &mut Trace,
    change: fn(&mut Settings),
) {
    if let Some(fault) = take(call, fault, client_id) {
        fault.note(trace);
        change(&mut Arc::make_mut(&mut call.policy).settings);
    }
}

fn for_client(endpoint: Endpoint, call: &mut Call, trace: &mut Trace) -> Option<Answer> {
    let params = if call.head.method == Method::POST { call.form() } else { call.query() };
    let params = params.unwrap_or_default();
    let credentials = Credentials::from_request(call.header("authorization"), &params);
    let client_id = credentials.ok().map(|credentials| credentials.client_id);
    let client_id = client_id.as_deref();

    let is_token = endpoint == Endpoint::Token;
    let is_refresh = is_token && params.all("grant_type") == ["refresh_token"];
    let is_url = client_id.is_some_and(ClientIdUrl::is_meant);
    for (fault, applies, error) in [
        (Fault::Token503, is_token, OAuthError::TemporarilyUnavailable),
        (Fault::NoCimd, is_url, OAuthError::InvalidClient),
        (Fault::ClientForgotten, client_id.is_some(), OAuthError::InvalidClient),
        (Fault::RefreshRejected, is_refresh, OAuthError::InvalidGrant),
    ] {
        if applies && let Some(struck) = take(call, fault, client_id) {
            client_id.into_iter().for_each(|id| trace.names(id));
            let refusal = struck.finding(Reason::FaultInjected).error(error);
            let may_retry = fault == Fault::Token503;
            return Some(Err(if may_retry { refusal.retry_after(RETRY_AFTER) } else { refusal }));
        }
    }
    if is_token {
        restrict(call, Fault::ShortTokens, client_id, trace, |settings| {
            settings.access_token_ttl = settings.access_token_ttl.min(SHORT_LIFE);
        });
    }
    None
}

async fn endless_step_up(call: &Call, trace: &mut Trace) -> Option<Answer> {
    let mut found = Trace::default();
    let claims = oauth::bearer(call, &mut found).await.ok()?;
    let fault = take(call, Fault::EndlessStepUp, Some(&claims.client_id))?;
    *trace = found;
    let challenge = Challenge {
        refusal: fault.finding(Reason::FaultInjected).error(OAuthError::InsufficientScope),
        scopes: claims.scope.permissions().union(&Scopes::from_iter([mcp::WRITE])),
    };
    Some(challenge.answer(call, trace))
}
