//! Faults that delay or spoil what an endpoint has answered.

use std::time::Duration;

use anteroom_core::fault::Fault;
use anteroom_engine::activity::Trace;
use anteroom_engine::faults::{ActiveFault, Faults};
use anteroom_store::secret::random_id;
use anteroom_store::tables::Endpoint;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_LENGTH, WWW_AUTHENTICATE};

use crate::authorize::AuthorizationResponse;
use crate::http::{Answer, Call, TokenChallenge, reply};

const BROKEN_OFF: &str = r#"{"token_type":"Bearer","access_token":"#;
/// RFC 2606 keeps `.example` from ever being anyone's.
const OTHER_ISSUER: &str = "https://other-issuer.example";

pub async fn strike(
    faults: &Faults,
    endpoint: Endpoint,
    call: &Call,
    trace: &mut Trace,
    mut answer: Answer,
) -> Answer {
    let mut strikes = |fault| {
        let struck = faults.take(fault, trace.client_id())?;
        struck.note(trace);
        Some(struck)
    };
    let slow = match endpoint {
        Endpoint::Token => strikes(Fault::TokenSlow),
        Endpoint::Keys => strikes(Fault::JwksSlow),
        _ => None,
    };
    if let Some(ActiveFault { delay_seconds: Some(delay), .. }) = slow {
        call.closing().run_until_cancelled(tokio::time::sleep(Duration::from_secs(delay))).await;
    }

    let mut strikes = |fault| strikes(fault).is_some();
    let Ok(response) = &mut answer else { return answer };
    if endpoint == Endpoint::Token
        && response.status() == StatusCode::OK
        && strikes(Fault::TokenMalformed)
    {
        response.headers_mut().remove(CONTENT_LENGTH);
        *response.body_mut() = BROKEN_OFF.into();
    }
    if let Some(mut callback) = response.extensions_mut().remove::<AuthorizationResponse>() {
        spoil(&mut callback.parameters, &mut strikes);
        callback.rewrite(response);
    }
    if let Some(mut challenge) = response.extensions_mut().remove::<TokenChallenge>()
        && challenge.resource_metadata.take().is_some()
        && (strikes(Fault::NoResourceMetadata) || strikes(Fault::NoMetadataPointer))
    {
        response.headers_mut().remove(WWW_AUTHENTICATE);
        reply::set(response, WWW_AUTHENTICATE, &challenge.header());
    }
    answer
}

fn spoil(pairs: &mut Vec<(String, String)>, mut strikes: impl FnMut(Fault) -> bool) {
    let has_code = pairs.iter().any(|(name, _)| name == "code");
    let mut set = |name: &str, value: Option<&str>| {
        pairs.retain(|(found, _)| found != name);
        pairs.extend(value.map(|value| (name.into(), value.into())));
    };
    if has_code && strikes(Fault::ConsentDenied) {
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
}
