//! The routes that are neither OAuth nor MCP.

use anteroom_core::explain::Reason;
use anteroom_core::paths;
use anteroom_engine::activity::Trace;
use anteroom_engine::cimd::Resolver;
use anteroom_engine::nodes::Copies;
use anteroom_store::Error;
use askama::Template;
use axum::http::StatusCode;
use axum::http::header::*;
use axum::response::IntoResponse;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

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
    let Some(logo) = resolver.served_logo(call.parameter(paths::LOGO)).await? else {
        return Ok(StatusCode::NOT_FOUND.into_response());
    };
    let headers = [
        (CONTENT_TYPE, logo.media_type.as_str()),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox"),
    ];
    Ok((headers, BASE64_STANDARD.decode(&logo.base64).map_err(Error::internal)?).into_response())
}

pub async fn health(copies: &Copies, _: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    Ok(match copies.catch_up().await {
        Ok(()) => reply::json(StatusCode::OK, json!({ "status": "ok" })),
        Err(error) => {
            let health = json!({ "status": "unavailable", "cause": error.report().description });
            reply::json(StatusCode::SERVICE_UNAVAILABLE, health)
        }
    })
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
