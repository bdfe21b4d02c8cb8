//! What operators decided, as one value that a request reads from start to end.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use url::Url;

use crate::settings::Settings;
use crate::values::{
    Catalogue, HostList, Issuer, IssuerPath, Resource, TokenProfile, address, paths, profile,
};

#[derive(Debug, Clone)]
pub struct Policy {
    pub settings: Settings,
    pub catalogue: Catalogue,
    pub issuer: Issuer,
    /// The port in use, which `ANTEROOM_PORT=0` leaves to the system.
    pub port: u16,
}

impl Policy {
    pub fn new(settings: Settings, catalogue: Catalogue, port: u16) -> Self {
        let issuer =
            settings.issuer.clone().unwrap_or_else(|| Issuer::localhost(settings.scheme(), port));
        let path = settings.issuer_path.as_ref().map(IssuerPath::as_str);
        let issuer = issuer.with_path(path.unwrap_or(settings.token_profile.issuer_path()));
        Self { settings, catalogue, issuer, port }
    }

    /// The URL that discovery gives for one of [`profile::MOVABLE`].
    pub fn endpoint(&self, path: &str) -> String {
        self.issuer.url(&self.settings.token_profile.path_of(path, self.issuer.path()))
    }

    /// The route that the profile or the issuer's path has put at `path`. Every route is at its own
    /// path too.
    pub fn route_at(&self, path: &str) -> Option<&'static str> {
        let (profile, issuer) =
            (self.settings.token_profile, self.issuer.path().trim_end_matches('/'));
        if profile == TokenProfile::Standard && issuer.is_empty() {
            return None;
        }
        let is_at =
            |places: [String; 2]| places.iter().any(|place| place.eq_ignore_ascii_case(path));
        // RFC 8414 §3.1 puts the issuer's path last, and OpenID Connect Discovery §4 first.
        let metadata = [paths::OAUTH_METADATA, paths::OPENID_METADATA]
            .into_iter()
            .find(|route| is_at([format!("{route}{issuer}"), format!("{issuer}{route}")]));
        let endpoint = || {
            profile::MOVABLE
                .into_iter()
                .find(|route| is_at([profile.path_of(route, issuer), format!("{issuer}{route}")]))
        };
        metadata.or_else(endpoint).filter(|&route| route != path)
    }

    /// The sample MCP server.
    pub fn mcp(&self) -> Resource {
        Resource::unchecked(self.issuer.url(paths::MCP))
    }

    pub fn default_resource(&self) -> Resource {
        self.settings.default_resource.clone().unwrap_or_else(|| self.mcp())
    }

    /// Whether `host` and `port` lead to this very server. A caller writes its own Host header, and
    /// may name another server on this machine there.
    pub fn is_own_address(&self, host: &str, port: Option<u16>) -> bool {
        let usual_port = if self.settings.scheme() == "https" { 443 } else { 80 };
        let is_loopback = address::is_loopback_name(host);
        let listening = &self.settings.listen;
        let is_listened_on = match host.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(ip) if is_loopback && listening.is_empty() => {
                ip == Ipv4Addr::LOCALHOST || ip == Ipv6Addr::LOCALHOST
            }
            Ok(ip) if is_loopback => listening.iter().any(|own| *own == ip || own.is_unspecified()),
            _ => address::is_localhost(host) || self.settings.extra_hosts.names(host),
        };
        // A container's port may be published under another number, which the issuer then has.
        let is_published = |port| {
            let issuer = Url::parse(self.issuer.as_str());
            self.issuer.is_loopback()
                && issuer.is_ok_and(|it| it.port_or_known_default() == Some(port))
        };
        let port = port.unwrap_or(usual_port);
        is_listened_on && (port == self.port || is_published(port))
    }

    /// Whether the server answers to `host`. Refusing other names prevents DNS rebinding.
    pub fn accepts_host(&self, host: &str) -> bool {
        host.eq_ignore_ascii_case(self.issuer.host())
            || address::is_loopback_name(host)
            || self.settings.extra_hosts.names(host)
    }
}

/// The address that a request counts against: the last in `X-Forwarded-For` that is not a trusted
/// proxy's, since the caller can forge everything before that.
pub fn caller_address(peer: IpAddr, forwarded_for: &str, trusted: &HostList) -> IpAddr {
    let mut caller = peer.to_canonical();
    for hop in forwarded_for.rsplit(',').map(str::trim) {
        let with_port = || hop.parse::<std::net::SocketAddr>().map(|socket| socket.ip());
        match hop.trim_matches(['[', ']']).parse::<IpAddr>().or_else(|_| with_port()) {
            Ok(address) if trusted.contains(caller) => caller = address.to_canonical(),
            _ => break,
        }
    }
    caller
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_trusted_proxies_speak_for_the_caller() {
        let caller = |peer: &str, header| {
            let trusted = "127.0.0.1 10.0.0.0/8".parse().unwrap();
            caller_address(peer.parse().unwrap(), header, &trusted).to_string()
        };
        assert_eq!(caller("192.0.2.1", "192.0.2.9"), "192.0.2.1");
        assert_eq!(caller("127.0.0.1", "192.0.2.7, 192.0.2.9:4711, 10.1.1.1"), "192.0.2.9");
        assert_eq!(caller("::ffff:127.0.0.1", "unknown"), "127.0.0.1");
    }
}
