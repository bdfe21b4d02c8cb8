//! Faults that answer in an endpoint's place, or hand it a stricter policy.

use std::time::Duration;

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::client::GrantType;
use anteroom_core::explain::{OAuthError, Reason};
use anteroom_core::fault::Fault;
use anteroom_core::mcp::{READ, WRITE};
use anteroom_core::paths;
use anteroom_core::request::credentials::Credentials;
use anteroom_core::scope::Scopes;
use anteroom_core::settings::{DcrMode, Settings};
use anteroom_engine::activity::Trace;
use anteroom_engine::faults::Faults;
use anteroom_engine::tokens::{Claims, Tokens};
use anteroom_store::Store;
use anteroom_store::tables::Endpoint;
use axum::http::Method;

use crate::http::{Answer, Call, active_token};
use crate::mcp::Challenge;

const SHORT_LIFE: Duration = Duration::from_secs(10);
const RETRY_AFTER: Duration = Duration::from_secs(1);

/// `None` lets the endpoint answer.
pub async fn strike(
    faults: &Faults,
    store: &Store,
    tokens: &Tokens,
    endpoint: Endpoint,
    call: &mut Call,
    trace: &mut Trace,
) -> Option<Answer> {
    match endpoint {
        Endpoint::ResourceMetadata => match absent(faults, Fault::NoResourceMetadata).await {
            None if [paths::RESOURCE_METADATA, paths::MCP_METADATA].contains(&call.path()) => {
                absent(faults, Fault::MovedResourceMetadata).await
            }
            hidden => hidden,
        },
        Endpoint::Register if call.head.method == Method::POST => {
            absent(faults, Fault::NoDcr).await
        }
        Endpoint::Discovery => {
            if call.path() == paths::OAUTH_METADATA
                && let Some(hidden) = absent(faults, Fault::OidcDiscoveryOnly).await
            {
                return Some(hidden);
            }
            restrict(faults, call, Fault::NoCimd, None, trace, |it| it.cimd_enabled = false).await;
            restrict(faults, call, Fault::NoDcr, None, trace, |it| it.dcr_mode = DcrMode::Off)
                .await;
            None
        }
        Endpoint::Keys => {
            let refusal = faults.take(Fault::Jwks503, None).await?.finding(Reason::FaultInjected);
            Some(Err(refusal
                .error(OAuthError::TemporarilyUnavailable)
                .retry_after(RETRY_AFTER)
                .into()))
        }
        Endpoint::Authorize
        | Endpoint::Par
        | Endpoint::DeviceAuthorization
        | Endpoint::Token
        | Endpoint::Introspect => for_client(faults, endpoint, call, trace).await,
        Endpoint::Mcp if call.head.method == Method::POST => {
            challenge(faults, store, tokens, call, trace).await
        }
        _ => None,
    }
}

async fn absent(faults: &Faults, fault: Fault) -> Option<Answer> {
    Some(Err(faults.take(fault, None).await?.finding(Reason::FaultAbsent).into()))
}

/// Changes the settings for this one request.
async fn restrict(
    faults: &Faults,
    call: &mut Call,
    fault: Fault,
    client_id: Option<&str>,
    trace: &mut Trace,
    change: fn(&mut Settings),
) {
    if let Some(fault) = faults.take(fault, client_id).await {
        fault.note(trace);
        change(call.settings_mut());
    }
}

async fn for_client(
    faults: &Faults,
    endpoint: Endpoint,
    call: &mut Call,
    trace: &mut Trace,
) -> Option<Answer> {
    let params = call.params().unwrap_or_default();
    let credentials = Credentials::from_request(call.header("authorization"), &params);
    let client_id = credentials.ok().map(|credentials| credentials.client_id);
    let client_id = client_id.as_deref();

    let is_token = endpoint == Endpoint::Token;
    let is_refresh = is_token && params.all("grant_type") == ["refresh_token"];
    let is_poll = is_token && params.all("grant_type") == [GrantType::DeviceCode.as_str()];
    let is_introspection = endpoint == Endpoint::Introspect;
    let signs_in = client_id.filter(|_| !is_introspection);
    for (fault, applies, error) in [
        (Fault::Token503, is_token, OAuthError::TemporarilyUnavailable),
        (Fault::Introspect503, is_introspection, OAuthError::TemporarilyUnavailable),
        (Fault::NoCimd, signs_in.is_some_and(ClientIdUrl::is_meant), OAuthError::InvalidClient),
        (Fault::ClientForgotten, signs_in.is_some(), OAuthError::InvalidClient),
        (Fault::RefreshRejected, is_refresh, OAuthError::InvalidGrant),
        (Fault::ConsentDenied, is_poll, OAuthError::AccessDenied),
    ] {
        if applies && let Some(struck) = faults.take(fault, client_id).await {
            if let Some(id) = client_id {
                trace.set_client_id(id);
            }
            let refusal = struck.finding(Reason::FaultInjected).error(error);
            let may_retry = error == OAuthError::TemporarilyUnavailable;
            return Some(Err(
                if may_retry { refusal.retry_after(RETRY_AFTER) } else { refusal }.into()
            ));
        }
    }
    if is_token {
        restrict(faults, call, Fault::ShortTokens, client_id, trace, |settings| {
            settings.access_token_ttl = settings.access_token_ttl.min(SHORT_LIFE);
        })
        .await;
    }
    None
}

/// Challenges a message whose token is good.
async fn challenge(
    faults: &Faults,
    store: &Store,
    tokens: &Tokens,
    call: &Call,
    trace: &mut Trace,
) -> Option<Answer> {
    let mut found = Trace::default();
    let claims = active_token(tokens, call, &mut found).await.ok()?;
    let client_id = Some(claims.client_id.as_str());
    let fault = match faults.take(Fault::TokenExpired, client_id).await {
        Some(fault) => fault,
        None => faults.take(Fault::EndlessStepUp, client_id).await?,
    };
    *trace = found;
    let (refusal, held) = (fault.finding(Reason::FaultInjected), claims.scope.permissions());
    let challenge = if fault.name() == Fault::TokenExpired {
        if let Err(error) = end_early(store, &claims).await {
            return Some(Err(error.into()));
        }
        let scopes = if held.is_empty() { Scopes::from_iter([READ]) } else { held };
        Challenge { refusal: refusal.error(OAuthError::InvalidToken), scopes }
    } else {
        let scopes = held.union(&Scopes::from_iter([WRITE]));
        Challenge { refusal: refusal.error(OAuthError::InsufficientScope), scopes }
    };
    Some(challenge.answer(call, trace))
}

async fn end_early(store: &Store, claims: &Claims) -> anteroom_store::Result<()> {
    let mut tx = store.write_for(&claims.client_id).await?;
    tx.spend(&claims.identity(), claims.expiry()).await?;
    tx.commit().await
}
