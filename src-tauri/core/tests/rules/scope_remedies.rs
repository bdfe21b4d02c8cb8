use anteroom_core::client::Client;
use anteroom_core::client::ClientKind::{Cimd, Dcr, UserDefined};
use anteroom_core::explain::{Checks, Explanation, Step, Verdict};
use anteroom_core::policy::Policy;
use anteroom_core::scope::{self, Scopes};
use anteroom_core::settings::{Layers, Setting, Source};
use proptest::prelude::*;

use crate::kit::{catalogue, client, entry, layers, policy, policy_from, scopes, seeded};
use crate::scope_policy::{some_client, some_scopes, some_settings};

/// The refusal, or the warning about what was withheld.
fn finding(client: &Client, asked: &str, policy: &Policy) -> Option<Explanation> {
    let mut checks = Checks::default();
    match scope::decide(client, &scopes(asked), policy, &mut checks) {
        Ok(_) => checks.with(Verdict::Warned).next().cloned(),
        Err(refusal) => Some(refusal.into()),
    }
}

#[test]
fn a_first_run_with_scopes_of_ones_own_is_told_the_exact_command() {
    for (kind, asked, command) in [
        (Dcr, "files:read", "scope add files:read --tier read"),
        (Dcr, "files:write", "scope add files:write --tier write"),
        (Dcr, "list:delete", "scope add list:delete --tier write"),
        (Dcr, "a;b", "scope add 'a;b' --tier write"),
        (Dcr, "mcp:admin", "client promote app"),
        (Cimd, "files:read", "scope add files:read --tier read"),
        (Cimd, "mcp:write", "setting add OAUTH_CIMD_ALLOWED_SCOPES mcp:write"),
        (Cimd, "mcp:admin", "setting set OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES true"),
        (UserDefined, "a b", "client edit app --add-scope 'a b'"),
    ] {
        let fix = finding(&client(kind, None), asked, &policy(&[])).unwrap().fix;
        assert!(fix.ends_with(&format!("anteroom {command}")), "{kind}, {asked}: {fix}");
    }
}

#[test]
fn no_remedy_is_offered_where_a_command_could_not_help() {
    let locked = policy_from(Source::Environment, &[("OAUTH_DCR_ALLOWED_SCOPES", "mcp:read")]);
    for (client, asked, policy, advice) in [
        (client(Dcr, None), "mcp:write", locked, "environment"),
        (client(Cimd, Some("openid")), "mcp:read", policy(&[]), "document's scope"),
        (client(Dcr, None), "mcp:read,mcp:write", policy(&[]), "not commas"),
    ] {
        let Explanation { remedy, description, fix, .. } =
            finding(&client, asked, &policy).unwrap();
        assert_eq!(remedy, None);
        assert!(format!("{description} {fix}").contains(advice), "{description} {fix}");
    }
}

/// Does what the step's command is documented to do.
fn apply(step: &Step, client: &mut Client, layers: &mut Layers, policy: &mut Policy) {
    match step {
        Step::AddScope { name, tier } => {
            policy.catalogue = policy.catalogue.with(name, Some(entry(name, *tier)));
        }
        Step::SetSetting { name, value } => layers.set(Source::Stored, *name, value),
        Step::AddToSetting { name, items } => {
            let kind = if *name == Setting::DcrAllowedScopes { Dcr } else { Cimd };
            let list = match layers.get(Source::Stored, *name) {
                Some(list) => scopes(list),
                None => scope::open_to(kind, policy).permissions(),
            };
            layers.set(Source::Stored, *name, list.union(&items.iter().collect()));
        }
        Step::AddClientScopes { scopes, .. } => {
            let held = client.metadata.scope.take().unwrap_or_default();
            client.metadata.scope = Some(held.union(&scopes.iter().collect()));
        }
        other => panic!("{other:?} has nothing to do with scopes"),
    }
    policy.settings = layers.resolve().unwrap();
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_remedy_allows_all_that_can_be_allowed_and_takes_nothing_away(
        mut client in some_client(), asked in some_scopes(), settings in some_settings(),
    ) {
        let settings: Vec<_> = settings.iter().map(|(name, value)| (*name, value.as_str())).collect();
        let mut layers = layers(Source::Stored, &settings);
        let mut policy = policy(&settings);
        let attainable: Scopes = scopes(&asked).permissions().filter(|scope| match client.kind {
            UserDefined => true,
            Dcr => catalogue().tier(scope) != scope::Tier::Privileged,
            Cimd => client.metadata.scope.as_ref().is_none_or(|listed| listed.has(scope)),
        });
        let before = scope::allowed(&client, &policy);

        let remedy = finding(&client, &asked, &policy).and_then(|finding| finding.remedy);
        prop_assert_eq!(remedy.is_some(), !before.covers(&attainable));
        for step in remedy.iter().flat_map(|remedy| &remedy.steps) {
            apply(step, &mut client, &mut layers, &mut policy);
        }

        prop_assert!(scope::allowed(&client, &policy).covers(&before.union(&attainable)));
    }
}
