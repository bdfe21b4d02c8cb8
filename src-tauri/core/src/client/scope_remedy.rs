//! The smallest change that lets a client have scopes it was denied.

use super::scope_policy::slip_in;
use super::{Client, ClientKind};
use crate::explain::{Checks, Reason, Refusal, Remedy, Step};
use crate::policy::Policy;
use crate::settings::Setting;
use crate::values::{Scopes, Tier, catalogue::has_word};

pub(super) fn advise(
    finding: Refusal,
    client: &Client,
    excess: &Scopes,
    policy: &Policy,
) -> Refusal {
    let is_privileged = |scope: &str| policy.catalogue.tier(scope) == Tier::Privileged;
    let is_slip = |scope: &str| slip_in(scope, client, policy).is_some();
    let mendable = excess.permissions().filter(|scope| {
        is_plain(scope)
            && !is_slip(scope)
            && match client.kind {
                ClientKind::UserDefined => true,
                ClientKind::Dcr => !is_privileged(scope),
                ClientKind::Cimd => !client.leaves_out(scope),
            }
    });
    if mendable.is_empty() {
        return match client.kind {
_ if excess.iter().any(is_slip) => finding.fix("Join the scopes with spaces, and encode the value once."),
            ClientKind::Dcr if excess.iter().any(is_privileged) => finding.fix(format!(
                "Make the client user-defined, then add the scope to it: anteroom client promote {}",
                client.id
            )),
            ClientKind::Cimd if excess.iter().any(|scope| client.leaves_out(scope)) => {
                finding.fix("Add what the client asks for to its document's scope, or ask for less.")
            }
            _ => finding,
        };
    }
    let remedy =
        Remedy { label: format!("Allow {mendable}"), steps: steps(client, &mendable, policy) };
    match remedy.unless_locked(&policy.settings) {
        Some(remedy) => finding.remedy(remedy),
        None => finding.fix(format!(
            "Allow {mendable} where the server's environment or config file sets the policy, and restart it."
        )),
    }
}

/// Warns of scopes that an MCP server names and the catalogue lacks, and offers to add them.
pub fn check_known(named: &Scopes, policy: &Policy, checks: &mut Checks) {
    let unknown = named.filter(|scope| policy.catalogue.get(scope).is_none());
    if unknown.is_empty() {
        return;
    }
    let addable = unknown.filter(|scope| is_plain(scope) && scope.parse::<Scopes>().is_ok());
    let add = |scope: &str| Step::AddScope { name: scope.into(), tier: likely_tier(scope, policy) };
    let remedy = Remedy {
        label: format!("Add {addable} to the catalogue"),
        steps: addable.iter().map(add).collect(),
    };
    let finding =
        Reason::ScopeUncatalogued.because(format!("The catalogue does not have {unknown}."));
    checks.warn(finding.sent(&unknown).remedy((!addable.is_empty()).then_some(remedy)));
}

/// A command would read any other as a flag, or as two scopes.
fn is_plain(scope: &str) -> bool {
    !scope.starts_with('-') && !scope.contains(',')
}

fn steps(client: &Client, scopes: &Scopes, policy: &Policy) -> Vec<Step> {
    let Policy { settings, catalogue, .. } = policy;
    let (list, listed, open_tiers): (_, _, &[Tier]) = match client.kind {
        ClientKind::UserDefined => {
            return vec![Step::AddClientScopes {
                client_id: client.id.clone(),
                scopes: scopes.to_vec(),
            }];
        }
        ClientKind::Dcr => {
            (Setting::DcrAllowedScopes, &settings.dcr_allowed_scopes, &[Tier::Read, Tier::Write])
        }
        ClientKind::Cimd => {
            (Setting::CimdAllowedScopes, &settings.cimd_allowed_scopes, &[Tier::Read])
        }
    };

    let mut steps = Vec::new();
    let mut items = Vec::new();
    for scope in scopes.iter() {
        let tier = likely_tier(scope, policy);
        // While the list follows the catalogue, cataloguing is enough and keeps it so.
        if listed.is_none() && catalogue.get(scope).is_none() && open_tiers.contains(&tier) {
            steps.push(Step::AddScope { name: scope.into(), tier });
        } else if !listed.as_ref().is_some_and(|listed| listed.has(scope)) {
            items.push(scope.to_owned());
        }
    }
    if !items.is_empty() {
        steps.push(Step::AddToSetting { name: list, items });
    }
    let privileged = scopes.iter().any(|scope| catalogue.tier(scope) == Tier::Privileged);
    if privileged && !settings.cimd_allow_privileged_scopes {
        steps.push(Step::SetSetting {
            name: Setting::CimdAllowPrivilegedScopes,
            value: "true".into(),
        });
    }
    steps
}

/// Only a suggestion, which the operator sees before it applies.
fn likely_tier(scope: &str, policy: &Policy) -> Tier {
    let changes = ["write", "create", "update", "edit", "modify", "delete", "send"];
    let reads =
        has_word(scope, &["read", "readonly", "view", "list"]) && !has_word(scope, &changes);
    match policy.catalogue.tier(scope) {
        Tier::Write if reads => Tier::Read,
        tier => tier,
    }
}
