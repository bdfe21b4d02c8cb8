//! Every route of the OAuth port. None of them reaches `admin`.

use anteroom_core::explain::Reason;
use axum::http::StatusCode;
use axum::response::IntoResponse;

use super::cors::Origins;
use super::reply::{self, Refusals};
use super::{Answer, Call, Handler, path};
use crate::activity::Trace;
use crate::types::Endpoint;
use crate::{dcr, mcp, oauth};

pub(super) struct Route {
    pub path: &'static str,
    /// Any, if empty.
    pub methods: &'static [&'static str],
    pub endpoint: Endpoint,
    pub origins: Origins,
    pub refusals: Refusals,
    /// Whether a caller whose token this server signed may send more than others.
    pub takes_large_bodies: bool,
    pub handler: Handler,
}

macro_rules! route {
    ($($method:ident)* $path:literal, $endpoint:ident, $origins:ident, $refusals:ident, $handler:path) => {
        Route {
            path: $path,
            methods: &[$(stringify!($method)),*],
            endpoint: Endpoint::$endpoint,
            origins: Origins::$origins,
            refusals: Refusals::$refusals,
            takes_large_bodies: false,
            handler: |call, trace| Box::pin($handler(call, trace)),
        }
    };
}

#[rustfmt::skip]
static ROUTES: &[Route] = &[
    route!(GET "/.well-known/oauth-authorization-server", Discovery, Any, Json, oauth::discovery),
    route!(GET "/.well-known/openid-configuration", Discovery, Any, Json, oauth::discovery),
    route!(GET "/jwks", Keys, Any, Json, oauth::jwks),
    route!(POST "/register", Register, Any, Json, dcr::register),
    route!(GET PUT DELETE "/register/{id}", Register, Any, Json, dcr::manage),
    route!(GET POST "/authorize", Authorize, Navigation, Page, oauth::authorize),
    route!(POST "/authorize/sign-in", SignIn, Own, Page, oauth::sign_in),
    route!(POST "/authorize/consent", Consent, Own, Page, oauth::consent),
    route!(POST "/token", Token, Any, Json, oauth::token),
    route!(POST "/revoke", Revoke, Any, Json, oauth::revoke),
    route!(POST "/introspect", Introspect, Any, Json, oauth::introspect),
    route!(GET POST "/userinfo", Userinfo, Any, Json, oauth::userinfo),
    route!(GET "/.well-known/oauth-protected-resource", ResourceMetadata, Any, Json, mcp::sample::metadata),
    route!(GET "/.well-known/oauth-protected-resource/mcp", ResourceMetadata, Any, Json, mcp::sample::metadata),
    route!(GET POST DELETE "/mcp", Mcp, Loopback, Json, mcp::sample::serve),
    route!(GET "/.well-known/oauth-protected-resource/gateway/{name}", ResourceMetadata, Any, Json, mcp::gateway::metadata),
    Route { takes_large_bodies: true, ..route!(GET POST DELETE "/gateway/{name}", Mcp, Loopback, Json, mcp::gateway::serve) },
    route!(GET "/", Other, Navigation, Page, oauth::pages::home),
    route!(GET "/pages.css", Other, Navigation, Json, oauth::pages::stylesheet),
    route!(GET "/logos/{sha256}", Other, Navigation, Json, oauth::pages::logo),
    route!(GET "/favicon.ico", Other, Navigation, Json, nothing),
    route!(GET "/healthz", Other, Any, Json, health),
];

static UNKNOWN: Route = route!("", Other, Any, Json, unknown);

/// A route's last segment may be a `{parameter}`.
pub(super) fn find(path: &str) -> &'static Route {
    let is_at = |route: &&Route| match route.path.split_once('{') {
        Some((start, _)) => path.strip_prefix(start).is_some_and(|rest| !rest.contains('/')),
        None => route.path == path,
    };
    ROUTES.iter().find(is_at).unwrap_or(&UNKNOWN)
}

/// Each method and path of the OAuth port.
pub fn routes() -> impl Iterator<Item = (&'static str, &'static str)> {
    ROUTES.iter().flat_map(|route| route.methods.iter().map(|&method| (method, route.path)))
}

async fn health(_: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    Ok(reply::json(StatusCode::OK, serde_json::json!({ "status": "ok" })))
}

async fn nothing(_: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    Ok(StatusCode::NO_CONTENT.into_response())
}

async fn unknown(call: &Call, _: &mut Trace) -> Answer {
    let sent = call.head.uri.path();
    let refusal = Reason::RequestNoRoute.because(format!("There is nothing at {sent}.")).sent(sent);
    Err(match path::meant(call.path()) {
        Some((meant, cause)) => refusal
            .expected(meant)
            .caused_by(cause, format!("Use {}.", call.policy.issuer.url(meant))),
        None => refusal,
    })
}
