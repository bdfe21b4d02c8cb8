//! The scope policy: what a client may have, and what it gets when it asks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Client, ClientKind, scope_remedy};
use crate::explain::{Checks, Reason, Refusal};
use crate::policy::Policy;
use crate::settings::{DcrMode, ExcessScopes};
use crate::text::{self, diagnose};
use crate::values::{GrantType, OFFLINE_ACCESS, Scopes, Tier};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Withheld {
    pub scope: String,
    /// Completes "This scope …".
    pub why: String,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Decision {
    pub granted: Scopes,
    pub withheld: Vec<Withheld>,
}

/// The tiers that are open to a kind of client while no setting lists its scopes.
pub fn default_tiers(kind: ClientKind) -> &'static [Tier] {
    match kind {
        ClientKind::UserDefined | ClientKind::Cimd => &[Tier::Read],
        ClientKind::Dcr => &[Tier::Read, Tier::Write],
    }
}

/// The setting that lists the scopes of a kind of client.
pub(super) fn allowlist(kind: ClientKind, policy: &Policy) -> Option<&Scopes> {
    match kind {
        ClientKind::UserDefined => None,
        ClientKind::Dcr => policy.settings.dcr_allowed_scopes.as_ref(),
        ClientKind::Cimd => policy.settings.cimd_allowed_scopes.as_ref(),
    }
}

/// The server's allowlist for a kind of client, identity scopes included. A user-defined client
/// has a list of its own, which starts as this one.
pub fn open_to(kind: ClientKind, policy: &Policy) -> Scopes {
    let Policy { settings, catalogue, .. } = policy;
    let listed = allowlist(kind, policy);
    let privileged = kind == ClientKind::Cimd && settings.cimd_allow_privileged_scopes;
    let permissions = listed.cloned().unwrap_or_else(|| catalogue.of_tiers(default_tiers(kind)));
    let permissions = permissions.filter(|s| privileged || catalogue.tier(s) != Tier::Privileged);
    catalogue.of_tiers(&[Tier::Identity]).union(&permissions)
}

/// The scopes that discovery lists. Clients ask for all of them, so each must be grantable.
pub fn open_to_strangers(policy: &Policy) -> Scopes {
    let mut scopes = policy.catalogue.of_tiers(&[Tier::Identity]);
    if policy.settings.dcr_mode != DcrMode::Off {
        scopes = scopes.union(&open_to(ClientKind::Dcr, policy));
    }
    if policy.settings.cimd_enabled {
        scopes = scopes.union(&open_to(ClientKind::Cimd, policy));
    }
    scopes
}

/// Every scope that `client` could be granted now.
pub fn allowed(client: &Client, policy: &Policy) -> Scopes {
    let declared = client.metadata.scope.as_ref();
    let scopes = match client.kind {
        ClientKind::UserDefined => {
            let identity = policy.catalogue.of_tiers(&[Tier::Identity]);
            identity.union(declared.unwrap_or(&Scopes::default()))
        }
        // Real clients register one scope and step up later, so their `scope` is not a limit.
        ClientKind::Dcr => open_to(client.kind, policy),
        ClientKind::Cimd => {
            open_to(client.kind, policy).filter(|s| declared.is_none_or(|listed| listed.has(s)))
        }
    };
    scopes.filter(|scope| scope != OFFLINE_ACCESS || client.has_grant(GrantType::RefreshToken))
}

/// The scopes of a new grant.
pub fn decide(
    client: &Client,
    asked: &Scopes,
    policy: &Policy,
    checks: &mut Checks,
) -> Result<Decision, Refusal> {
    let allowed = allowed(client, policy);
    let mut asked = asked.clone();
    if asked.is_unspecified() {
        asked = allowed.filter(|scope| policy.catalogue.tier(scope) == Tier::Read).union(&asked);
    }
    let granted = asked.filter(|scope| allowed.has(scope));
    let excess = asked.filter(|scope| !allowed.has(scope));
    let withheld = withhold(client, &excess, policy);

    if excess.is_empty() {
        if granted.is_empty() {
            let why =
                "The request names no scope and the client has no read scope, so it gets none.";
            checks.warn(Reason::ScopeEmpty.because(why));
        } else {
            checks.pass("scope", granted.to_string());
        }
        return Ok(Decision { granted, withheld });
    }

    let strict = client.kind == ClientKind::UserDefined
        || policy.settings.excess_scopes == ExcessScopes::Refuse;
    let is_harmless = |s: &str| s == OFFLINE_ACCESS && !client.has_grant(GrantType::RefreshToken);
    let nothing_left = granted.permissions().is_empty() && !asked.permissions().is_empty();
    let refused = nothing_left || strict && !excess.iter().all(is_harmless);

    let finding = if refused { Reason::ScopeNotAllowed } else { Reason::ScopeWithheld }
        .because(describe(&withheld))
        .sent(asked)
        .expected(format!("some of: {allowed}"));
    let finding = scope_remedy::advise(finding, client, &excess, policy);
    if refused {
        return Err(finding);
    }
    checks.warn(finding);
    Ok(Decision { granted, withheld })
}

/// The scopes of one more token for an existing grant: never wider than the grant, nor than what
/// the client is allowed today.
pub fn reissue(
    client: &Client,
    grant: &Decision,
    asked: &Scopes,
    policy: &Policy,
    checks: &mut Checks,
) -> Result<Decision, Refusal> {
    // A client that repeats its first request is not asking for more.
    let was_withheld = |s: &str| s == OFFLINE_ACCESS || grant.withheld.iter().any(|w| w.scope == s);
    let wider = asked.filter(|scope| !grant.granted.has(scope) && !was_withheld(scope));
    let named = asked.filter(|scope| grant.granted.has(scope));
    if !wider.is_empty() || named.permissions().is_empty() && !asked.permissions().is_empty() {
        let missing = asked.filter(|scope| !grant.granted.has(scope));
        let causes = missing.iter().filter_map(|scope| {
            Some(format!(" The scope {scope} {}.", diagnose_scope(scope, client, policy)?))
        });
        return Err(Reason::ScopeWidened
            .because(format!("The grant does not hold {missing}.{}", text::join(causes, "")))
            .sent(asked)
            .expected(format!("some of: {}", grant.granted)));
    }
    let wanted = if named.is_unspecified() { &grant.granted } else { &named };

    let allowed = allowed(client, policy);
    let granted = wanted.filter(|scope| allowed.has(scope));
    let withdrawn = withhold(client, &wanted.filter(|scope| !allowed.has(scope)), policy);
    if withdrawn.is_empty() {
        checks.pass("scope", granted.to_string());
    } else {
        let finding = Reason::ScopeWithdrawn
            .because(format!("Policy changed since the grant. {}", describe(&withdrawn)))
            .sent(wanted)
            .expected(format!("some of: {allowed}"));
        if granted.permissions().is_empty() && !wanted.permissions().is_empty() {
            return Err(finding);
        }
        checks.warn(finding);
    }
    Ok(Decision { granted, withheld: [grant.withheld.clone(), withdrawn].concat() })
}

fn describe(withheld: &[Withheld]) -> String {
    text::join(withheld.iter().map(|w| format!("The scope {} {}.", w.scope, w.why)), " ")
}

fn withhold(client: &Client, excess: &Scopes, policy: &Policy) -> Vec<Withheld> {
    let why = |scope| why_withheld(client, scope, policy).into();
    excess.iter().map(|scope| Withheld { scope: scope.into(), why: why(scope) }).collect()
}

pub(super) fn diagnose_scope(
    scope: &str,
    client: &Client,
    policy: &Policy,
) -> Option<&'static str> {
    let is_listed = |part: &str| {
        client.kind == ClientKind::UserDefined
            && client.metadata.scope.as_ref().is_some_and(|own| own.has(part))
    };
    diagnose::in_scope(scope, |part| is_listed(part) || policy.catalogue.get(part).is_some())
}

fn why_withheld(client: &Client, scope: &str, policy: &Policy) -> &'static str {
    let privileged = policy.catalogue.tier(scope) == Tier::Privileged;
    match client.kind {
        _ if scope == OFFLINE_ACCESS && !client.has_grant(GrantType::RefreshToken) => {
            "needs the refresh_token grant, which the client does not have"
        }
        _ if let Some(cause) = diagnose_scope(scope, client, policy) => cause,
        ClientKind::UserDefined => "is not among the client's scopes",
        ClientKind::Cimd if client.omits_scope(scope) => {
            "is not in the scope of the client's document"
        }
        ClientKind::Dcr if privileged => "is privileged, and a DCR client never gets such a scope",
        ClientKind::Cimd if privileged && !policy.settings.cimd_allow_privileged_scopes => {
            "is privileged, and OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES is off"
        }
        ClientKind::Dcr if policy.catalogue.get(scope).is_none() => {
            "is neither in the scope catalogue nor in OAUTH_DCR_ALLOWED_SCOPES"
        }
        ClientKind::Cimd if policy.catalogue.get(scope).is_none() => {
            "is neither in the scope catalogue nor in OAUTH_CIMD_ALLOWED_SCOPES"
        }
        ClientKind::Dcr => "is not in OAUTH_DCR_ALLOWED_SCOPES",
        ClientKind::Cimd => "is not in OAUTH_CIMD_ALLOWED_SCOPES",
    }
}
