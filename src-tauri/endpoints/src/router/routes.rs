//! Every route of the OAuth port, with the services that its handler uses.

use anteroom_core::{limits, paths};
use anteroom_engine::activity::Trace;
use anteroom_store::tables::Endpoint;
use futures_util::future::BoxFuture;

use super::Services;
use crate::http::{Answer, Call, Origins};
use crate::{authorize, discovery, mcp, register, site, token};

type Handler = for<'a> fn(&'a Services, &'a Call, &'a mut Trace) -> BoxFuture<'a, Answer>;

pub(super) struct Route {
    /// An empty list allows every method.
    pub methods: &'static [&'static str],
    pub path: &'static str,
    /// How Activity files its requests.
    pub endpoint: Endpoint,
    pub origins: Origins,
    pub refusals: Refusals,
    /// The largest body for a caller whose token this server signed.
    pub signed_in_body_bytes: usize,
    pub handler: Handler,
}

/// How a route words a refusal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Refusals {
    Page,
    Json,
    /// JSON, with a 401 for a client that fails to authenticate in any way (RFC 7662 §2.3).
    Json401,
}

/// A handler takes the services that are named here, then the call and its trace.
macro_rules! route {
    ([$($method:ident),*] $path:expr, $endpoint:ident, $origins:ident, $refusals:ident,
     $($handler:ident)::+ ($($service:ident),*)) => {
        Route {
            methods: &[$(stringify!($method)),*],
            path: $path,
            endpoint: Endpoint::$endpoint,
            origins: Origins::$origins,
            refusals: Refusals::$refusals,
            signed_in_body_bytes: limits::BODY_BYTES,
            handler: |Services { $($service,)* .. }, call, trace| {
                Box::pin($($handler)::+($($service,)* call, trace))
            },
        }
    };
}

#[rustfmt::skip]
static ROUTES: &[Route] = &[
    route!([GET] paths::OAUTH_METADATA, Discovery, Any, Json, discovery::metadata(store)),
    route!([GET] paths::OPENID_METADATA, Discovery, Any, Json, discovery::metadata(store)),
    route!([GET] paths::JWKS, Keys, Any, Json, discovery::jwks(keyring)),

    route!([POST] paths::REGISTER, Register, Any, Json, register::register(registrar, resolver)),
    route!([GET, PUT, DELETE] paths::REGISTRATION, Register, Any, Json, register::manage(store, registrar, resolver)),

    route!([GET, POST] paths::AUTHORIZE, Authorize, Navigation, Page, authorize::authorize(sign_ins)),
    route!([POST] paths::SIGN_IN, SignIn, Own, Page, authorize::sign_in(sign_ins)),
    route!([POST] paths::CONSENT, Consent, Own, Page, authorize::consent(sign_ins)),
    route!([POST] paths::PAR, Par, Any, Json, authorize::push(sign_ins, tokens)),
    route!([POST] paths::DEVICE_AUTHORIZATION, DeviceAuthorization, Any, Json, authorize::authorize_device(clients, devices)),
    route!([GET] paths::DEVICE, Authorize, Navigation, Page, authorize::verify_device(sign_ins)),
    route!([GET, POST] paths::LOGOUT, Logout, Navigation, Page, authorize::logout(sign_ins)),
    route!([POST] paths::CONFIRM_LOGOUT, Logout, Own, Page, authorize::confirm_logout(sign_ins)),

    route!([POST] paths::TOKEN, Token, Any, Json, token::token(store, clients, tokens, resolver, devices)),
    route!([POST] paths::REVOKE, Revoke, Any, Json, token::revoke(store, clients, tokens)),
    route!([POST] paths::INTROSPECT, Introspect, Any, Json401, token::introspect(store, clients, tokens)),
    route!([GET, POST] paths::USERINFO, Userinfo, Any, Json, token::userinfo(store, tokens)),

    route!([GET] paths::RESOURCE_METADATA, ResourceMetadata, Any, Json, mcp::sample::metadata()),
    route!([GET] paths::MCP_METADATA, ResourceMetadata, Any, Json, mcp::sample::metadata()),
    route!([GET] paths::MOVED_MCP_METADATA, ResourceMetadata, Any, Json, mcp::sample::metadata()),
    route!([GET, POST, DELETE] paths::MCP, Mcp, Loopback, Json, mcp::sample::serve(tokens, notes)),
    route!([GET] paths::GATEWAY_METADATA, ResourceMetadata, Any, Json, mcp::gateway::metadata(store)),
    Route {
        signed_in_body_bytes: limits::MCP_BODY_BYTES,
        ..route!([GET, POST, DELETE] paths::GATEWAY, Mcp, Loopback, Json, mcp::gateway::serve(gateways))
    },

    route!([GET] paths::HOME, Other, Navigation, Json, site::home()),
    route!([GET] paths::STYLESHEET, Other, Navigation, Json, site::stylesheet()),
    route!([GET] paths::LOGO, Other, Navigation, Json, site::logo(resolver)),
    route!([GET] paths::FAVICON, Other, Navigation, Json, site::favicon()),
    route!([GET] paths::HEALTH, Other, Any, Json, site::health(copies)),
];

/// It answers for every path that no route has.
pub(super) static UNKNOWN: Route = route!([] "unknown", Other, Any, Json, site::unknown());

pub(super) fn find(path: &str) -> Option<&'static Route> {
    ROUTES.iter().find(|route| route.path == path || paths::parameter(route.path, path).is_some())
}

/// Each method and path of the OAuth port.
pub fn routes() -> impl Iterator<Item = (&'static str, &'static str)> {
    ROUTES.iter().flat_map(|route| route.methods.iter().map(|&method| (method, route.path)))
}
