//! Which headers cross a gateway. The server behind it trusts the gateway, so nothing passes by which
//! a caller could speak as a proxy, or say who or where it is.

use anteroom_core::json;
use anteroom_engine::tokens::Claims;
use anteroom_store::Error;
use axum::http::header::CONNECTION;
use axum::http::{HeaderMap, HeaderValue};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::http::{Call, FORWARDING_HEADERS};

/// Of one connection, not of the message (RFC 9110 §7.6.1).
#[rustfmt::skip]
const HOP_BY_HOP: [&str; 10] = [
    "connection", "content-length", "expect", "keep-alive", "proxy-authorization",
    "proxy-connection", "te", "trailer", "transfer-encoding", "upgrade",
];
/// A name that ends in `-` stands for all that begin so.
#[rustfmt::skip]
const KEPT_FROM_SERVER: &[&str] = &[
    // The caller's credentials, and what describes its request to this server.
    "accept-encoding", "authorization", "cookie", "dpop", "host", "origin", "proxy",
    // How proxies that authenticate name the user.
    "cf-access-", "client-cert", "client-cert-chain", "remote-", "x-amzn-oidc-", "x-anteroom-",
    "x-auth-request-", "x-authenticated-", "x-authentik-", "x-client-cert", "x-goog-authenticated-",
    "x-goog-iap-", "x-ms-client-principal", "x-ms-client-principal-", "x-remote-", "x-ssl-client-",
    "x-webauth-",
    "client-ip", "ngrok-auth-", "oidc-", "ssl-client-", "x-appengine-", "x-consumer-", "x-envoy-",
    "x-pomerium-",
    // What makes frameworks see another request than the one that was judged.
    "x-host", "x-http-method", "x-http-method-override", "x-method-override",
    "x-middleware-subrequest", "x-rewrite-url",
];
const KEPT_FROM_CALLER: [&str; 3] = ["set-cookie", "www-authenticate", "access-control-"];

/// A subject may hold what a header cannot. All that is not ASCII is escaped too.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%');

pub(super) fn for_server(call: &Call, claims: &Claims) -> Result<HeaderMap, Error> {
    let mut headers = passed_on(&call.head.headers, KEPT_FROM_SERVER);
    let is_forwarding =
        |name: &str| FORWARDING_HEADERS.iter().any(|start| dashed(name).starts_with(start));
    for name in call.head.headers.keys().filter(|name| is_forwarding(name.as_str())) {
        headers.remove(name);
    }
    for (name, value) in [
        ("x-anteroom-subject", &utf8_percent_encode(&claims.sub, ESCAPED).to_string()),
        ("x-anteroom-client", &claims.client_id),
        ("x-anteroom-scope", &claims.scope.to_string()),
        ("x-anteroom-claims", &json::ascii(&claims.custom().into())),
    ] {
        headers.insert(name, HeaderValue::from_str(value).map_err(Error::internal)?);
    }
    Ok(headers)
}

pub(super) fn for_caller(headers: &HeaderMap) -> HeaderMap {
    passed_on(headers, &KEPT_FROM_CALLER)
}

/// CGI servers and their like cannot tell `-` from `_`, and some not from any other sign.
pub(super) fn dashed(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}

fn passed_on(headers: &HeaderMap, kept_back: &[&str]) -> HeaderMap {
    let of_connection = headers.get_all(CONNECTION).iter().flat_map(|value| value.to_str());
    let of_connection: Vec<_> = of_connection.flat_map(anteroom_core::text::items).collect();
    let passes = |name: &str| {
        let name = dashed(name);
        let is_named = |listed: &&str| {
            name.eq_ignore_ascii_case(listed) || listed.ends_with('-') && name.starts_with(listed)
        };
        !HOP_BY_HOP.iter().chain(kept_back).chain(&of_connection).any(is_named)
    };
    let passing = headers.iter().filter(|(name, _)| passes(name.as_str()));
    passing.map(|(name, value)| (name.clone(), value.clone())).collect()
}
