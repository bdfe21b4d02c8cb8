//! What an operator can do when a document is out of reach. It is often someone else's, so advice to
//! serve it differently is of no use.

use anteroom_core::explain::{Reason, Refusal, Remedy, Step};
use anteroom_core::settings::{DcrMode, Setting};

use super::known_clients::KnownClient;
use crate::context::Context;

pub(super) fn offer_ways_forward(context: &Context, url: &str, refusal: Refusal) -> Refusal {
    let (settings, known) = (&context.policy.settings, KnownClient::publishing(url));
    let cannot_get_out = match refusal.reason {
        Reason::FetchDns
        | Reason::FetchNoSuchHost
        | Reason::FetchConnection
        | Reason::FetchTimeout
        | Reason::FetchProxy
        | Reason::FetchOffline => true,
        Reason::FetchStatus => refusal.retry_after.is_some() || known.is_some(),
        // A well-known document is sound, so something on the way has answered in its place.
        reason => known.is_some() && reason.topic() == "fetch",
    };
    if !cannot_get_out {
        return refusal;
    }

    let switch = |label: &str, name, value: bool| {
        Remedy::new(label, Step::SetSetting { name, value: value.to_string() })
            .unless_locked(settings)
    };
    let stand_in = known.filter(|_| !context.exposed && !settings.cimd_offline);
    let fix = match (stand_in, refusal.reason) {
        (_, Reason::FetchOffline) => refusal.fix.clone(),
        (Some(client), reason) => format!(
            "The document is {}'s, and this machine cannot get it. {} OAUTH_CIMD_OFFLINE=true uses a built-in stand-in instead.",
            client.title(),
            through_the_network(reason, &refusal.fix),
        ),
        (None, _) => format!(
            "{} If this network needs a proxy, set OAUTH_CIMD_PROXY. With no way out, a local document stands in: anteroom document add FILE.",
            refusal.fix
        ),
    };
    let offline = stand_in
        .and_then(|_| switch("Work offline, with built-in stand-ins", Setting::CimdOffline, true));
    let register =
        switch("Turn CIMD off, so that clients register by DCR", Setting::CimdEnabled, false);

    // A refusal that has a remedy already, such as allowing a VPN's range, keeps its own advice.
    let refusal = if refusal.remedy.is_some() { refusal } else { refusal.fix(fix) };
    refusal.remedy(offline).remedy(register.filter(|_| settings.dcr_mode != DcrMode::Off))
}

fn through_the_network(reason: Reason, usual_fix: &str) -> &str {
    match reason {
        Reason::FetchProxy => usual_fix,
        Reason::FetchTls => "If a proxy inspects TLS here, name its CA in OAUTH_CIMD_EXTRA_CA.",
        _ => "If this network needs a proxy, set OAUTH_CIMD_PROXY.",
    }
}
