//! The only code that connects to an address that a client chose (CIMD §10.7).

use std::error::Error as StdError;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use anteroom_core::address::{self, AddressClass};
use anteroom_core::cimd::lifetime::Lifetime;
use anteroom_core::cimd::response::{self, Headers, RETRY};
use anteroom_core::cimd::target;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::policy::Policy;
use anteroom_core::text;
use anteroom_core::time::Timestamp;
use anteroom_store::{Error, Result};
use reqwest::header::{ACCEPT, ACCEPT_ENCODING};
use reqwest::{Client, Proxy};
use tokio::sync::Mutex;
use url::Url;

use super::Resolver;
use super::dns::JudgingResolver;
use super::lanes::{Lane, Lanes};
use crate::context::{Context, RequestError};
use crate::outbound::trusted_roots;

const TIMEOUT: Duration = Duration::from_secs(10);
const KEPT_HEADERS_BYTES: usize = 4 * 1024;
const DECIDING_HEADERS: [&str; 8] = [
    "age",
    "cache-control",
    "content-encoding",
    "content-type",
    "date",
    "expires",
    "location",
    "x-amzn-waf-action",
];

/// A response with status 200.
pub struct Fetched {
    pub headers: Headers,
    /// It is cut off one byte past the limit.
    pub body: Vec<u8>,
    /// `None` through a proxy, which alone knows it.
    pub address: Option<IpAddr>,
    pub at: Timestamp,
    pub lifetime: Lifetime,
}

impl Fetched {
    pub fn fresh_until(&self) -> Timestamp {
        self.at + self.lifetime.span()
    }

    pub fn sender(&self) -> String {
        self.address.map_or_else(|| "the proxy".into(), |address| address.to_string())
    }

    pub fn check_body(&self, url: &str, limit: usize) -> Result<(), Refusal> {
        response::check_uncompressed(url, &self.headers)?;
        response::check_size(url, self.body.len(), limit)
    }

    pub fn check_json(&self, url: &str, limit: usize) -> Result<(), Refusal> {
        response::check_json(url, &self.headers)?;
        self.check_body(url, limit)
    }

    /// Hides the refusal from strangers if a private host served this, since it may quote the body.
    pub fn guard(&self, refusal: Refusal) -> Refusal {
        private_unless_public(self.address, refusal)
    }
}

fn private_unless_public(address: Option<IpAddr>, refusal: Refusal) -> Refusal {
    if address.map(address::classify) == Some(AddressClass::Public) {
        refusal
    } else {
        refusal.private()
    }
}

/// An HTTP client, with the policy that it was built for.
type Built = (Arc<Policy>, Client);

#[derive(Default)]
pub(super) struct Fetcher {
    /// The first is for callers at this machine, and the second for strangers.
    clients: Mutex<[Option<Built>; 2]>,
    lanes: Lanes,
}

impl Resolver {
    pub(super) async fn fetch(
        &self,
        context: &Context,
        url: &Url,
        accept: &str,
        limit: usize,
        lane: Lane,
    ) -> Result<Arc<Fetched>, RequestError> {
        check_url(context, url)?;
        let client = self.client(context).await?;
        let fetch = async {
            let host = url.host_str().unwrap_or_default();
            let _place = self.fetcher.lanes.enter(lane, host).await;
            let request =
                client.get(url.clone()).header(ACCEPT, accept).header(ACCEPT_ENCODING, "identity");
            let mut response =
                request.send().await.map_err(|cause| explain(context, url, &cause))?;
            let address = response
                .remote_addr()
                .map(|peer| peer.ip())
                .filter(|_| context.policy.settings.cimd_proxy.is_none());
            let headers = kept_headers(response.headers());
            response::check_status(url.as_str(), response.status().as_u16(), &headers)
                .map_err(|refusal| private_unless_public(address, refusal))?;

            let mut body = Vec::new();
            while body.len() <= limit
                && let Some(chunk) =
                    response.chunk().await.map_err(|cause| explain(context, url, &cause))?
            {
                body.extend(chunk.iter().take(limit + 1 - body.len()));
            }
            let at = self.clock.now();
            let lifetime = Lifetime::of(&headers, at);
            Ok(Arc::new(Fetched { lifetime, headers, body, address, at }))
        };
        Ok(tokio::time::timeout(TIMEOUT, fetch).await.unwrap_or_else(|_| Err(too_slow(url)))?)
    }

    async fn client(&self, context: &Context) -> Result<Client> {
        let mut clients = self.fetcher.clients.lock().await;
        let slot = &mut clients[usize::from(context.exposed)];
        if let Some((_, client)) =
            slot.as_ref().filter(|(policy, _)| Arc::ptr_eq(policy, &context.policy))
        {
            return Ok(client.clone());
        }
        let (policy, exposed) = (context.policy.clone(), context.exposed);
        // Building reads the system's root certificates from disk.
        let client = tokio::task::spawn_blocking(move || build(policy, exposed))
            .await
            .map_err(Error::internal)??;
        Ok(slot.insert((context.policy.clone(), client)).1.clone())
    }
}

/// `io::Error::source` skips the error that it wraps.
fn cause_of<'a>(error: &'a (dyn StdError + 'static)) -> Option<&'a (dyn StdError + 'static)> {
    match error.downcast_ref::<std::io::Error>() {
        Some(io) => io.get_ref().map(|inner| inner as &dyn StdError),
        None => error.source(),
    }
}

/// The headers that checks read come first, so that no number of others can push them out.
fn kept_headers(all: &reqwest::header::HeaderMap) -> Headers {
    let decides = |name: &str| name.ends_with("-mitigated") || DECIDING_HEADERS.contains(&name);
    let mut fields: Vec<_> = all
        .iter()
        .filter(|(name, _)| *name != "set-cookie")
        .map(|(name, value)| {
            let value = String::from_utf8_lossy(value.as_bytes());
            (text::clip(name.as_str(), 100), text::clip(&value, 500))
        })
        .collect();
    fields.sort_by_key(|(name, _)| !decides(name));
    let mut bytes = 0;
    fields.retain(|(name, value)| {
        bytes += name.len() + value.len() + 8;
        bytes <= KEPT_HEADERS_BYTES
    });
    Headers(fields)
}

fn build(policy: Arc<Policy>, exposed: bool) -> Result<Client> {
    // Either call makes reqwest ignore the proxies of the environment.
    let builder = match &policy.settings.cimd_proxy {
        Some(proxy) => {
            Client::builder().proxy(Proxy::all(proxy.url().clone()).map_err(Error::internal)?)
        }
        None => Client::builder().no_proxy(),
    };
    builder
        .user_agent(concat!("Anteroom/", env!("CARGO_PKG_VERSION")))
        .tls_certs_only(trusted_roots(&policy.settings)?)
        .dns_resolver(JudgingResolver { policy, exposed })
        // The timeout is divided among a host's addresses, so that a dead one does not use it all.
        .connect_timeout(TIMEOUT)
        .redirect(reqwest::redirect::Policy::none())
        .pool_max_idle_per_host(0)
        .no_gzip()
        .no_brotli()
        .no_deflate()
        .no_zstd()
        .build()
        .map_err(Error::internal)
}

fn too_slow(url: &Url) -> Refusal {
    let description = format!("Fetching {url} took more than {} seconds.", TIMEOUT.as_secs());
    Reason::FetchTimeout.because(description).retry_after(RETRY).private()
}

/// Whether a cached response could be fetched now, by this caller.
pub(super) fn may_reuse(context: &Context, url: &Url, fetched: &Fetched) -> bool {
    let host = url.host_str().unwrap_or_default();
    check_url(context, url).is_ok()
        && fetched.address.is_none_or(|address| {
            address::permit(host, address, &context.policy.settings, context.exposed).is_ok()
        })
}

fn check_url(context: &Context, url: &Url) -> Result<(), Refusal> {
    target::check(url, &context.policy.settings, context.exposed)?;
    target::check_online(url, &context.policy.settings)
}

fn explain(context: &Context, url: &Url, error: &reqwest::Error) -> Refusal {
    let causes: Vec<_> =
        std::iter::successors(Some(error as &dyn StdError), |&error| cause_of(error)).collect();
    if let Some(refusal) = causes.iter().find_map(|cause| cause.downcast_ref::<Refusal>()) {
        return refusal.clone();
    }
    if error.is_timeout() {
        return too_slow(url);
    }
    let host = url.host_str().unwrap_or_default();
    let settings = &context.policy.settings;
    let root = causes.last().map(ToString::to_string).unwrap_or_default();
    let tls = causes.iter().find_map(|cause| cause.downcast_ref::<rustls::Error>());
    let refusal = match (tls, &settings.cimd_proxy) {
        (Some(tls), _) => Reason::FetchTls.because(format!("TLS with {host} failed: {tls}.")),
        (None, Some(proxy)) => Reason::FetchProxy
            .because(format!("The connection to {host} through {proxy} failed: {root}."))
            .retry_after(RETRY),
        (None, None) => Reason::FetchConnection
            .because(format!("The connection to {host} failed: {root}."))
            .retry_after(RETRY),
    };
    // With no private host allowed and no proxy, only a public address can have been tried.
    if settings.cimd_private_hosts.is_empty() && settings.cimd_proxy.is_none() {
        refusal
    } else {
        refusal.private()
    }
}
