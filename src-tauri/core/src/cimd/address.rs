//! Which addresses the server may fetch from (CIMD §10.7).

use std::net::IpAddr;

use crate::explain::{Reason, Refusal, Remedy, Step};
use crate::settings::{Setting, Settings};
use crate::values::address::{AddressClass::*, BENCHMARKING, classify};

/// Checks that `host` may be fetched from at `address`. With `exposed`, loopback never may.
pub fn permit(
    host: &str,
    address: IpAddr,
    settings: &Settings,
    exposed: bool,
) -> Result<(), Refusal> {
    let class = classify(address);
    let excusable = match class {
        Public => return Ok(()),
        Private | SpecialUse => true,
        Loopback => !exposed,
        LinkLocal | Multicast | Unspecified => false,
    };
    let excused = settings.cimd_private_hosts.names(host)
        || settings.cimd_private_hosts.contains(address)
        || settings.cimd_allow_insecure_fetch && !exposed;
    if excusable && excused {
        return Ok(());
    }

    let refusal = Reason::FetchSpecialAddress
        .because(format!("The host {host} is at {address}, an address of the {class} kind."))
        .sent(address)
        .expected("a public address")
        .private();
    if !excusable {
        return Err(
            refusal.fix("Publish at a public address. No setting allows a fetch from this one.")
        );
    }
    // Some VPNs resolve every name into this range, so the remedy allows the whole range.
    let item = match address {
        IpAddr::V4(ip) if BENCHMARKING.contains(&ip) => BENCHMARKING.to_string(),
        _ => host.to_owned(),
    };
    let label = format!("Excuse {item}");
    let step = Step::AddToSetting { name: Setting::CimdPrivateHosts, items: vec![item] };
    Err(refusal.remedy(Remedy::new(label, step).unless_locked(settings)))
}
