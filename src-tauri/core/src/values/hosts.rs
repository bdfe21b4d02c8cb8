//! Lists of hosts, as settings give them: names, `*.` wildcards, addresses and ranges.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use ipnet::IpNet;
use url::Host;

use super::address;
use crate::text;

#[derive(Debug, Clone, PartialEq)]
pub enum HostPattern {
    Name(String),
    /// `*.example.com`: any name below, but not `example.com` itself.
    Below(String),
    Range(IpNet),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct HostList(Vec<HostPattern>);

fn canonical(host: &str) -> String {
    host.trim_end_matches('.').to_ascii_lowercase()
}

fn ip_literal(host: &str) -> Option<IpAddr> {
    host.trim_start_matches('[').trim_end_matches(']').parse().ok()
}

fn is_below(host: &str, parent: &str) -> bool {
    host.strip_suffix(parent).is_some_and(|rest| rest.ends_with('.'))
}

impl HostPattern {
    fn matches(&self, host: &str) -> bool {
        match self {
            Self::Name(name) => host == name,
            Self::Below(parent) => is_below(host, parent),
            Self::Range(range) => ip_literal(host).is_some_and(|ip| range.contains(&ip)),
        }
    }

    pub fn is_loopback(&self) -> bool {
        match self {
            Self::Name(name) | Self::Below(name) => address::is_localhost(name),
            Self::Range(range) => range.network().is_loopback() && range.broadcast().is_loopback(),
        }
    }
}

impl HostList {
    pub fn iter(&self) -> impl Iterator<Item = &HostPattern> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `host`, as it stands in a URL, is on the list.
    pub fn names(&self, host: &str) -> bool {
        let host = canonical(host);
        self.0.iter().any(|pattern| pattern.matches(&host))
    }

    /// The entries that name `host` or a domain above it. A block covers subdomains, because a
    /// client could otherwise evade it with one.
    pub fn covering(&self, host: &str) -> Vec<String> {
        let host = canonical(host);
        let covers = |pattern: &&HostPattern| {
            pattern.matches(&host)
                || matches!(pattern, HostPattern::Name(up) if is_below(&host, up))
        };
        self.0.iter().filter(covers).map(HostPattern::to_string).collect()
    }

    pub fn contains(&self, address: IpAddr) -> bool {
        self.iter().any(|pattern| matches!(pattern, HostPattern::Range(r) if r.contains(&address)))
    }
}

impl FromStr for HostPattern {
    type Err = String;

    fn from_str(item: &str) -> Result<Self, String> {
        if let Ok(range) = item.parse::<IpNet>() {
            return Ok(Self::Range(range.trunc()));
        }
        if let Some(address) = ip_literal(item) {
            return Ok(Self::Range(address.into()));
        }
        let below = item.strip_prefix("*.");
        let domain = |host: &str| match Host::parse(host) {
            Ok(Host::Domain(name)) => Some(canonical(&name)),
            _ => None,
        };
        // Without its last dots, a name such as `2..` is a number, and would not read back.
        match domain(below.unwrap_or(item)).and_then(|name| domain(&name)) {
            Some(name) if !name.contains('*') && name.trim_matches(text::QUOTES) == name => {
                Ok(if below.is_some() { Self::Below(name) } else { Self::Name(name) })
            }
            _ => Err(format!(
                "{item} is no host name, *.name, address or range (leave out scheme, port and path)"
            )),
        }
    }
}

impl FromStr for HostList {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        text::items(list).map(str::parse).collect::<Result<_, _>>().map(Self)
    }
}

impl fmt::Display for HostPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Below(parent) => write!(f, "*.{parent}"),
            Self::Range(one) if one.prefix_len() == one.max_prefix_len() => one.addr().fmt(f),
            Self::Range(range) => range.fmt(f),
        }
    }
}

impl fmt::Display for HostList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text::join(&self.0, " "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_match_whole_labels_in_any_spelling() {
        let list: HostList = "App.Example., *.corp.example bücher.example ::1".parse().unwrap();
        for host in ["app.example", "APP.example.", "a.b.corp.example", "xn--bcher-kva.example"] {
            assert!(list.names(host), "{host}");
        }
        assert!(list.names("[::1]"));
        for host in ["myapp.example", "x.app.example", "corp.example", "evilcorp.example"] {
            assert!(!list.names(host), "{host}");
        }
        assert_eq!(list.covering("x.app.example"), ["app.example"]);
        assert!(list.covering("myapp.example").is_empty());
    }

    #[test]
    fn urls_and_ports_are_no_hosts() {
        for item in [
            "https://app.example",
            "app.example:443",
            "*",
            "a.*.example",
            "10.0.0.0/33",
            "2..",
            "a'.",
        ] {
            assert!(item.parse::<HostList>().unwrap_err().contains(item), "{item}");
        }
    }
}
