//! Faults that delay or spoil what an endpoint has answered.

use std::time::Duration;

use anteroom_core::explain::Reason;
use anteroom_core::fault::Fault;
use anteroom_core::json::{self, Object};
use anteroom_core::paths;
use anteroom_core::scope::Scopes;
use anteroom_engine::activity::Trace;
use anteroom_engine::faults::{ActiveFault, Faults};
use anteroom_store::secret::random_id;
use anteroom_store::tables::Endpoint;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_LENGTH, WWW_AUTHENTICATE};
use axum::response::Response;
use serde_json::Value;

use crate::authorize::AuthorizationResponse;
use crate::http::{Answer, Call, TokenChallenge, reply};

const BROKEN_OFF: &str = r#"{"token_type":"Bearer","access_token":"#;
/// RFC 2606 keeps `.example` from ever being anyone's.
const OTHER_ISSUER: &str = "https://other-issuer.example";

/// Uses up the strikes of one request, and notes each in its trace.
struct Striker<'a> {
    faults: &'a Faults,
    trace: &'a mut Trace,
}

impl Striker<'_> {
    async fn take(&mut self, fault: Fault) -> Option<ActiveFault> {
        let struck = self.faults.take(fault, self.trace.client_id()).await?;
        struck.note(self.trace);
        Some(struck)
    }

    async fn strikes(&mut self, fault: Fault) -> bool {
        self.take(fault).await.is_some()
    }
}

pub async fn strike(
    faults: &Faults,
    endpoint: Endpoint,
    call: &Call,
    trace: &mut Trace,
    mut answer: Answer,
) -> Answer {
    let mut striker = Striker { faults, trace };
    let slow = match endpoint {
        Endpoint::Token => striker.take(Fault::TokenSlow).await,
        Endpoint::Keys => striker.take(Fault::JwksSlow).await,
        _ => None,
    };
    if let Some(ActiveFault { delay_seconds: Some(delay), .. }) = slow {
        call.closing().run_until_cancelled(tokio::time::sleep(Duration::from_secs(delay))).await;
    }

    let Ok(response) = &mut answer else { return answer };
    if response.status() == StatusCode::OK {
        if endpoint == Endpoint::Token && striker.strikes(Fault::TokenMalformed).await {
            set_body(response, BROKEN_OFF.into());
        } else {
            for (fault, member, value) in spoiled_members(endpoint, call) {
                if striker.strikes(fault).await {
                    set_member(response, member, value).await;
                }
            }
        }
    }
    if let Some(mut callback) = response.extensions_mut().remove::<AuthorizationResponse>() {
        spoil_callback(&mut callback.parameters, call.policy.issuer.as_str(), &mut striker).await;
        callback.rewrite(response);
    }
    if let Some(mut challenge) = response.extensions_mut().remove::<TokenChallenge>()
        && spoil_challenge(&mut challenge, call, &mut striker).await
    {
        response.headers_mut().remove(WWW_AUTHENTICATE);
        reply::set(response, WWW_AUTHENTICATE, &challenge.header());
    }
    answer
}

/// The faults that change a member of this endpoint's JSON. `None` removes the member.
fn spoiled_members(endpoint: Endpoint, call: &Call) -> Vec<(Fault, &'static str, Option<String>)> {
    let is_refresh = || call.form().is_ok_and(|form| form.all("grant_type") == ["refresh_token"]);
    match endpoint {
        // On the same origin, so that a client which compares only origins is caught too.
        Endpoint::ResourceMetadata => {
            vec![(Fault::ResourceMismatch, "resource", Some(call.origin() + "/other-resource"))]
        }
        Endpoint::Discovery => vec![
            (Fault::IssuerMismatch, "issuer", Some(OTHER_ISSUER.into())),
            (Fault::NoIssPromise, "authorization_response_iss_parameter_supported", None),
            (Fault::NoPkce, "code_challenge_methods_supported", None),
        ],
        Endpoint::Token if is_refresh() => vec![(Fault::KeptRefreshToken, "refresh_token", None)],
        _ => Vec::new(),
    }
}

async fn set_member(response: &mut Response, name: &str, value: Option<String>) {
    let body = axum::body::to_bytes(std::mem::take(response.body_mut()), usize::MAX).await;
    let mut members: Object = json::read(body.unwrap_or_default()).unwrap_or_default();
    match value {
        Some(value) => members.insert(name.into(), value.into()),
        None => members.shift_remove(name),
    };
    set_body(response, Value::from(members).to_string());
}

fn set_body(response: &mut Response, body: String) {
    response.headers_mut().remove(CONTENT_LENGTH);
    *response.body_mut() = body.into();
}

/// Returns whether a fault struck.
async fn spoil_challenge(
    challenge: &mut TokenChallenge,
    call: &Call,
    striker: &mut Striker<'_>,
) -> bool {
    let refusal = &challenge.refusal;
    let is_narrowed = refusal.reason == Reason::TokenInsufficientScope
        && striker.strikes(Fault::NarrowChallenge).await;
    if is_narrowed {
        let held = Scopes::from(refusal.sent.clone().unwrap_or_default());
        challenge.scope = challenge.scope.filter(|scope| !held.has(scope));
    }
    if challenge.resource_metadata.is_none() {
        return is_narrowed;
    }
    if striker.strikes(Fault::NoResourceMetadata).await
        || striker.strikes(Fault::NoMetadataPointer).await
    {
        challenge.resource_metadata = None;
    } else if call.path() == paths::MCP && striker.strikes(Fault::MovedResourceMetadata).await {
        challenge.resource_metadata = Some(call.origin() + paths::MOVED_MCP_METADATA);
    } else {
        return is_narrowed;
    }
    true
}

async fn spoil_callback(
    pairs: &mut Vec<(String, String)>,
    issuer: &str,
    striker: &mut Striker<'_>,
) {
    let has_code = pairs.iter().any(|(name, _)| name == "code");
    let mut set = |name: &str, value: Option<&str>| {
        pairs.retain(|(found, _)| found != name);
        pairs.extend(value.map(|value| (name.into(), value.into())));
    };
    if has_code && striker.strikes(Fault::ConsentDenied).await {
        set("code", None);
        set("error", Some("access_denied"));
        set("error_description", Some("The fault consent-denied is active."));
    }
    if striker.strikes(Fault::WrongIss).await {
        set("iss", Some(OTHER_ISSUER));
    } else if striker.strikes(Fault::NoIss).await {
        set("iss", None);
    } else if striker.strikes(Fault::IssNormalized).await {
        let other = issuer.strip_suffix('/').map_or_else(|| format!("{issuer}/"), str::to_owned);
        set("iss", Some(&other));
    }
    if striker.strikes(Fault::WrongState).await {
        set("state", Some(&random_id()));
    }
}
