//! Responses, and how a refusal becomes one.

use anteroom_core::explain::{OAuthError, Reason, Refusal};
use axum::http::header::{
    CACHE_CONTROL, PRAGMA, RETRY_AFTER, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::{Value, json};

use super::Call;
use crate::oauth::pages;

/// A value that no header can hold is left out, so nothing can split a response.
pub(crate) fn set(response: &mut Response, name: HeaderName, value: &str) {
    if let Ok(value) = HeaderValue::from_str(value) {
        response.headers_mut().append(name, value);
    }
}

pub(crate) fn set_retry_after(response: &mut Response, refusal: &Refusal) {
    if let Some(wait) = refusal.retry_after {
        set(response, RETRY_AFTER, &(wait.as_secs() + 1).to_string());
    }
}

/// Nothing is cached: tokens must not be, and a change of policy has to show at once.
pub(crate) fn json(status: StatusCode, body: impl Serialize) -> Response {
    let headers =
        [(CACHE_CONTROL, "no-store"), (PRAGMA, "no-cache"), (X_CONTENT_TYPE_OPTIONS, "nosniff")];
    let headers = headers.map(|(name, value)| (name, HeaderValue::from_static(value)));
    (status, headers, axum::Json(body)).into_response()
}

/// A JSON object without its `null` members, which clients' schemas reject.
pub(crate) fn compact(mut object: Value) -> Value {
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, value| !value.is_null());
    }
    object
}

#[derive(Clone, Copy)]
pub(super) enum Refusals {
    Json,
    Page,
}

impl Refusals {
    pub(super) fn render(self, call: &Call, refusal: &Refusal) -> Response {
        let mut response = match self {
            Self::Page => pages::refusal(refusal),
            Self::Json
                if matches!(
                    refusal.error,
                    OAuthError::InvalidToken | OAuthError::InsufficientScope
                ) =>
            {
                challenge(call, refusal, &[])
            }
            Self::Json => error(call, refusal),
        };
        set_retry_after(&mut response, refusal);
        response
    }
}

/// The status that a refusal has whether it is a page or JSON.
pub(crate) fn status(refusal: &Refusal) -> StatusCode {
    match refusal.reason {
        Reason::RequestForeignHost | Reason::RequestForeignOrigin | Reason::RegistrationOff => {
            StatusCode::FORBIDDEN
        }
        Reason::RequestNoRoute
        | Reason::GatewayUnknown
        | Reason::McpSession
        | Reason::FaultAbsent => StatusCode::NOT_FOUND,
        Reason::GatewayUnreachable | Reason::GatewayUnfit => StatusCode::BAD_GATEWAY,
        Reason::RequestMethod => StatusCode::METHOD_NOT_ALLOWED,
        Reason::RequestTooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        Reason::RegistrationRateLimited => StatusCode::TOO_MANY_REQUESTS,
        _ => match refusal.error {
            OAuthError::InvalidToken => StatusCode::UNAUTHORIZED,
            OAuthError::InsufficientScope | OAuthError::AccessDenied => StatusCode::FORBIDDEN,
            OAuthError::ServerError => StatusCode::INTERNAL_SERVER_ERROR,
            OAuthError::TemporarilyUnavailable => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::BAD_REQUEST,
        },
    }
}

fn error(call: &Call, refusal: &Refusal) -> Response {
    // Clients throw their credentials away on `invalid_client`, which a passing fault must not
    // make them do (CIMD §6.1).
    let refusal = &match refusal.retry_after {
        Some(_) => refusal.clone().error(OAuthError::TemporarilyUnavailable),
        None => refusal.clone(),
    };
    let body = json!({
        "error": refusal.error,
        "error_description": refusal.error_description(),
        "reason": refusal.reason,
        "sent": refusal.sent,
        "expected": refusal.expected,
        "path": refusal.path,
        "rule": refusal.rule,
        "source": refusal.source,
        "fix": refusal.fix,
    });
    let mut response = json(status(refusal), compact(body));

    // OAuth 2.1 §3.2.4, RFC 7662 §2.3.
    let answers_401 = call.header("authorization").is_some() || call.path() == "/introspect";
    if refusal.error == OAuthError::InvalidClient && answers_401 {
        *response.status_mut() = StatusCode::UNAUTHORIZED;
        set(&mut response, WWW_AUTHENTICATE, r#"Basic realm="anteroom""#);
    }
    response
}

/// A Bearer challenge. A caller who sent no token is told of no error (RFC 6750 §3.1).
pub(crate) fn challenge(call: &Call, refusal: &Refusal, attributes: &[(&str, &str)]) -> Response {
    let description = refusal.error_description();
    let mut pairs = Vec::new();
    if refusal.reason != Reason::TokenMissing {
        pairs.push(("error", refusal.error.as_str()));
    }
    pairs.extend(attributes);
    // Last, because some clients search the header for `scope=` instead of parsing it.
    pairs.push(match refusal.reason {
        Reason::TokenMissing => ("realm", "anteroom"),
        _ => ("error_description", &description),
    });
    let pairs: Vec<_> = pairs.iter().map(|(name, value)| format!(r#"{name}="{value}""#)).collect();

    let mut response = error(call, refusal);
    set(&mut response, WWW_AUTHENTICATE, &format!("Bearer {}", pairs.join(", ")));
    response
}
