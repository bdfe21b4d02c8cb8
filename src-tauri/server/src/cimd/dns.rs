//! Name resolution for the fetcher. Addresses are judged inside the HTTP client's own resolver, so
//! a connection can only go to one that passed: there is no second look-up to answer differently.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anteroom_core::address;
use anteroom_core::cimd::response::RETRY;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::policy::Policy;
use hickory_resolver::TokioResolver;
use hickory_resolver::config::{LookupIpStrategy, NameServerConfig, ResolverConfig};
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};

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
        let permit = |ip: &IpAddr| address::permit(host, *ip, &self.policy.settings, self.exposed);
        if address::is_localhost(host) {
            // The name is loopback whatever DNS says, and an excuse for either address will do.
            let both = [IpAddr::from(Ipv4Addr::LOCALHOST), Ipv6Addr::LOCALHOST.into()];
            let excused: Vec<_> = both.into_iter().filter(|ip| permit(ip).is_ok()).collect();
            return if excused.is_empty() {
                permit(&both[0]).map(|()| excused)
            } else {
                Ok(excused)
            };
        }
        let addresses = self.look_up(host).await?;
        addresses.iter().try_for_each(permit).map(|()| addresses)
    }

    /// A resolver for each look-up: it keeps no answers, and follows changes of network.
    async fn look_up(&self, host: &str) -> Result<Vec<IpAddr>, Refusal> {
        let lookup = async {
            let mut builder = match self.policy.settings.cimd_dns_servers.as_slice() {
                [] => TokioResolver::builder_tokio()?,
                servers => {
                    let config = ResolverConfig::from_name_servers(
                        servers.iter().map(name_server).collect(),
                    );
                    TokioResolver::builder_with_config(config, TokioRuntimeProvider::default())
                }
            };
            let options = builder.options_mut();
            options.ip_strategy = LookupIpStrategy::Ipv4AndIpv6;
            options.timeout = Duration::from_secs(3);
            // A dotted name is whole: a search domain must not turn it into a neighbour's.
            let name = if host.contains('.') {
                format!("{}.", host.trim_end_matches('.'))
            } else {
                host.into()
            };
            builder.build()?.lookup_ip(name).await
        };
        match lookup.await {
            Ok(answer) => Ok(answer.iter().collect()),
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

fn name_server(address: &SocketAddr) -> NameServerConfig {
    let mut server = NameServerConfig::udp_and_tcp(address.ip());
    server.connections.iter_mut().for_each(|connection| connection.port = address.port());
    server
}
