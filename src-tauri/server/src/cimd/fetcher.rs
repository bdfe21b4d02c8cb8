//! The only code that connects to an address that a client chose (CIMD §10.7).

use std::error::Error as StdError;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use anteroom_core::address::{self, AddressClass};
use anteroom_core::cimd::lifetime::Lifetime;
use anteroom_core::cimd::response::{self, Headers, RETRY};
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::policy::Policy;
use anteroom_core::text;
use anteroom_core::time::Timestamp;
use reqwest::Client;
use reqwest::header::{ACCEPT, ACCEPT_ENCODING};
use tokio::sync::Mutex;
use url::{Host, Url};

use super::Context;
use super::dns::JudgingResolver;
use super::lanes::{Lane, Lanes};
use crate::{Error, Result, tls};

const TIMEOUT: Duration = Duration::from_secs(10);
const KEPT_HEADERS: usize = 50;

/// A response with status 200.
pub(crate) struct Fetched {
    pub headers: Headers,
    /// One byte past the limit at most.
    pub body: Vec<u8>,
    pub address: IpAddr,
    pub at: Timestamp,
    pub lifetime: Lifetime,
}

impl Fetched {
    pub fn fresh_until(&self) -> Timestamp {
        self.at + self.lifetime.span()
    }

    pub fn check_body(&self, url: &str, limit: usize) -> Result<(), Refusal> {
        response::check_uncompressed(url, &self.headers)?;
        response::check_size(url, self.body.len(), limit)
    }

    pub fn check_json(&self, url: &str, limit: usize) -> Result<(), Refusal> {
        response::check_json(url, &self.headers)?;
        self.check_body(url, limit)
    }

    /// What a private host served is not for strangers, not even as the reason for a refusal.
    pub fn guard(&self, refusal: Refusal) -> Refusal {
        private_unless_public(self.address, refusal)
    }
}

fn private_unless_public(address: IpAddr, refusal: Refusal) -> Refusal {
    if address::classify(address) == AddressClass::Public { refusal } else { refusal.private() }
}

/// An HTTP client, with the policy that it was built for.
type Built = (Arc<Policy>, Client);

#[derive(Default)]
pub(super) struct Fetcher {
    /// For callers at this machine and for strangers.
    clients: Mutex<[Option<Built>; 2]>,
    lanes: Lanes,
}

impl Context {
    pub(super) async fn fetch(
        &self,
        url: &Url,
        accept: &str,
        limit: usize,
        lane: Lane,
    ) -> Result<Arc<Fetched>, Refusal> {
        self.check_url(url)?;
        let client = self.client().await?;
        let fetch = async {
            let host = url.host_str().unwrap_or_default();
            let _place = self.app.resolver.fetcher.lanes.enter(lane, host).await;
            let request =
                client.get(url.clone()).header(ACCEPT, accept).header(ACCEPT_ENCODING, "identity");
            let mut response = request.send().await.map_err(|cause| self.explain(url, &cause))?;
            let address = response
                .remote_addr()
                .ok_or_else(|| Error::internal("a response came from no address"))?
                .ip();
            let headers = kept_headers(response.headers());
            response::check_status(url.as_str(), response.status().as_u16(), &headers)
                .map_err(|refusal| private_unless_public(address, refusal))?;

            let mut body = Vec::new();
            while body.len() <= limit
                && let Some(chunk) =
                    response.chunk().await.map_err(|cause| self.explain(url, &cause))?
            {
                body.extend(chunk.iter().take(limit + 1 - body.len()));
            }
            let at = self.app.clock.now();
            Ok(Arc::new(Fetched {
                lifetime: Lifetime::of(&headers, at),
                headers,
                body,
                address,
                at,
            }))
        };
        tokio::time::timeout(TIMEOUT, fetch).await.unwrap_or_else(|_| Err(too_slow(url)))
    }

    /// Whether a cached response could be fetched now, by this caller.
    pub(super) fn may_reuse(&self, url: &Url, fetched: &Fetched) -> bool {
        let host = url.host_str().unwrap_or_default();
        self.check_url(url).is_ok()
            && address::permit(host, fetched.address, &self.policy.settings, self.exposed).is_ok()
    }

    fn check_url(&self, url: &Url) -> Result<(), Refusal> {
        let settings = &self.policy.settings;
        let http_is_allowed = settings.cimd_allow_insecure_fetch && !self.exposed;
        let has_credentials = !url.username().is_empty() || url.password().is_some();
        if has_credentials
            || !(url.scheme() == "https" || url.scheme() == "http" && http_is_allowed)
        {
            return Err(Reason::FetchScheme
                .because(format!("{url} is not a plain https URL."))
                .sent(url));
        }
        // An address in the URL never reaches the resolver. Parsing has undone odd spellings.
        let literal = match url.host() {
            Some(Host::Ipv4(ip)) => IpAddr::from(ip),
            Some(Host::Ipv6(ip)) => ip.into(),
            _ => return Ok(()),
        };
        address::permit(url.host_str().unwrap_or_default(), literal, settings, self.exposed)
    }

    async fn client(&self) -> Result<Client> {
        let mut clients = self.app.resolver.fetcher.clients.lock().await;
        let slot = &mut clients[usize::from(self.exposed)];
        if let Some((_, client)) =
            slot.as_ref().filter(|(policy, _)| Arc::ptr_eq(policy, &self.policy))
        {
            return Ok(client.clone());
        }
        let (policy, exposed) = (self.policy.clone(), self.exposed);
        // Building reads the system's root certificates from disk.
        let client = tokio::task::spawn_blocking(move || build(policy, exposed))
            .await
            .map_err(Error::internal)??;
        Ok(slot.insert((self.policy.clone(), client)).1.clone())
    }

    fn explain(&self, url: &Url, error: &reqwest::Error) -> Refusal {
        let causes: Vec<_> =
            std::iter::successors(Some(error as &dyn StdError), |&error| cause_of(error)).collect();
        if let Some(refusal) = causes.iter().find_map(|cause| cause.downcast_ref::<Refusal>()) {
            return refusal.clone();
        }
        if error.is_timeout() {
            return too_slow(url);
        }
        let host = url.host_str().unwrap_or_default();
        let refusal = match causes.iter().find_map(|cause| cause.downcast_ref::<rustls::Error>()) {
            Some(tls) => Reason::FetchTls.because(format!("TLS with {host} failed: {tls}.")),
            None => {
                let root = causes.last().map(ToString::to_string).unwrap_or_default();
                Reason::FetchConnection
                    .because(format!("The connection to {host} failed: {root}."))
                    .retry_after(RETRY)
            }
        };
        // Without an excuse, only a public address can have been tried.
        if self.policy.settings.cimd_private_hosts.is_empty() { refusal } else { refusal.private() }
    }
}

/// `io::Error::source` skips the error that it wraps.
fn cause_of<'a>(error: &'a (dyn StdError + 'static)) -> Option<&'a (dyn StdError + 'static)> {
    match error.downcast_ref::<std::io::Error>() {
        Some(io) => io.get_ref().map(|inner| inner as &dyn StdError),
        None => error.source(),
    }
}

/// Those that decide come first, so that no number of others can push them out.
fn kept_headers(all: &reqwest::header::HeaderMap) -> Headers {
    let decides = |name: &str| {
        name.starts_with("content-")
            || ["cache-control", "expires", "date", "age", "location"].contains(&name)
    };
    let mut fields: Vec<_> = all
        .iter()
        .filter(|(name, _)| *name != "set-cookie")
        .map(|(name, value)| {
            (
                text::clip(name.as_str(), 100),
                text::clip(&String::from_utf8_lossy(value.as_bytes()), 500),
            )
        })
        .collect();
    fields.sort_by_key(|(name, _)| !decides(name));
    fields.truncate(KEPT_HEADERS);
    Headers(fields)
}

fn build(policy: Arc<Policy>, exposed: bool) -> Result<Client> {
    Client::builder()
        .user_agent(concat!("Anteroom/", env!("CARGO_PKG_VERSION")))
        .tls_certs_only(tls::roots(&policy.settings)?)
        .dns_resolver(JudgingResolver { policy, exposed })
        // It is shared out among a host's addresses, so that a dead one does not use it all.
        .connect_timeout(TIMEOUT)
        .redirect(reqwest::redirect::Policy::none())
        .pool_max_idle_per_host(0)
        .no_proxy()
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
