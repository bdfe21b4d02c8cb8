//! Responses, and how a refusal becomes one.

use anteroom_core::explain::{OAuthError, Reason, Refusal};
use axum::http::header::{
    CACHE_CONTROL, PRAGMA, RETRY_AFTER, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

/// A value that no header can hold is left out, so nothing can split a response.
pub fn set(response: &mut Response, name: HeaderName, value: &str) {
    if let Ok(value) = HeaderValue::from_str(value) {
        response.headers_mut().append(name, value);
    }
}

pub fn set_retry_after(response: &mut Response, refusal: &Refusal) {
    if let Some(wait) = refusal.retry_after {
        set(response, RETRY_AFTER, &wait.as_millis().div_ceil(1000).max(1).to_string());
    }
}

/// Nothing is cached: tokens must not be, and a change of policy has to show at once.
pub fn json(status: StatusCode, body: impl Serialize) -> Response {
    let headers =
        [(CACHE_CONTROL, "no-store"), (PRAGMA, "no-cache"), (X_CONTENT_TYPE_OPTIONS, "nosniff")];
    let headers = headers.map(|(name, value)| (name, HeaderValue::from_static(value)));
    (status, headers, axum::Json(body)).into_response()
}

pub fn status(refusal: &Refusal) -> StatusCode {
    StatusCode::from_u16(refusal.status()).unwrap_or(StatusCode::BAD_REQUEST)
}

/// OAuth 2.1 §3.2.4, with the explanation in members of our own.
#[derive(Serialize)]
struct ErrorResponse<'a> {
    error: OAuthError,
    error_description: String,
    reason: Reason,
    #[serde(skip_serializing_if = "Option::is_none")]
    sent: &'a Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: &'a Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    path: &'a Option<String>,
    rule: &'a str,
    source: &'a str,
    fix: &'a str,
}

/// With `asks_for_credentials`, an `invalid_client` is a 401 with a Basic challenge.
pub fn error(refusal: &Refusal, asks_for_credentials: bool) -> Response {
    // Clients throw their credentials away on `invalid_client`, which a passing fault must not
    // make them do (CIMD §6.1).
    let refusal = &match refusal.retry_after {
        Some(_) => refusal.clone().error(OAuthError::TemporarilyUnavailable),
        None => refusal.clone(),
    };
    let error = refusal.error;
    let body = ErrorResponse {
        error,
        error_description: refusal.error_description(),
        reason: refusal.reason,
        sent: &refusal.sent,
        expected: &refusal.expected,
        path: &refusal.path,
        rule: &refusal.rule,
        source: &refusal.source,
        fix: &refusal.fix,
    };

    let mut response = json(status(refusal), body);
    if error == OAuthError::InvalidClient && asks_for_credentials {
        *response.status_mut() = StatusCode::UNAUTHORIZED;
        set(&mut response, WWW_AUTHENTICATE, r#"Basic realm="anteroom""#);
    }
    response
}
