//! `/gateway/{name}`: the guard in front of an MCP server that has no authorization of its own.

use std::time::Duration;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::gateway::Gateway;
use anteroom_core::limits;
use anteroom_core::mcp::{called_tools, unambiguous};
use anteroom_core::scope::Tier;
use axum::body::Body;
use axum::http::header::{CONNECTION, CONTENT_ENCODING, CONTENT_TYPE};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};

use super::guard::{Guard, note_outcome};
use super::why_unreachable;
use crate::Error;
use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::tokens::access::Claims;

/// A server that answers in plain JSON sends nothing until its tool is done.
const ANSWER_TIMEOUT: Duration = Duration::from_mins(10);

/// Of one connection, not of the message (RFC 9110 §7.6.1).
#[rustfmt::skip]
const HOP_BY_HOP: [&str; 10] = [
    "connection", "content-length", "expect", "keep-alive", "proxy-authorization",
    "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade",
];
/// A name that ends in `-` stands for all that begin so.
const KEPT_FROM_SERVER: [&str; 7] =
    ["authorization", "cookie", "dpop", "host", "origin", "accept-encoding", "x-anteroom-"];
const KEPT_FROM_CALLER: [&str; 3] = ["set-cookie", "www-authenticate", "access-control-"];

async fn find(call: &Call) -> Result<(Gateway, Guard), Refusal> {
    let name = call.path().rsplit('/').next().unwrap_or_default();
    let gateway = call.app.store.read().await?.gateway(name).await?.ok_or_else(|| {
        Reason::GatewayUnknown.because(format!("There is no gateway {name}.")).sent(call.path())
    })?;
    let guard = Guard {
        path: gateway.path(),
        title: gateway.name.clone(),
        suggested: match gateway.scope.is_empty() {
            true => call.policy.catalogue.of_tiers(&[Tier::Read]),
            false => gateway.scope.clone(),
        },
        required: gateway.scope.clone(),
        tools: gateway.tools.clone(),
    };
    Ok((gateway, guard))
}

pub(crate) async fn metadata(call: &Call, trace: &mut Trace) -> Answer {
    find(call).await?.1.metadata(call, trace)
}

pub(crate) async fn serve(call: &Call, trace: &mut Trace) -> Answer {
    let (gateway, guard) = find(call).await?;
    let claims = match guard.authenticate(call, trace).await {
        Ok(claims) => claims,
        Err(challenge) => return challenge.answer(call, trace),
    };
    let mut headers = headers_for_server(call, &claims)?;
    let message = if gateway.tools.is_empty() || call.body.is_empty() {
        serde_json::from_slice(&call.body).ok()
    } else {
        // The server is to read the body as it was read here: as plain UTF-8.
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        headers.remove(CONTENT_ENCODING);
        Some(unambiguous(&call.body)?)
    };
    let called = message.as_ref().map(called_tools).unwrap_or_default();
    if let Err(challenge) = guard.authorize(call, &claims, &called, &mut trace.checks) {
        return challenge.answer(call, trace);
    }

    let response = forward(call, &gateway, headers).await?;
    trace.checks.pass("gateway", format!("{} answered {}", gateway.url, response.status()));
    note_outcome(call, message.as_ref(), response.status(), trace);
    Ok(response)
}

fn headers_for_server(call: &Call, claims: &Claims) -> Result<HeaderMap, Error> {
    let mut headers = passed_on(&call.head.headers, &KEPT_FROM_SERVER);
    for (name, value) in [
        ("x-anteroom-subject", &claims.sub),
        ("x-anteroom-client", &claims.client_id),
        ("x-anteroom-scope", &claims.scope.to_string()),
    ] {
        headers.insert(name, HeaderValue::from_str(value).map_err(Error::internal)?);
    }
    Ok(headers)
}

fn passed_on(headers: &HeaderMap, kept_back: &[&str]) -> HeaderMap {
    let of_connection = headers.get_all(CONNECTION).iter().flat_map(|value| value.to_str());
    let of_connection: Vec<_> = of_connection.flat_map(anteroom_core::text::items).collect();
    let passes = |name: &str| {
        // CGI and WSGI servers cannot tell `_` from `-`.
        let name = name.replace('_', "-");
        let is_named = |listed: &&str| {
            name.eq_ignore_ascii_case(listed) || listed.ends_with('-') && name.starts_with(listed)
        };
        !HOP_BY_HOP.iter().chain(kept_back).chain(&of_connection).any(is_named)
    };
    let passing = headers.iter().filter(|(name, _)| passes(name.as_str()));
    passing.map(|(name, value)| (name.clone(), value.clone())).collect()
}

/// The caller's query is not sent on, since a token could be in it.
async fn forward(call: &Call, gateway: &Gateway, headers: HeaderMap) -> Answer {
    let failed = |reason: Reason, how: &str| {
        let place = if call.exposed { String::new() } else { format!(", {},", gateway.url) };
        reason.because(format!("The MCP server behind the gateway {}{place} {how}.", gateway.name))
    };
    let unreachable = |cause: reqwest::Error| {
        failed(
            Reason::GatewayUnreachable,
            &format!("cannot be reached: {}", why_unreachable(&cause)),
        )
    };
    let client = call.app.upstreams.client(&call.policy.settings)?;
    let request = client.request(call.head.method.clone(), &gateway.url);
    let request = request.headers(headers).body(call.body.clone());
    let answer = tokio::time::timeout(ANSWER_TIMEOUT, request.send())
        .await
        .map_err(|_| failed(Reason::GatewayUnreachable, "did not answer in 10 minutes"))?
        .map_err(unreachable)?;

    // Passed on, these would send the client to sign in again, or around the gateway.
    let status = answer.status();
    if status == StatusCode::UNAUTHORIZED {
        return Err(failed(Reason::GatewayUnfit, "demands authorization of its own (401)"));
    }
    if status.is_redirection() {
        return Err(failed(Reason::GatewayUnfit, &format!("redirects ({status})")));
    }
    let headers = passed_on(answer.headers(), &KEPT_FROM_CALLER);
    let body = match answer.content_length() {
        // Read whole, so that Activity can show it.
        Some(bytes) if bytes <= limits::BODY_BYTES as u64 => {
            answer.bytes().await.map_err(unreachable)?.into()
        }
        _ => streamed(call, answer),
    };
    let mut response: Response = (status, body).into_response();
    *response.headers_mut() = headers;
    Ok(response)
}

fn streamed(call: &Call, answer: reqwest::Response) -> Body {
    let chunks = stream::try_unfold(answer, |mut answer| async {
        answer.chunk().await.map(|chunk| chunk.map(|chunk| (chunk, answer)))
    });
    // A GET's stream never ends by itself, and would hold up the server's stop.
    match call.head.method {
        Method::GET => Body::from_stream(chunks.take_until(call.closing().cancelled_owned())),
        _ => Body::from_stream(chunks),
    }
}
