//! Classifies IP addresses by IANA's special-purpose registries.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::{Ipv4Net, Ipv6Net};
use url::{Host, Url};

crate::words! {
    AddressClass {
        Public = "public",
        Loopback = "loopback",
        Private = "private",
        LinkLocal = "link-local",
        Multicast = "multicast",
        Unspecified = "unspecified",
        SpecialUse = "special-use",
    }
}

use AddressClass::*;

const fn v4(a: u8, b: u8, c: u8, prefix: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::new(a, b, c, 0), prefix)
}

const fn v6(a: u16, b: u16, c: u16, prefix: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(a, b, c, 0, 0, 0, 0, 0), prefix)
}

pub(crate) const BENCHMARKING: Ipv4Net = v4(198, 18, 0, 15);

const V4: &[(Ipv4Net, AddressClass)] = &[
    (v4(0, 0, 0, 8), Unspecified),
    (v4(10, 0, 0, 8), Private),
    (v4(100, 64, 0, 10), Private),
    (v4(127, 0, 0, 8), Loopback),
    (v4(169, 254, 0, 16), LinkLocal),
    (v4(172, 16, 0, 12), Private),
    (v4(192, 0, 0, 24), SpecialUse),
    (v4(192, 0, 2, 24), SpecialUse),
    (v4(192, 31, 196, 24), SpecialUse),
    (v4(192, 52, 193, 24), SpecialUse),
    (v4(192, 88, 99, 24), SpecialUse),
    (v4(192, 168, 0, 16), Private),
    (v4(192, 175, 48, 24), SpecialUse),
    (BENCHMARKING, SpecialUse),
    (v4(198, 51, 100, 24), SpecialUse),
    (v4(203, 0, 113, 24), SpecialUse),
    (v4(224, 0, 0, 4), Multicast),
    (v4(240, 0, 0, 4), SpecialUse),
];

/// The first match decides, and whatever lies outside global unicast is special.
const V6: &[(Ipv6Net, AddressClass)] = &[
    (v6(0x2001, 0, 0, 23), SpecialUse),
    (v6(0x2001, 0xdb8, 0, 32), SpecialUse),
    (v6(0x2002, 0, 0, 16), SpecialUse),
    (v6(0x2620, 0x4f, 0x8000, 48), SpecialUse),
    (v6(0x3fff, 0, 0, 20), SpecialUse),
    (v6(0x2000, 0, 0, 3), Public),
    (v6(0xfc00, 0, 0, 7), Private),
    (v6(0xfe80, 0, 0, 10), LinkLocal),
    (v6(0xff00, 0, 0, 8), Multicast),
];

pub fn classify(address: IpAddr) -> AddressClass {
    match address {
        IpAddr::V4(ip) => V4.iter().find(|(net, _)| net.contains(&ip)).map_or(Public, |row| row.1),
        IpAddr::V6(Ipv6Addr::LOCALHOST) => Loopback,
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Unspecified,
        IpAddr::V6(ip) => match embedded_ipv4(ip).map(|inner| classify(inner.into())) {
            Some(Public) => SpecialUse,
            // An embedded address keeps its class, so no setting can allow link-local this way.
            Some(inner) => inner,
            None => V6.iter().find(|(net, _)| net.contains(&ip)).map_or(SpecialUse, |row| row.1),
        },
    }
}

/// The IPv4 address inside a mapped, NAT64 or 6to4 one.
fn embedded_ipv4(ip: Ipv6Addr) -> Option<Ipv4Addr> {
    match ip.segments() {
        [0, 0, 0, 0, 0, 0xffff, high, low]
        | [0x64, 0xff9b, 0, 0, 0, 0, high, low]
        | [0x2002, high, low, ..] => Some((u32::from(high) << 16 | u32::from(low)).into()),
        _ => None,
    }
}

/// RFC 6761 §6.3: these names mean loopback, whatever DNS says.
pub fn is_localhost(name: &str) -> bool {
    let name = name.trim_end_matches('.').to_ascii_lowercase();
    name == "localhost" || name.ends_with(".localhost")
}

pub fn is_loopback_name(host: &str) -> bool {
    Host::parse(host).is_ok_and(|host| is_loopback(&host))
}

pub fn is_loopback_url(url: &Url) -> bool {
    url.host().is_some_and(|host| is_loopback(&host))
}

pub fn is_loopback(host: &Host<impl AsRef<str>>) -> bool {
    match host {
        Host::Domain(name) => is_localhost(name.as_ref()),
        Host::Ipv4(ip) => ip.is_loopback(),
        Host::Ipv6(ip) => ip.to_canonical().is_loopback(),
    }
}
