use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use anteroom_core::address::{AddressClass, classify, is_localhost, permit};
use anteroom_core::explain::{Reason, Refusal};
use ipnet::IpNet;
use proptest::prelude::*;

use crate::kit::{policy, seeded};

/// IANA's special-purpose registries, and multicast.
const SPECIAL: &str = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 \
    172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 192.31.196.0/24 192.52.193.0/24 192.88.99.0/24 \
    192.168.0.0/16 192.175.48.0/24 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/4 \
    240.0.0.0/4 ::/128 ::1/128 ::ffff:0:0/96 64:ff9b::/96 64:ff9b:1::/48 100::/64 100:0:0:1::/64 \
    2001::/23 2001:db8::/32 2002::/16 2620:4f:8000::/48 3fff::/20 5f00::/16 fc00::/7 fe80::/10 \
    ff00::/8";

fn special() -> impl Iterator<Item = IpNet> {
    SPECIAL.split(' ').map(|range| range.parse().unwrap())
}

fn should_be_public(address: IpAddr) -> bool {
    let global_unicast: IpNet = "2000::/3".parse().unwrap();
    (address.is_ipv4() || global_unicast.contains(&address))
        && !special().any(|range| range.contains(&address))
}

fn step(address: IpAddr, by: i32) -> IpAddr {
    match address {
        IpAddr::V4(ip) => Ipv4Addr::from(ip.to_bits().wrapping_add_signed(by)).into(),
        IpAddr::V6(ip) => Ipv6Addr::from(ip.to_bits().wrapping_add_signed(by.into())).into(),
    }
}

fn fetch(address: &str, setting: (&str, &str), exposed: bool) -> Result<(), Refusal> {
    permit("app.example", address.parse().unwrap(), &policy(&[setting]).settings, exposed)
}

const fn excusing(hosts: &str) -> (&str, &str) {
    ("OAUTH_CIMD_PRIVATE_HOSTS", hosts)
}

const INSECURE: (&str, &str) = ("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true");

#[test]
fn every_special_range_begins_and_ends_where_the_registry_says() {
    for range in special() {
        let first = range.network();
        let last = range.broadcast();
        for address in [step(first, -1), first, last, step(last, 1)] {
            let is_public = classify(address) == AddressClass::Public;
            assert_eq!(is_public, should_be_public(address), "{address}, at the edge of {range}");
        }
    }
}

#[test]
fn localhost_and_the_names_below_it_mean_loopback() {
    for name in ["localhost", "LOCALHOST.", "app.localhost", "a.b.Localhost."] {
        assert!(is_localhost(name), "{name}");
    }
    for name in ["localhost.example", "notlocalhost"] {
        assert!(!is_localhost(name), "{name}");
    }
}

#[test]
fn an_excuse_reaches_only_what_it_names() {
    for (address, setting, exposed, allowed, why) in [
        ("93.184.216.34", excusing(""), true, true, "a public address needs none"),
        ("10.1.2.3", excusing(""), false, false, "nothing is excused at first"),
        ("10.1.2.3", excusing("app.example"), true, true, "by name"),
        ("10.1.2.3", excusing("*.example"), true, true, "by wildcard"),
        ("10.1.2.3", excusing("10.1.0.0/16"), true, true, "by range"),
        ("10.2.0.0", excusing("10.1.0.0/16"), false, false, "just outside the range"),
        ("10.1.2.3", excusing("other.example"), false, false, "another name"),
        ("fd00::1", excusing("fd00::/8"), true, true, "by an IPv6 range"),
        ("127.0.0.1", excusing("app.example"), false, true, "loopback, on a private server"),
        ("127.0.0.1", excusing("app.example"), true, false, "loopback, on an exposed one"),
        ("::ffff:127.0.0.1", excusing("app.example"), true, false, "loopback in disguise"),
        ("127.0.0.2", excusing("127.0.0.1"), false, false, "the address next door"),
        ("0.0.0.0", excusing("app.example"), false, false, "unspecified reaches this machine"),
        ("224.0.0.1", excusing("app.example"), false, false, "multicast is no host"),
        ("192.168.1.1", INSECURE, false, true, "insecure fetch allows private addresses"),
        ("::1", INSECURE, false, true, "and loopback"),
        ("192.168.1.1", INSECURE, true, false, "but not through a proxy"),
        ("fe80::1", INSECURE, false, false, "and never link-local"),
    ] {
        assert_eq!(fetch(address, setting, exposed).is_ok(), allowed, "{address}: {why}");
    }
}

#[test]
fn a_vpn_that_resolves_every_name_into_its_range_is_named_with_the_setting_that_excuses_it() {
    let refusal = fetch("198.18.0.7", excusing(""), false).unwrap_err();
    assert_eq!(refusal.reason, Reason::FetchSpecialAddress);
    let told = refusal.error_description();
    assert!(told.contains("198.18.0.7"), "{told}");
    let command = "anteroom setting add OAUTH_CIMD_PRIVATE_HOSTS 198.18.0.0/15";
    assert!(told.ends_with(command), "{told}");
    assert!(fetch("198.19.255.1", excusing("198.18.0.0/15"), false).is_ok());
}

#[test]
fn strangers_are_not_told_the_address() {
    let refusal = fetch("10.1.2.3", excusing(""), true).unwrap_err().for_strangers();
    assert_eq!(refusal.reason, Reason::FetchWithheld);
    assert!(!format!("{refusal:?}").contains("10.1.2.3"));
}

fn wrappings(ip: Ipv4Addr) -> [IpAddr; 3] {
    let bits = u128::from(ip.to_bits());
    let mapped = 0xffff << 32 | bits;
    let nat64 = 0x64_ff9b << 96 | bits;
    let six_to_four = 0x2002 << 112 | bits << 80 | 1;
    [mapped, nat64, six_to_four].map(|bits| Ipv6Addr::from(bits).into())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn an_address_is_public_exactly_when_no_registry_lists_it(v4: u32, high in 0x1f00..0x4100u128, low: u128) {
        let v6 = Ipv6Addr::from(high << 112 | low >> 16);
        for address in [IpAddr::from(Ipv4Addr::from(v4)), v6.into(), Ipv6Addr::from(low).into()] {
            prop_assert_eq!(classify(address) == AddressClass::Public, should_be_public(address));
        }
    }

    #[test]
    fn an_ipv4_address_wrapped_in_ipv6_is_never_public(bits: u32) {
        for address in wrappings(bits.into()) {
            prop_assert_ne!(classify(address), AddressClass::Public);
        }
    }

    #[test]
    fn a_wrapped_loopback_or_private_address_keeps_its_class(a in prop::sample::select(&[10, 127][..]), rest: [u8; 3]) {
        let ip = Ipv4Addr::new(a, rest[0], rest[1], rest[2]);
        for address in wrappings(ip) {
            prop_assert_eq!(classify(address), classify(ip.into()));
        }
    }

    #[test]
    fn nothing_excuses_link_local_however_it_is_wrapped(c: u8, d: u8) {
        let everything = policy(&[excusing("app.example 0.0.0.0/0 ::/0"), INSECURE]).settings;
        let ip = Ipv4Addr::new(169, 254, c, d);
        for address in wrappings(ip).into_iter().chain([ip.into()]) {
            let refusal = permit("app.example", address, &everything, false).unwrap_err();
            prop_assert_eq!(&refusal.remedy, &None);
        }
    }
}
