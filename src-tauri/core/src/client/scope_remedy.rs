//! The smallest change that lets a client have scopes it was denied.

use super::scope_policy::{allowlist, default_tiers, diagnose_scope};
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
    let is_mistyped = |scope: &str| diagnose_scope(scope, client, policy).is_some();
    let allowable = excess.permissions().filter(|scope| {
        fits_in_command(scope)
            && !is_mistyped(scope)
            && match client.kind {
                ClientKind::UserDefined => true,
                ClientKind::Dcr => !is_privileged(scope),
                ClientKind::Cimd => !client.omits_scope(scope),
            }
    });
    if allowable.is_empty() {
        return match client.kind {
            _ if excess.iter().any(is_mistyped) => {
                finding.fix("Join the scopes with spaces, and encode the value once.")
            }
            ClientKind::Dcr if excess.iter().any(is_privileged) => finding.fix(format!(
                "Make the client user-defined, then add the scope to it: anteroom client promote {}",
                client.id
            )),
            ClientKind::Cimd if excess.iter().any(|scope| client.omits_scope(scope)) => {
                finding.fix("Add what the client asks for to its document's scope, or ask for less.")
            }
            _ => finding,
        };
    }
    let remedy =
        Remedy { label: format!("Allow {allowable}"), steps: steps(client, &allowable, policy) };
    match remedy.unless_locked(&policy.settings) {
        Some(remedy) => finding.remedy(remedy),
        None => finding.fix(format!(
            "Allow {allowable} where the server's environment or config file sets the policy, and restart it."
        )),
    }
}

/// Warns of scopes that an MCP server names and the catalogue lacks, and offers to add them.
pub fn check_known(named: &Scopes, policy: &Policy, checks: &mut Checks) {
    let unknown = named.filter(|scope| policy.catalogue.get(scope).is_none());
    if unknown.is_empty() {
        return;
    }
    let addable = unknown.filter(|scope| fits_in_command(scope) && scope.parse::<Scopes>().is_ok());
    let add = |scope: &str| Step::AddScope { name: scope.into(), tier: likely_tier(scope, policy) };
    let remedy = Remedy {
        label: format!("Add {addable} to the catalogue"),
        steps: addable.iter().map(add).collect(),
    };
    let finding =
        Reason::ScopeUncatalogued.because(format!("The catalogue does not have {unknown}."));
    checks.warn(finding.sent(&unknown).remedy((!addable.is_empty()).then_some(remedy)));
}

/// A command reads a leading `-` as a flag, and a comma as a separator.
fn fits_in_command(scope: &str) -> bool {
    !scope.starts_with('-') && !scope.contains(',')
}

fn steps(client: &Client, scopes: &Scopes, policy: &Policy) -> Vec<Step> {
    let Policy { settings, catalogue, .. } = policy;
    let list = match client.kind {
        ClientKind::UserDefined => {
            let client_id = client.id.clone();
            return vec![Step::AddClientScopes { client_id, scopes: scopes.to_vec() }];
        }
        ClientKind::Dcr => Setting::DcrAllowedScopes,
        ClientKind::Cimd => Setting::CimdAllowedScopes,
    };
    let (listed, open_tiers) = (allowlist(client.kind, policy), default_tiers(client.kind));

    let mut steps = Vec::new();
    let mut items = Vec::new();
    for scope in scopes.iter() {
        let tier = likely_tier(scope, policy);
        // While the setting is unset, adding the scope to the catalogue is enough to allow it.
        if listed.is_none() && catalogue.get(scope).is_none() && open_tiers.contains(&tier) {
            steps.push(Step::AddScope { name: scope.into(), tier });
        } else if !listed.is_some_and(|listed| listed.has(scope)) {
            items.push(scope.to_owned());
        }
    }
    if !items.is_empty() {
        steps.push(Step::AddToSetting { name: list, items });
    }
    let privileged = scopes.iter().any(|scope| catalogue.tier(scope) == Tier::Privileged);
    if privileged && !settings.cimd_allow_privileged_scopes {
        steps.push(Step::enable(Setting::CimdAllowPrivilegedScopes));
    }
    steps
}

/// Guesses a tier from the scope's name. The operator sees the guess before it applies.
fn likely_tier(scope: &str, policy: &Policy) -> Tier {
    let changes = ["write", "create", "update", "edit", "modify", "delete", "send"];
    let reads =
        has_word(scope, &["read", "readonly", "view", "list"]) && !has_word(scope, &changes);
    match policy.catalogue.tier(scope) {
        Tier::Write if reads => Tier::Read,
        tier => tier,
    }
}
