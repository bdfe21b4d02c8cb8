//! Checks a URL before its host name is resolved (CIMD §10.7).

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use url::{Host, Url};

use super::address::permit;
use super::response::RETRY;
use crate::explain::{Reason, Refusal, Remedy, Step};
use crate::settings::{Setting, Settings};
use crate::values::address;

/// These domains are reserved for private networks (RFC 6762 §3 and appendix G, RFC 8375).
const PRIVATE_DOMAINS: [&str; 9] =
    ["corp", "home", "home.arpa", "internal", "intranet", "lan", "local", "localdomain", "private"];

pub fn check(url: &Url, settings: &Settings, exposed: bool) -> Result<(), Refusal> {
    let http_is_allowed = settings.cimd_allow_insecure_fetch && !exposed;
    let has_credentials = !url.username().is_empty() || url.password().is_some();
    if has_credentials || !(url.scheme() == "https" || url.scheme() == "http" && http_is_allowed) {
        let description = format!("{url} is not a plain https URL.");
        return Err(Reason::FetchScheme.because(description).sent(url));
    }

    let host = url.host_str().unwrap_or_default();
    let permit = |ip: IpAddr| permit(host, ip, settings, exposed);
    match url.host() {
        // An address in the URL never reaches a resolver. Parsing has undone odd spellings.
        Some(Host::Ipv4(ip)) => permit(ip.into()),
        Some(Host::Ipv6(ip)) => permit(ip.into()),
        // The name is loopback whatever DNS says, and it is enough if either address is allowed.
        _ if address::is_localhost(host) => {
            permit(Ipv6Addr::LOCALHOST.into()).or_else(|_| permit(Ipv4Addr::LOCALHOST.into()))
        }
        _ if settings.cimd_proxy.is_some() && !http_is_allowed => check_public_name(host, settings),
        _ => Ok(()),
    }
}

pub fn check_online(url: &Url, settings: &Settings) -> Result<(), Refusal> {
    if !settings.cimd_offline {
        return Ok(());
    }
    let description = format!("{url} is not fetched, because OAUTH_CIMD_OFFLINE is on.");
    // The client has done nothing wrong, and must not throw its tokens away.
    Err(Reason::FetchOffline.because(description).sent(url).retry_after(RETRY))
}

/// A proxy resolves names itself, so a name that cannot be public is refused without a lookup.
fn check_public_name(host: &str, settings: &Settings) -> Result<(), Refusal> {
    let name = host.trim_end_matches('.');
    let is_private = !name.contains('.')
        || PRIVATE_DOMAINS.iter().any(|domain| name.ends_with(&format!(".{domain}")));
    if !is_private || settings.cimd_private_hosts.names(host) {
        return Ok(());
    }
    let step = Step::AddToSetting { name: Setting::CimdPrivateHosts, items: vec![host.into()] };
    Err(Reason::FetchSpecialAddress
        .because(format!("The host {host} has a name that only private networks use."))
        .sent(host)
        .expected("a public host")
        .remedy(Remedy::new(format!("Excuse {host}"), step).unless_locked(settings))
        .private())
}
