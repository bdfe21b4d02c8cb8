//! Faults that delay or spoil what an endpoint has answered.

use std::time::Duration;

use axum::http::header::{CONTENT_LENGTH, LOCATION, WWW_AUTHENTICATE};
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::Response;
use url::Url;

use super::{Fault, take};
use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::secrets::random_id;
use crate::types::{ActiveFault, Endpoint};

const BROKEN_OFF: &str = r#"{"token_type":"Bearer","access_token":"#;
/// RFC 2606 keeps `.example` from ever being anyone's.
const OTHER_ISSUER: &str = "https://other-issuer.example";

pub(super) async fn strike(
    endpoint: Endpoint,
    call: &Call,
    trace: &mut Trace,
    mut answer: Answer,
) -> Answer {
    let mut strikes = |fault| {
        let struck = take(call, fault, trace.client_id())?;
        struck.note(trace);
        Some(struck)
    };
    if endpoint == Endpoint::Token
        && let Some(ActiveFault { delay_seconds: Some(delay), .. }) = strikes(Fault::TokenSlow)
    {
        call.closing().run_until_cancelled(tokio::time::sleep(Duration::from_secs(delay))).await;
    }

    let mut strikes = |fault| strikes(fault).is_some();
    let Ok(response) = &mut answer else { return answer };
    match endpoint {
        Endpoint::Token
            if response.status() == StatusCode::OK && strikes(Fault::TokenMalformed) =>
        {
            response.headers_mut().remove(CONTENT_LENGTH);
            *response.body_mut() = BROKEN_OFF.into();
        }
        Endpoint::Authorize | Endpoint::SignIn | Endpoint::Consent => {
            rewrite(response, LOCATION, |location| spoiled_callback(location, strikes));
        }
        Endpoint::Mcp => rewrite(response, WWW_AUTHENTICATE, |challenge| {
            let (before, pointer) = challenge.split_once(r#"resource_metadata=""#)?;
            let (_, after) = pointer.split_once(r#"", "#)?;
            let hides = strikes(Fault::NoResourceMetadata) || strikes(Fault::NoMetadataPointer);
            hides.then(|| format!("{before}{after}"))
        }),
        _ => {}
    }
    answer
}

fn rewrite(response: &mut Response, name: HeaderName, new: impl FnOnce(&str) -> Option<String>) {
    let old = response.headers().get(&name).and_then(|value| value.to_str().ok());
    if let Some(value) = old.and_then(new).and_then(|value| HeaderValue::try_from(value).ok()) {
        response.headers_mut().insert(name, value);
    }
}

fn spoiled_callback(location: &str, mut strikes: impl FnMut(Fault) -> bool) -> Option<String> {
    let mut url = Url::parse(location).ok()?;
    let original: Vec<_> = url.query_pairs().into_owned().collect();
    let mut pairs = original.clone();
    let mut set = |name: &str, value: Option<&str>| {
        pairs.retain(|(found, _)| found != name);
        pairs.extend(value.map(|value| (name.into(), value.into())));
    };
    if original.iter().any(|(name, _)| name == "code") && strikes(Fault::ConsentDenied) {
        set("code", None);
        set("error", Some("access_denied"));
        set("error_description", Some("The fault consent-denied is active."));
    }
    if strikes(Fault::WrongIss) {
        set("iss", Some(OTHER_ISSUER));
    } else if strikes(Fault::NoIss) {
        set("iss", None);
    }
    if strikes(Fault::WrongState) {
        set("state", Some(&random_id()));
    }
    (pairs != original).then(|| {
        url.query_pairs_mut().clear().extend_pairs(pairs);
        url.into()
    })
}
