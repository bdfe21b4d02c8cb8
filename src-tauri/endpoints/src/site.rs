//! The routes that are neither OAuth nor MCP.

use anteroom_core::explain::Reason;
use anteroom_core::paths;
use anteroom_engine::activity::Trace;
use anteroom_engine::cimd::Resolver;
use askama::Template;
use axum::http::StatusCode;
use axum::http::header::*;
use axum::response::IntoResponse;

use crate::http::{Answer, Call, page, path, reply};

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    issuer: &'a str,
    mcp: &'a str,
}

pub async fn home(call: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    let (issuer, mcp) = (call.policy.issuer.as_str(), call.policy.mcp());
    page(StatusCode::OK, &Home { issuer, mcp: mcp.as_str() })
}

pub async fn stylesheet(_: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    let css = concat!(
        include_str!("../../../ui/src/styles/tokens.css"),
        include_str!("../templates/pages.css")
    );
    Ok(([(CONTENT_TYPE, "text/css; charset=utf-8")], css).into_response())
}

pub async fn logo(resolver: &Resolver, call: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    let Some(logo) = resolver.served_logo(call.parameter(paths::LOGO)) else {
        return Ok(StatusCode::NOT_FOUND.into_response());
    };
    let headers = [
        (CONTENT_TYPE, logo.media_type),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox"),
    ];
    Ok((headers, logo.bytes).into_response())
}

pub async fn health(_: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    Ok(reply::json(StatusCode::OK, serde_json::json!({ "status": "ok" })))
}

pub async fn favicon(_: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    Ok(StatusCode::NO_CONTENT.into_response())
}

pub async fn unknown(call: &Call, _: &mut Trace) -> Answer {
    let sent = call.head.uri.path();
    let refusal = Reason::RequestNoRoute.because(format!("There is nothing at {sent}.")).sent(sent);
    let Some((meant, cause)) = path::meant(call.path()) else { return Err(refusal.into()) };
    let fix = format!("Use {}.", call.policy.issuer.url(meant));
    Err(refusal.expected(meant).caused_by(cause, fix).into())
}
