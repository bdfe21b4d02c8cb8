//! The token endpoint (OAuth 2.1 §3.2), and those that take its tokens back. Each grant checks
//! everything first, and only then issues.

mod client_credentials;
mod code;
mod delegation;
mod device_code;
mod id_jag;
mod identity_provider;
mod introspect;
mod refresh;
mod request;
mod revoke;
mod userinfo;
mod workload;

use std::sync::Arc;

use anteroom_core::client::GrantType;
use anteroom_core::explain::Reason;
use anteroom_core::request::exchange::Exchange;
use anteroom_core::request::grant_assertion::GrantAssertion;
use anteroom_core::resource::Resource;
use anteroom_core::scope::OPENID;
use anteroom_core::text;
use anteroom_core::trust::Purpose;
use anteroom_engine::activity::Trace;
use anteroom_engine::cimd::Resolver;
use anteroom_engine::clients::Clients;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{TokenResponse, Tokens};
use anteroom_store::Store;
use anteroom_store::tables::Endpoint;
use axum::http::StatusCode;
pub use introspect::introspect;
use request::TokenRequest;
pub use revoke::revoke;
use url::Url;
pub use userinfo::userinfo;

use crate::authorize::Devices;
use crate::http::{Answer, Call, dpop, reply};

/// What was done, and the response.
type Issued = Result<(&'static str, TokenResponse), RequestError>;

pub async fn token(
    store: &Store,
    clients: &Clients,
    tokens: &Tokens,
    resolver: &Arc<Resolver>,
    devices: &Devices,
    call: &Call,
    trace: &mut Trace,
) -> Answer {
    let params = call.form()?;
    let sent = params.required("grant_type")?;
    let grant_type = GrantType::from_word(sent).ok_or_else(|| {
        Reason::GrantTypeUnsupported
            .because(format!("The grant {sent} is not supported."))
            .sent_parameter(sent)
            .expected(GrantType::WORDS.join(", "))
    })?;
    let dpop_jkt = dpop::proven_key(tokens, call, &mut trace.checks).await;
    // The refusal of a proof belongs to its client's flow.
    let dpop_jkt = dpop_jkt.inspect_err(|_| call.name_client(&params, trace))?;
    let request = &TokenRequest { store, clients, tokens, call, params, dpop_jkt };

    // The rarer grants are boxed, so that they do not make every request's future larger.
    let (done, response) = match grant_type {
        GrantType::AuthorizationCode => ("Redeemed a code", code::redeem(request, trace).await?),
        GrantType::RefreshToken => ("Refreshed", refresh::refresh(request, trace).await?),
        GrantType::ClientCredentials => {
            ("Got a token of its own", client_credentials::issue(request, trace).await?)
        }
        GrantType::DeviceCode => (
            "Redeemed a device code",
            Box::pin(device_code::redeem(request, devices, trace)).await?,
        ),
        GrantType::JwtBearer => Box::pin(redeem_assertion(request, resolver, trace)).await?,
        GrantType::TokenExchange => Box::pin(exchange(request, trace)).await?,
    };
    let scopes = if response.scope.is_empty() {
        "no scope".into()
    } else {
        text::join(response.scope.iter(), ", ")
    };
    trace.summary = format!("{done}, with {scopes}");
    trace.next = will_be_used_here(request, grant_type, &response).then_some(Endpoint::Mcp);
    Ok(reply::json(StatusCode::OK, response))
}

/// Only a token for this server's own MCP routes can be seen in use. A client may refresh ahead of
/// time, and one that names no resource may want only the ID token.
fn will_be_used_here(request: &TokenRequest, grant: GrantType, response: &TokenResponse) -> bool {
    let policy = &request.call.policy;
    let is_here = |resource: &Resource| {
        Url::parse(resource.as_str()).is_ok_and(|url| {
            url.origin().ascii_serialization() == policy.issuer.origin()
                || policy.is_own_address(url.host_str().unwrap_or_default(), url.port())
        })
    };
    let wants_identity = response.scope.has(OPENID) && request.params.all("resource").is_empty();
    grant != GrantType::RefreshToken && !wants_identity && response.resources.iter().any(is_here)
}

/// RFC 7523 §2.1.
async fn redeem_assertion(
    request: &TokenRequest<'_>,
    resolver: &Arc<Resolver>,
    trace: &mut Trace,
) -> Issued {
    request.call.name_client(&request.params, trace);
    let assertion = GrantAssertion::parse(request.params.required("assertion")?)?;
    Ok(match assertion.purpose {
        Purpose::IdJag => {
            ("Redeemed an ID-JAG", id_jag::redeem(request, resolver, assertion, trace).await?)
        }
        _ => (
            "Got a token as a workload",
            workload::issue(request, resolver, assertion, trace).await?,
        ),
    })
}

/// RFC 8693 §2.
async fn exchange(request: &TokenRequest<'_>, trace: &mut Trace) -> Issued {
    let caller = request.authenticate(None, trace).await?;
    caller.client().check_grant(GrantType::TokenExchange, &mut trace.checks)?;
    let issued = match Exchange::parse(&request.params)? {
        Exchange::Delegation { subject, actor } => (
            "Exchanged a token",
            delegation::exchange(request, &caller, subject, actor, trace).await?,
        ),
        Exchange::IdJag { subject, subject_type } => (
            "Got an ID-JAG",
            identity_provider::exchange(request, &caller, subject, subject_type, trace).await?,
        ),
    };
    request.mark_used(&caller.record).await?;
    Ok(issued)
}
