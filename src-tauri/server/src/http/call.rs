use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::limits;
use anteroom_core::policy::{Policy, caller_address};
use anteroom_core::request::Params;
use anteroom_core::request::credentials::under_scheme;
use anteroom_core::time::Timestamp;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::request::Parts;
use axum::http::uri::Authority;
use futures_util::TryStreamExt;
use ipnet::Ipv6Net;
use tokio_util::sync::CancellationToken;

use super::path;
use super::places::Place;
use crate::app::App;
use crate::cimd::Context;
use crate::store::{Actor, Author};
use crate::tokens::access::Claims;

const BODY_TIMEOUT: Duration = Duration::from_secs(15);

/// How the headers that proxies and tunnels add begin. A tunnel that rewrites Host looks like
/// loopback but for these.
#[rustfmt::skip]
pub(crate) const FORWARDING_HEADERS: [&str; 15] = [
    "cdn-loop", "cf-connecting-ip", "cf-ray", "fastly-client-ip", "fly-client-ip", "forwarded",
    "tailscale-", "true-client-ip", "via", "x-client-ip", "x-cluster-client-ip",
    "x-envoy-external-address", "x-forwarded", "x-original", "x-real-ip",
];

/// One request, with the time and the policy that hold for all of it.
pub(crate) struct Call {
    pub app: Arc<App>,
    pub policy: Arc<Policy>,
    pub now: Timestamp,
    pub began: Instant,
    pub head: Parts,
    path: String,
    pub body: Bytes,
    pub address: IpAddr,
    pub forwarded: bool,
    /// Whether the caller may be a stranger, and not someone at this machine.
    pub exposed: bool,
}

/// The name in a Host header, without its port.
pub(crate) fn host_name(header: &str) -> Option<String> {
    let authority = header.parse::<Authority>().ok().filter(|_| !header.contains('@'))?;
    Some(authority.host().to_owned())
}

impl Call {
    pub(super) fn begin(app: Arc<App>, request: Request) -> (Self, Body) {
        let (head, body) = request.into_parts();
        let policy = app.policy();
        let peer = head.extensions.get().map_or(Ipv4Addr::UNSPECIFIED.into(), SocketAddr::ip);
        // A line that cannot be read still counts as a hop, or the caller's own would move up.
        let lines = head.headers.get_all("x-forwarded-for").iter();
        let hops: Vec<_> = lines.map(|line| String::from_utf8_lossy(line.as_bytes())).collect();
        let forwarded = head
            .headers
            .keys()
            .any(|name| FORWARDING_HEADERS.iter().any(|start| name.as_str().starts_with(start)));
        let call = Self {
            now: app.clock.now(),
            began: Instant::now(),
            address: caller_address(peer, &hops.join(","), &policy.settings.trusted_proxies),
            exposed: forwarded || policy.settings.exposure().is_some(),
            path: path::plain(head.uri.path()),
            body: Bytes::new(),
            forwarded,
            head,
            policy,
            app,
        };
        (call, body)
    }

    pub(super) fn check_host(&self) -> Result<(), Refusal> {
        let sent = self.host();
        // Readers differ on which of two counts (RFC 9112 §3.2).
        let is_single = self.head.headers.get_all("host").iter().count() == 1;
        if is_single && host_name(sent).is_some_and(|name| self.policy.accepts_host(&name)) {
            return Ok(());
        }
        Err(Reason::RequestForeignHost
            .because(format!("This server does not answer to the host {sent}."))
            .sent(sent)
            .expected("the issuer's host, a loopback name or an extra host"))
    }

    pub(super) async fn read_body(
        &mut self,
        body: Body,
        may_be_large: bool,
    ) -> Result<(), Refusal> {
        if body.is_end_stream() {
            return Ok(());
        }
        let incomplete =
            || Reason::RequestIncomplete.because("The request's body did not arrive whole.");
        let read = async {
            let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
            let mut limit = limits::BODY_BYTES;
            while let Some(chunk) = chunks.try_next().await.map_err(|_| incomplete())? {
                bytes.extend_from_slice(&chunk);
                if bytes.len() > limit && may_be_large && self.bears_our_signature().await {
                    limit = limits::MCP_BODY_BYTES;
                }
                if bytes.len() > limit {
                    let description = format!("The body is larger than {limit} bytes.");
                    return Err(Reason::RequestTooLarge.because(description));
                }
            }
            Ok(bytes)
        };
        let place = self.head.extensions.get::<Arc<Place>>();
        place.inspect(|place| place.wait_for_peer());
        let bytes = tokio::time::timeout(BODY_TIMEOUT, read).await;
        place.inspect(|place| place.work());
        self.body = bytes.map_err(|_| incomplete())??.into();
        Ok(())
    }

    async fn bears_our_signature(&self) -> bool {
        let (Some(token), Ok(keys)) = (self.bearer(), self.app.keys().await) else { return false };
        Claims::read(token, &keys, self.now, &mut Checks::default()).is_ok()
    }

    /// Cancelled when the listener that took this request closes.
    pub fn closing(&self) -> CancellationToken {
        self.head.extensions.get().cloned().unwrap_or_default()
    }

    /// In its plain spelling. `head.uri` has it as it was sent.
    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.headers.get(name)?.to_str().ok()
    }

    pub fn host(&self) -> &str {
        self.header("host").unwrap_or_default()
    }

    pub fn bearer(&self) -> Option<&str> {
        under_scheme("Bearer", self.header("authorization"))
    }

    pub fn query(&self) -> Result<Params, Refusal> {
        Params::parse(self.head.uri.query().unwrap_or_default().as_bytes())
    }

    pub fn form(&self) -> Result<Params, Refusal> {
        let expected = "application/x-www-form-urlencoded";
        let sent = self.header("content-type").unwrap_or(expected);
        if !sent
            .split(';')
            .next()
            .is_some_and(|essence| essence.trim().eq_ignore_ascii_case(expected))
        {
            let description = format!("The body is {sent}, not a form.");
            return Err(Reason::RequestContentType
                .because(description)
                .sent(sent)
                .expected(expected));
        }
        Ok(Params::parse(&self.body)?.beside_query(self.head.uri.query().unwrap_or_default()))
    }

    /// As much of a refusal as this caller may know.
    pub fn disclose(&self, refusal: Refusal) -> Refusal {
        if self.exposed { refusal.for_strangers() } else { refusal }
    }

    pub fn needs_password(&self) -> bool {
        self.exposed && !self.policy.settings.insecure_open_sign_in
    }

    /// What a rate limit counts the caller as. One subscriber has a whole IPv6 /64.
    pub fn network(&self) -> String {
        match self.address {
            IpAddr::V6(ip) if !ip.is_loopback() => Ipv6Net::new_assert(ip, 64).trunc().to_string(),
            ip => ip.to_string(),
        }
    }

    pub fn author(&self) -> Author {
        Author { actor: Actor::Client(self.address), at: self.now }
    }

    pub fn fetching(&self) -> Context {
        Context {
            app: self.app.clone(),
            policy: self.policy.clone(),
            exposed: self.exposed,
            actor: Actor::Client(self.address),
        }
    }
}
