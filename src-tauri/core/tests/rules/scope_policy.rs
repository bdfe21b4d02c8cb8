use anteroom_core::client::ClientKind::{self, Cimd, Dcr, UserDefined};
use anteroom_core::client::{Client, GrantType};
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::policy::Policy;
use anteroom_core::scope::{self, Decision, Scopes, Tier};
use proptest::prelude::*;

use crate::kit::{catalogue, client, entry, policy, scopes, seeded};

fn decide(client: &Client, asked: &str, policy: &Policy) -> Result<Decision, Refusal> {
    scope::decide(client, &scopes(asked), policy, &mut Checks::default())
}

fn granted(decision: Result<Decision, Refusal>) -> Result<String, Reason> {
    decision.map(|decision| decision.granted.to_string()).map_err(|refusal| refusal.reason)
}

const REFUSED: Result<&str, Reason> = Err(Reason::ScopeNotAllowed);

#[test]
fn by_default_each_kind_of_client_gets_its_own_part() {
    let all = "mcp:read mcp:write mcp:admin";
    for (kind, declared, asked, expected, why) in [
        (Cimd, None, all, Ok("mcp:read"), "CIMD clients get the read scopes"),
        (Cimd, None, "openid profile email", Ok("openid profile email"), "and identity"),
        (Cimd, None, "", Ok("mcp:read"), "no scope means the read scopes"),
        (Cimd, None, "offline_access", Ok("mcp:read offline_access"), "so does offline_access"),
        (Cimd, None, "openid mcp:write", REFUSED, "no permission is left"),
        (Cimd, Some(all), "mcp:write", REFUSED, "a document cannot widen the list"),
        (Cimd, Some("openid"), "mcp:read", REFUSED, "but it narrows it"),
        (Cimd, Some("mcp:read"), "openid mcp:read", Ok("mcp:read"), "identity included"),
        (Dcr, None, all, Ok("mcp:read mcp:write"), "DCR clients get read and write"),
        (Dcr, None, "", Ok("mcp:read"), "no scope means the read scopes"),
        (Dcr, Some("mcp:read"), "mcp:write", Ok("mcp:write"), "what it registered is no ceiling"),
        (Dcr, None, "mcp:read claudeai", Ok("mcp:read"), "an unknown scope is withheld"),
        (Dcr, None, "MCP:READ", REFUSED, "scopes are case-sensitive"),
        (Dcr, None, "mcp:read mcp:read", Ok("mcp:read"), "a repeat counts once"),
        (UserDefined, Some(all), all, Ok(all), "its record decides"),
        (UserDefined, Some(all), "", Ok("mcp:read"), "no scope means its read scopes"),
        (UserDefined, Some("files:read"), "files:read", Ok("files:read"), "an operator named it"),
        (UserDefined, Some("files:read"), "", Ok(""), "but uncatalogued it counts as write"),
        (UserDefined, None, "openid email", Ok("openid email"), "identity is always allowed"),
        (UserDefined, Some("mcp:read"), "mcp:read mcp:write", REFUSED, "any excess is refused"),
    ] {
        let decision = decide(&client(kind, declared), asked, &policy(&[]));
        assert_eq!(granted(decision), expected.map(str::to_owned), "{kind}: {why}");
    }
}

#[test]
fn settings_widen_and_narrow_what_strangers_get() {
    let cimd = |list| ("OAUTH_CIMD_ALLOWED_SCOPES", list);
    let dcr = |list| ("OAUTH_DCR_ALLOWED_SCOPES", list);
    let privileged = ("OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES", "true");
    let refuse = ("OAUTH_EXCESS_SCOPES", "refuse");
    for (kind, settings, asked, is_granted, why) in [
        (Cimd, vec![cimd("mcp:write")], "mcp:write", true, "it is on the list"),
        (Cimd, vec![cimd("mcp:write")], "mcp:read", false, "a list replaces the default"),
        (Cimd, vec![cimd("")], "mcp:read", false, "an empty list opens nothing"),
        (Cimd, vec![cimd("files:write")], "files:write", true, "a setting names it"),
        (Cimd, vec![cimd("mcp:admin")], "mcp:admin", false, "the list alone is not enough"),
        (Cimd, vec![privileged], "mcp:admin", false, "nor is the switch"),
        (Cimd, vec![cimd("mcp:admin"), privileged], "mcp:admin", true, "both are"),
        (Cimd, vec![cimd("org:manage")], "org:manage", false, "its name makes it privileged"),
        (Dcr, vec![dcr("mcp:admin"), privileged], "mcp:admin", false, "never for DCR"),
        (Dcr, vec![dcr("mcp:read")], "mcp:write", false, "it is off the list"),
        (Dcr, vec![refuse], "mcp:read mcp:admin", false, "excess is refused, not trimmed"),
        (Dcr, vec![refuse], "mcp:read mcp:write", true, "there is no excess"),
    ] {
        let expected = if is_granted { Ok(asked) } else { REFUSED };
        let decision = decide(&client(kind, None), asked, &policy(&settings));
        assert_eq!(granted(decision), expected.map(str::to_owned), "{kind}: {why}");
    }
}

#[test]
fn offline_access_without_the_refresh_grant_is_withheld_and_never_refused() {
    let mut client = client(UserDefined, Some("mcp:read"));
    client.metadata.grant_types = vec![GrantType::AuthorizationCode];
    let decision = decide(&client, "mcp:read offline_access", &policy(&[])).unwrap();
    assert_eq!(decision.granted, scopes("mcp:read"));
    assert!(decision.withheld[0].why.contains("refresh_token grant"));
}

#[test]
fn each_withheld_scope_says_why() {
    let client = client(Cimd, Some("mcp:read mcp:write mcp:admin files"));
    let decision = decide(&client, "mcp:read mcp:write mcp:admin files email", &policy(&[]));
    let withheld = decision.unwrap().withheld;
    let causes = [
        ("mcp:write", "not in OAUTH_CIMD_ALLOWED_SCOPES"),
        ("mcp:admin", "OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES is off"),
        ("files", "scope catalogue"),
        ("email", "client's document"),
    ];
    assert_eq!(withheld.len(), causes.len());
    for (withheld, (scope, cause)) in withheld.iter().zip(causes) {
        assert!(withheld.scope == scope && withheld.why.contains(cause), "{withheld:?}");
    }
}

#[test]
fn a_client_may_ask_for_every_scope_of_a_large_catalogue() {
    let mut policy = policy(&[]);
    let entries = (0..300).map(|n| entry(&format!("api{n}:read"), Tier::Read));
    policy.catalogue = scope::Catalogue::new(entries);
    let advertised = scope::open_to_strangers(&policy).to_string();
    assert_eq!(granted(decide(&client(Dcr, None), &advertised, &policy)), Ok(advertised));
}

#[test]
fn a_refresh_keeps_or_narrows_a_grant_and_never_widens_it() {
    let client = client(Dcr, None);
    let policy = policy(&[]);
    let both = "mcp:read mcp:write";
    for (first, again, expected, why) in [
        (both, "", Ok(both), "no scope means the grant's"),
        (both, "mcp:write", Ok("mcp:write"), "narrowing"),
        ("mcp:read", both, Err(Reason::ScopeWidened), "allowed, but never consented to"),
        ("mcp:read mcp:admin", "mcp:read mcp:admin", Ok("mcp:read"), "the first request again"),
        ("offline_access", "offline_access", Ok("mcp:read offline_access"), "also if it was bare"),
        ("mcp:read x", "x", Err(Reason::ScopeWidened), "only what was withheld"),
        ("openid mcp:read x", "openid x", Err(Reason::ScopeWidened), "no permission is left"),
    ] {
        let grant = decide(&client, first, &policy).unwrap();
        let token =
            scope::reissue(&client, &grant, &scopes(again), &policy, &mut Checks::default());
        assert_eq!(granted(token), expected.map(str::to_owned), "{why}");
    }
}

#[test]
fn a_refresh_is_cut_to_the_policy_of_the_day() {
    let client = client(Dcr, None);
    let grant = decide(&client, "mcp:read mcp:write", &policy(&[])).unwrap();
    let refresh = |list| {
        let policy = policy(&[("OAUTH_DCR_ALLOWED_SCOPES", list)]);
        scope::reissue(&client, &grant, &Scopes::default(), &policy, &mut Checks::default())
    };
    assert_eq!(granted(refresh("mcp:read")), Ok("mcp:read".into()));
    assert_eq!(refresh("").unwrap_err().error, OAuthError::InvalidGrant);
}

/// Scopes of every tier, some catalogued and some not.
const NAMES: [&str; 10] = [
    "openid",
    "offline_access",
    "mcp:read",
    "mcp:write",
    "mcp:admin",
    "files:read",
    "files:write",
    "list:delete",
    "org:manage",
    "claudeai",
];

pub fn some_scopes() -> impl Strategy<Value = String> {
    prop::sample::subsequence(&NAMES[..], 0..6).prop_map(|names| names.join(" "))
}

pub fn some_client() -> impl Strategy<Value = Client> {
    (prop::sample::select(ClientKind::ALL), prop::option::of(some_scopes()))
        .prop_map(|(kind, declared)| client(kind, declared.as_deref()))
}

pub fn some_settings() -> impl Strategy<Value = Vec<(&'static str, String)>> {
    let list = || prop::option::of(some_scopes());
    (list(), list(), "true|false", "trim|refuse").prop_map(|(cimd, dcr, privileged, excess)| {
        let settings = [
            ("OAUTH_CIMD_ALLOWED_SCOPES", cimd),
            ("OAUTH_DCR_ALLOWED_SCOPES", dcr),
            ("OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES", Some(privileged)),
            ("OAUTH_EXCESS_SCOPES", Some(excess)),
        ];
        settings.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    })
}

fn some_policy() -> impl Strategy<Value = Policy> {
    some_settings().prop_map(|settings| {
        policy(&settings.iter().map(|(name, value)| (*name, value.as_str())).collect::<Vec<_>>())
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn each_scope_asked_for_is_granted_or_withheld(client in some_client(), asked in some_scopes(), policy in some_policy()) {
        if let Ok(Decision { granted, withheld }) = decide(&client, &asked, &policy) {
            for scope in scopes(&asked).iter() {
                prop_assert_ne!(granted.has(scope), withheld.iter().any(|w| w.scope == scope));
            }
            let unasked = granted.filter(|scope| !scopes(&asked).has(scope));
            prop_assert!(scopes("mcp:read").covers(&unasked));
        }
    }

    #[test]
    fn only_what_an_operator_named_is_allowed(client in some_client(), policy in some_policy()) {
        let settings = &policy.settings;
        let named = match client.kind {
            UserDefined => client.metadata.scope.clone().unwrap_or_default(),
            Dcr => settings.dcr_allowed_scopes.clone().unwrap_or(scopes("mcp:read mcp:write")),
            Cimd => settings.cimd_allowed_scopes.clone().unwrap_or(scopes("mcp:read")),
        };
        let allowed = scope::allowed(&client, &policy).permissions();
        prop_assert!(named.covers(&allowed));
        if allowed.iter().any(|scope| catalogue().tier(scope) == Tier::Privileged) {
            prop_assert!(client.kind == UserDefined || client.kind == Cimd && settings.cimd_allow_privileged_scopes);
        }
    }

    #[test]
    fn discovery_lists_exactly_what_some_stranger_can_be_granted(policy in some_policy()) {
        let advertised = scope::open_to_strangers(&policy);
        for name in NAMES {
            let can_get = |kind| decide(&client(kind, None), name, &policy).is_ok_and(|d| d.granted.has(name));
            prop_assert_eq!(advertised.has(name), can_get(Dcr) || can_get(Cimd), "{}", name);
        }
    }

    #[test]
    fn no_refresh_exceeds_its_grant_or_the_policy(
        client in some_client(), first in some_scopes(), again in some_scopes(), then in some_policy(), now in some_policy(),
    ) {
        let Ok(grant) = decide(&client, &first, &then) else { return Ok(()) };
        let refresh = |asked, policy| scope::reissue(&client, &grant, &scopes(asked), policy, &mut Checks::default());
        prop_assert_eq!(&refresh(&first, &then).unwrap().granted, &grant.granted);
        if let Ok(token) = refresh(&again, &now) {
            prop_assert!(grant.granted.covers(&token.granted));
            prop_assert!(scope::allowed(&client, &now).covers(&token.granted));
        }
    }
}

#[test]
fn a_client_that_cannot_refresh_is_forgiven_only_offline_access() {
    let mut client = client(UserDefined, Some("mcp:read"));
    client.metadata.grant_types.truncate(1);
    let decide = |asked| granted(decide(&client, asked, &policy(&[])));
    assert_eq!(decide("mcp:read offline_access"), Ok("mcp:read".into()));
    assert_eq!(decide("mcp:read mcp:write"), Err(Reason::ScopeNotAllowed));
}
