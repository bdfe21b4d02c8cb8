//! Name resolution for the fetcher. Addresses are judged inside the HTTP client's own resolver, so
//! a connection can only go to one that passed: there is no second look-up to answer differently.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anteroom_core::address;
use anteroom_core::cimd::response::RETRY;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::policy::Policy;
use hickory_resolver::config::{
    LookupIpStrategy, NameServerConfig, ResolveHosts, ResolverConfig, ResolverOpts,
};
use hickory_resolver::net::NetError;
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::op::Query;
use hickory_resolver::proto::rr::{self, RecordType};
use hickory_resolver::system_conf::read_system_conf;
use hickory_resolver::{Hosts, TokioResolver};
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use tokio::sync::Mutex;
use tokio::task::spawn_blocking;

const FILES_LIFE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(super) struct JudgingResolver {
    pub policy: Arc<Policy>,
    pub exposed: bool,
}

impl Resolve for JudgingResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let resolver = self.clone();
        Box::pin(async move {
            let addresses = resolver.judged_addresses(name.as_str()).await?;
            Ok(Box::new(addresses.into_iter().map(|ip| SocketAddr::new(ip, 0))) as Addrs)
        })
    }
}

impl JudgingResolver {
    async fn judged_addresses(&self, host: &str) -> Result<Vec<IpAddr>, Refusal> {
        let settings = &self.policy.settings;
        // With a proxy, the only name to resolve is the proxy's, which an operator chose.
        let permit = |ip: &IpAddr| match settings.cimd_proxy {
            Some(_) => Ok(()),
            None => address::permit(host, *ip, settings, self.exposed),
        };
        if address::is_localhost(host) {
            // The name is loopback whatever DNS says, and either address may be the allowed one.
            let both = [IpAddr::from(Ipv4Addr::LOCALHOST), Ipv6Addr::LOCALHOST.into()];
            let allowed: Vec<_> = both.into_iter().filter(|ip| permit(ip).is_ok()).collect();
            if allowed.is_empty() {
                permit(&both[0])?;
            }
            return Ok(allowed);
        }
        let addresses = self.look_up(host).await?;
        addresses.iter().try_for_each(permit).map(|()| addresses)
    }

    async fn look_up(&self, host: &str) -> Result<Vec<IpAddr>, Refusal> {
        match look_up(host, &self.policy.settings.cimd_dns_servers).await {
            Ok(addresses) => Ok(addresses),
            Err(cause) if cause.is_no_records_found() => Err(Reason::FetchNoSuchHost
                .because(format!("The host {host} has no address."))
                .sent(host)
                .private()),
            Err(cause) => Err(Reason::FetchDns
                .because(format!("Looking up {host} failed: {cause}."))
                .retry_after(RETRY)
                .private()),
        }
    }
}

/// Each look-up gets a new resolver, which has no cached answers and sees a change of network.
async fn look_up(host: &str, servers: &[SocketAddr]) -> Result<Vec<IpAddr>, NetError> {
    // hickory's usual parser would refuse the underscores in containers' names.
    let mut name = rr::Name::from_ascii(host)?;
    // A name with a dot is fully qualified, so that no search domain turns it into another host.
    name.set_fqdn(host.contains('.'));
    let system = SystemFiles::recent().await?;
    let listed = system.in_hosts_file(&name);
    if !listed.is_empty() {
        return Ok(listed);
    }

    let (mut config, mut options) = match servers {
        [] => system.name_servers.clone()?,
        _ => {
            let servers = servers.iter().map(name_server).collect();
            (ResolverConfig::from_name_servers(servers), ResolverOpts::default())
        }
    };
    // A VPN's server knows names that the others deny, so all are asked and none has the last word.
    config.name_servers.iter_mut().for_each(|server| server.trust_negative_responses = false);
    options.num_concurrent_reqs = config.name_servers.len();
    // The wait is short, because it is for both IPv4 and IPv6, and some servers never answer for
    // one of them. A single attempt already resends its query.
    options.timeout = Duration::from_secs(3);
    options.attempts = 0;
    options.ip_strategy = LookupIpStrategy::Ipv4AndIpv6;
    options.use_hosts_file = ResolveHosts::Never;
    let builder = TokioResolver::builder_with_config(config, TokioRuntimeProvider::default());
    Ok(builder.with_options(options).build()?.lookup_ip(name).await?.iter().collect())
}

struct SystemFiles {
    hosts: Hosts,
    name_servers: Result<(ResolverConfig, ResolverOpts), NetError>,
    read_at: Instant,
}

impl SystemFiles {
    /// A hosts file can have a hundred thousand lines, so look-ups share one reading for a while.
    async fn recent() -> Result<Arc<Self>, NetError> {
        static LAST: Mutex<Option<Arc<SystemFiles>>> = Mutex::const_new(None);
        let mut last = LAST.lock().await;
        if let Some(files) = last.as_ref().filter(|it| it.read_at.elapsed() < FILES_LIFE) {
            return Ok(files.clone());
        }
        #[allow(clippy::useless_conversion, reason = "Windows and macOS have another error")]
        let read = || Self {
            hosts: Hosts::from_system().unwrap_or_default(),
            name_servers: read_system_conf().map_err(NetError::from),
            read_at: Instant::now(),
        };
        let files = spawn_blocking(read).await.map_err(io::Error::from)?;
        Ok(last.insert(Arc::new(files)).clone())
    }

    /// hickory would take one family from the file, and ask DNS for the other.
    fn in_hosts_file(&self, name: &rr::Name) -> Vec<IpAddr> {
        let listed = |kind| self.hosts.lookup_static_host(&Query::query(name.clone(), kind));
        let found: Vec<_> =
            [RecordType::A, RecordType::AAAA].into_iter().filter_map(listed).collect();
        let records = found.iter().flat_map(|it| it.answers());
        records.filter_map(|record| record.data.ip_addr()).collect()
    }
}

fn name_server(address: &SocketAddr) -> NameServerConfig {
    let mut server = NameServerConfig::udp_and_tcp(address.ip());
    server.connections.iter_mut().for_each(|connection| connection.port = address.port());
    server
}
