//! A request as a handler sees it: its caller, headers, parameters and body.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use anteroom_core::address::is_loopback_name;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::paths;
use anteroom_core::policy::{Policy, caller_address};
use anteroom_core::request::credentials::{Credentials, under_scheme};
use anteroom_core::request::{Params, dpop};
use anteroom_core::settings::Settings;
use anteroom_core::time::Timestamp;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::ClientRequest;
use anteroom_engine::context::Context;
use anteroom_store::tables::Actor;
use axum::body::{Body, Bytes, HttpBody};
use axum::http::Method;
use axum::http::request::Parts;
use axum::http::uri::Authority;
use futures_util::TryStreamExt;
use ipnet::Ipv6Net;
use mime::Mime;
use tokio_util::sync::CancellationToken;

use super::path;

const BODY_TIMEOUT: Duration = Duration::from_secs(15);

/// Prefixes of the headers that proxies and tunnels add. Only these tell a tunnel that rewrites
/// Host from a caller on loopback.
#[rustfmt::skip]
pub const FORWARDING_HEADERS: [&str; 15] = [
    "cdn-loop", "cf-connecting-ip", "cf-ray", "fastly-client-ip", "fly-client-ip", "forwarded",
    "tailscale-", "true-client-ip", "via", "x-client-ip", "x-cluster-client-ip",
    "x-envoy-external-address", "x-forwarded", "x-original", "x-real-ip",
];

/// One request. It dereferences to its [`Context`], which is all that the services see of it.
pub struct Call {
    context: Context,
    pub head: Parts,
    pub body: Bytes,
    pub address: IpAddr,
    /// Whether it came through a proxy or a tunnel.
    pub forwarded: bool,
    /// Whether it came to where the token profile or the issuer's path puts its route.
    pub is_at_moved_route: bool,
    path: String,
}

impl Deref for Call {
    type Target = Context;

    fn deref(&self) -> &Context {
        &self.context
    }
}

/// The name in a Host header, without its port.
pub fn host_name(header: &str) -> Option<String> {
    let authority = header.parse::<Authority>().ok().filter(|_| !header.contains('@'))?;
    Some(authority.host().to_owned())
}

/// Parameters are not looked at, so that a malformed one does not hide the type.
pub fn is_media_type(header: &str, expected: &Mime) -> bool {
    let essence = header.split_once(';').map_or(header, |(essence, _)| essence);
    essence.trim().parse::<Mime>().is_ok_and(|sent| sent == *expected)
}

impl Call {
    pub fn new(head: Parts, policy: Arc<Policy>, now: Timestamp) -> Self {
        let peer = head.extensions.get().map_or(Ipv4Addr::UNSPECIFIED.into(), SocketAddr::ip);
        // An unreadable line still counts as a hop, or one that the caller wrote would be trusted.
        let lines = head.headers.get_all("x-forwarded-for").iter();
        let hops: Vec<_> = lines.map(|line| String::from_utf8_lossy(line.as_bytes())).collect();
        let is_forwarding = |name: &str| FORWARDING_HEADERS.iter().any(|it| name.starts_with(it));
        let forwarded = head.headers.keys().any(|name| is_forwarding(name.as_str()));
        let address = caller_address(peer, &hops.join(","), &policy.settings.trusted_proxies);
        let exposed = forwarded || policy.settings.exposure().is_some();
        let plain = path::plain(head.uri.path());
        let moved = policy.route_at(&plain);
        let context = Context { policy, now, exposed, actor: Actor::Client(address) };
        Self {
            context,
            path: moved.map_or(plain, str::to_owned),
            is_at_moved_route: moved.is_some(),
            body: Bytes::new(),
            head,
            address,
            forwarded,
        }
    }

    /// The settings, to be changed for this one request.
    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut Arc::make_mut(&mut self.context.policy).settings
    }

    pub fn check_host(&self) -> Result<(), Refusal> {
        let sent = self.host();
        // Two Host headers are refused, since servers differ on which one counts (RFC 9112 §3.2).
        let is_single = self.head.headers.get_all("host").iter().count() == 1;
        if is_single && host_name(sent).is_some_and(|name| self.policy.accepts_host(&name)) {
            return Ok(());
        }
        Err(Reason::RequestForeignHost
            .because(format!("This server does not answer to the host {sent}."))
            .sent(sent)
            .expected("the issuer's host, a loopback name or an extra host"))
    }

    pub async fn read_body(&mut self, body: Body, limit: usize) -> Result<(), Refusal> {
        if body.is_end_stream() {
            return Ok(());
        }
        let incomplete =
            || Reason::RequestIncomplete.because("The request's body did not arrive whole.");
        let read = async {
            let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
            while let Some(chunk) = chunks.try_next().await.map_err(|_| incomplete())? {
                bytes.extend_from_slice(&chunk);
                if bytes.len() > limit {
                    let description = format!("The body is larger than {limit} bytes.");
                    return Err(Reason::RequestTooLarge.because(description));
                }
            }
            Ok(bytes)
        };
        let bytes = tokio::time::timeout(BODY_TIMEOUT, read).await;
        self.body = bytes.map_err(|_| incomplete())??.into();
        Ok(())
    }

    /// A token that is cancelled when the listener that took this request closes.
    pub fn closing(&self) -> CancellationToken {
        self.head.extensions.get().cloned().unwrap_or_default()
    }

    /// The path in its plain spelling. `head.uri` has it as it was sent.
    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.headers.get(name)?.to_str().ok()
    }

    pub fn host(&self) -> &str {
        self.header("host").unwrap_or_default()
    }

    /// The origin that the caller used. Clients insist that a resource is the URL they called
    /// (RFC 9728 §3.3), and `127.0.0.1` is as good a name for this server as `localhost`.
    pub fn origin(&self) -> String {
        let (policy, issuer) = (&self.policy, &self.policy.issuer);
        let is_direct = self.host().parse::<Authority>().is_ok_and(|sent| {
            // Under a public issuer, a loopback Host may be a tunnel's rewriting.
            sent.host() != issuer.host()
                && (!is_loopback_name(sent.host()) || issuer.is_loopback())
                && policy.is_own_address(sent.host(), sent.port_u16())
        });
        if is_direct && !self.forwarded {
            format!("{}://{}", policy.settings.scheme(), self.host())
        } else {
            issuer.origin().into()
        }
    }

    /// The token under the scheme `DPoP`.
    pub fn bound_token(&self) -> Option<&str> {
        under_scheme(dpop::SCHEME, self.header("authorization"))
    }

    pub fn access_token(&self) -> Option<&str> {
        self.bearer().or(self.bound_token())
    }

    pub fn bearer(&self) -> Option<&str> {
        under_scheme("Bearer", self.header("authorization"))
    }

    /// What the path has in place of the parameter of `template`.
    pub fn parameter(&self, template: &str) -> &str {
        paths::parameter(template, &self.path).unwrap_or_default()
    }

    pub fn client_request<'a>(&'a self, params: &'a Params) -> ClientRequest<'a> {
        ClientRequest {
            context: self,
            path: &self.path,
            authorization: self.header("authorization"),
            params,
            is_early_poll: false,
        }
    }

    /// Notes which client the request claims to come from, before that is checked.
    pub fn name_client(&self, params: &Params, trace: &mut Trace) {
        if let Ok(credentials) = Credentials::from_request(self.header("authorization"), params) {
            trace.set_client_id(&credentials.client_id);
        }
    }

    pub fn query(&self) -> Result<Params, Refusal> {
        Ok(Params::parse(self.head.uri.query().unwrap_or_default().as_bytes())?
            .read_as(self.policy.settings.token_profile))
    }

    /// The form of a POST, or else the query.
    pub fn params(&self) -> Result<Params, Refusal> {
        if self.head.method == Method::POST { self.form() } else { self.query() }
    }

    pub fn form(&self) -> Result<Params, Refusal> {
        let expected = mime::APPLICATION_WWW_FORM_URLENCODED;
        if let Some(sent) =
            self.header("content-type").filter(|sent| !is_media_type(sent, &expected))
        {
            let description = format!("The body is {sent}, not a form.");
            return Err(Reason::RequestContentType
                .because(description)
                .sent(sent)
                .expected(expected));
        }
        Ok(Params::parse(&self.body)?
            .read_as(self.policy.settings.token_profile)
            .beside_query(self.head.uri.query().unwrap_or_default()))
    }

    /// The caller's key for rate limits. One subscriber has a whole IPv6 /64.
    pub fn network(&self) -> String {
        match self.address {
            IpAddr::V6(ip) if !ip.is_loopback() => Ipv6Net::new_assert(ip, 64).trunc().to_string(),
            ip => ip.to_string(),
        }
    }
}
