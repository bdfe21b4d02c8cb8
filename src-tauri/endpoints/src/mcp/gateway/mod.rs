//! `/gateway/{name}`: the guard in front of an MCP server that has no authorization of its own.

mod headers;
mod opening;
mod sessions;
pub(super) mod sse;
mod watch;

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::explain::Reason;
use anteroom_core::gateway::Gateway;
use anteroom_core::mcp::{called_tools, outline};
use anteroom_core::scope::Tier;
use anteroom_core::{limits, paths};
use anteroom_engine::activity::Trace;
use anteroom_engine::context::{Clock, Policies, RequestError};
use anteroom_engine::keys::Keyring;
use anteroom_engine::nodes::Copies;
use anteroom_engine::outbound::{Upstreams, why_unreachable};
use anteroom_engine::tokens::Tokens;
use anteroom_store::Store;
use axum::body::Body;
use axum::http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use sse::Tickets;
use watch::Watch;

use super::guard::{Guard, note_outcome, summary};
use crate::http::{Answer, Call, is_media_type};

/// A server that answers in plain JSON sends nothing until its tool is done.
const ANSWER_TIMEOUT: Duration = Duration::from_mins(10);

/// What a gateway needs for as long as a call or a stream lasts.
pub struct Gateways {
    pub store: Arc<Store>,
    pub copies: Arc<Copies>,
    pub policies: Arc<Policies>,
    pub keyring: Arc<Keyring>,
    pub tokens: Arc<Tokens>,
    pub upstreams: Arc<Upstreams>,
    pub clock: Clock,
}

async fn find(store: &Store, call: &Call, route: &str) -> Result<(Gateway, Guard), RequestError> {
    let name = call.parameter(route);
    let gateway = store.read().await?.gateway(name).await?.ok_or_else(|| {
        Reason::GatewayUnknown.because(format!("There is no gateway {name}.")).sent(call.path())
    })?;
    let guard = Guard {
        path: gateway.path(),
        title: gateway.name.clone(),
        suggested: if gateway.scope.is_empty() {
            call.policy.catalogue.of_tiers(&[Tier::Read])
        } else {
            gateway.scope.clone()
        },
        required: gateway.scope.clone(),
        tools: gateway.tools.clone(),
    };
    Ok((gateway, guard))
}

pub async fn metadata(store: &Store, call: &Call, trace: &mut Trace) -> Answer {
    find(store, call, paths::GATEWAY_METADATA).await?.1.metadata(call, trace)
}

pub async fn serve(gateways: &Arc<Gateways>, call: &Call, trace: &mut Trace) -> Answer {
    let Gateways { store, tokens, upstreams, .. } = &**gateways;
    let changes = store.changes();
    let (gateway, guard) = find(store, call, paths::GATEWAY).await?;
    let claims = match guard.authenticate(tokens, call, trace).await? {
        Ok(claims) => claims,
        Err(challenge) => return challenge.answer(call, trace),
    };
    sessions::check(store, call, &gateway, &claims).await?;
    let tickets = Tickets::new(gateways.keyring.keys().await?, &gateway, &claims);
    let mut headers = headers::for_server(call, &claims)?;
    let message = if gateway.tools.is_empty() || call.body.is_empty() {
        outline(&call.body).ok()
    } else {
        // The server is to read the body as it was read here: as plain UTF-8.
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        headers.remove(CONTENT_ENCODING);
        Some(outline(&call.body)?)
    };
    let called = message.as_ref().map(called_tools).unwrap_or_default();
    if let Err(challenge) = guard.authorize(tokens, &claims, &called, &mut trace.checks) {
        return challenge.answer(call, trace);
    }

    let summary = summary(message.as_ref());
    drop((message, called));

    let watch = Watch::new(gateways.clone(), call, changes, claims.clone(), gateway.clone());
    let response = forward(upstreams, call, &gateway, headers, tickets, watch).await?;
    if response.status().is_success() {
        sessions::bind(store, call, &gateway, &claims, response.headers()).await?;
    }
    trace
        .checks
        .pass("gateway", format!("{} answered {}", without_query(&gateway), response.status()));
    note_outcome(call, summary, response.status(), trace);
    Ok(response)
}

/// The caller's query is not sent on, since a token could be in it.
async fn forward(
    upstreams: &Upstreams,
    call: &Call,
    gateway: &Gateway,
    headers: HeaderMap,
    tickets: Tickets,
    mut watch: Watch,
) -> Answer {
    let failed = |reason: Reason, how: &str| {
        let place =
            if call.exposed { String::new() } else { format!(", {},", without_query(gateway)) };
        reason.because(format!("The MCP server behind the gateway {}{place} {how}.", gateway.name))
    };
    let unreachable = |cause: reqwest::Error| {
        failed(
            Reason::GatewayUnreachable,
            &format!("cannot be reached: {}", why_unreachable(&cause)),
        )
    };
    let too_slow = |_| failed(Reason::GatewayUnreachable, "did not answer in 10 minutes");
    let client = upstreams.client(&call.policy.settings).await?;
    let request = client.request(call.head.method.clone(), tickets.target(call)?);
    let request = request.headers(headers).body(call.body.clone());
    let answer = tokio::time::timeout(ANSWER_TIMEOUT, request.send())
        .await
        .map_err(too_slow)?
        .map_err(unreachable)?;

    watch.check().await?;
    // Passed on, these would send the client to sign in again, or around the gateway.
    let status = answer.status();
    if status == StatusCode::UNAUTHORIZED {
        return Err(failed(Reason::GatewayUnfit, "demands authorization of its own (401)").into());
    }
    if status.is_redirection() {
        return Err(failed(Reason::GatewayUnfit, &format!("redirects ({status})")).into());
    }
    let headers = headers::for_caller(answer.headers());
    let media_type = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    let is_event_stream = media_type.is_some_and(|it| is_media_type(it, &mime::TEXT_EVENT_STREAM));
    let body = match answer.content_length() {
        // Read whole, so that Activity can show it.
        Some(bytes) if bytes <= limits::BODY_BYTES as u64 => {
            let bytes = tokio::time::timeout(ANSWER_TIMEOUT, answer.bytes()).await;
            let bytes = bytes.map_err(too_slow)?.map_err(unreachable)?;
            watch.check().await?;
            bytes.into()
        }
        // A GET's stream never ends by itself, and would hold up the server's stop.
        _ if call.head.method == Method::GET => {
            let stream = watch.stream(answer).take_until(call.closing().cancelled_owned());
            if is_event_stream {
                Body::from_stream(tickets.rewrite(stream))
            } else {
                Body::from_stream(stream)
            }
        }
        _ => Body::from_stream(watch.stream(answer)),
    };
    let mut response: Response = (status, body).into_response();
    *response.headers_mut() = headers;
    Ok(response)
}

/// Some servers take their key in the query.
fn without_query(gateway: &Gateway) -> &str {
    gateway.url.split('?').next().unwrap_or_default()
}
