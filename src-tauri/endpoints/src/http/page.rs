//! HTML pages. Askama escapes whatever a client sent.

use anteroom_core::explain::Refusal;
use anteroom_core::paths;
use anteroom_store::Error;
use askama::Template;
use aws_lc_rs::digest::{SHA256, digest};
use axum::http::StatusCode;
use axum::http::header::*;
use axum::response::{Html, IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Answer, reply};

/// No `form-action`: Chromium applies it to the redirect that follows a form, and would block
/// loopback and app-scheme callbacks.
const CSP: &str =
    "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'";

pub fn page(status: StatusCode, template: &impl Template) -> Answer {
    let headers = [
        (CONTENT_SECURITY_POLICY, CSP),
        (X_FRAME_OPTIONS, "DENY"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CACHE_CONTROL, "no-store"),
        // With `no-referrer`, browsers would post our own forms with `Origin: null`.
        (REFERRER_POLICY, "same-origin"),
    ];
    Ok((status, headers, Html(template.render().map_err(Error::internal)?)).into_response())
}

/// The only kind of page that runs a script: this one, and no other.
pub fn page_with_script(template: &impl Template, script: &str) -> Answer {
    let hash = BASE64_STANDARD.encode(digest(&SHA256, script.as_bytes()));
    let mut response = page(StatusCode::OK, template)?;
    response.headers_mut().remove(CONTENT_SECURITY_POLICY);
    reply::set(
        &mut response,
        CONTENT_SECURITY_POLICY,
        &format!("{CSP}; script-src 'sha256-{hash}'"),
    );
    Ok(response)
}

#[derive(Template)]
#[template(path = "refusal.html")]
struct RefusalPage<'a> {
    refusal: &'a Refusal,
}

pub fn refusal_page(refusal: &Refusal) -> Response {
    let status = reply::status(refusal);
    page(status, &RefusalPage { refusal }).unwrap_or_else(|_| status.into_response())
}
