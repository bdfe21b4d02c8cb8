use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::hosts::HostList;
use anteroom_core::settings::Source;
use proptest::prelude::*;

use crate::kit::{policy, policy_from, seeded};

fn admit(id: &str, settings: &[(&str, &str)], exposed: bool) -> Result<Checks, Refusal> {
    let mut checks = Checks::default();
    id.parse::<ClientIdUrl>()?.admit(&policy(settings), exposed, &mut checks)?;
    Ok(checks)
}

#[test]
fn an_https_url_with_a_path_is_a_client_id_exactly_as_written() {
    for id in [
        "https://app.example/client.json",
        "https://app.example/oauth/metadata",
        "https://app.example:8443/c",
        "https://app.example:443/c",
        "https://App.Example/C",
        "https://app.example/c/",
        "https://app.example/.well-known/oauth-client",
        "https://app.example/a..b/...",
        "https://app.example/@team/client%20one.json",
        "https://my_app.example/c",
        "https://[2606:4700::1]/c",
    ] {
        assert_eq!(id.parse::<ClientIdUrl>().unwrap().as_str(), id);
        assert!(!admit(id, &[], true).unwrap().mentions(Reason::ClientIdHasQuery), "{id}");
    }
}

#[test]
fn a_malformed_url_is_refused_with_its_fault() {
    let too_long = format!("https://app.example/{}", "a".repeat(2048));
    for (id, fault) in [
        ("https://app.example", "no path"),
        ("https://app.example/", "no path"),
        ("https://app.example/?a=/b", "no path"),
        ("https://app.example?a=/b", "no path"),
        ("https:///client.json", "no host"),
        ("https:/app.example/c", "does not begin with https://"),
        ("ftp://app.example/c", "does not begin with https://"),
        ("https://user@app.example/c", "user name"),
        ("https://@app.example/c", "user name"),
        ("https://app.example/c#", "fragment"),
        ("https://app.example/c?a#b", "fragment"),
        ("https://app.example/./c", ". or .. segment"),
        ("https://app.example/a/../c", ". or .. segment"),
        ("https://app.example/a/..", ". or .. segment"),
        ("https://app.example/a/%2E%2e/c", ". or .. segment"),
        ("https://app.example/a/.%2e?b", ". or .. segment"),
        ("https://app.example\\@other.example/c", "character"),
        ("https://app.example/a b", "character"),
        ("https://app.example/c\n", "character"),
        ("https://app%2Eexample/c", "encoded host"),
        ("https://*.example/c", "neither a name nor an address"),
        ("https://a.example,b.example/c", "neither a name nor an address"),
        ("https://bücher.example/c", "punycode"),
        ("https://app.example:70000/c", "port"),
        (&too_long, "too long"),
    ] {
        let refusal = id.parse::<ClientIdUrl>().unwrap_err();
        assert_eq!(refusal.reason, Reason::ClientIdMalformed, "{id}");
        assert_eq!(refusal.error, OAuthError::InvalidClient);
        let is_clipped = id.len() > 1000;
        assert!(is_clipped || refusal.description.contains(fault), "{id}: {refusal}");
    }
}

#[test]
fn a_query_is_accepted_with_a_warning() {
    let checks = admit("https://app.example/c?next=../x", &[], false).unwrap();
    assert!(checks.mentions(Reason::ClientIdHasQuery));
}

#[test]
fn odd_spellings_of_an_address_are_judged_as_that_address() {
    for host in ["2130706433", "0x7f000001", "0177.0.0.1", "127.1", "0x7f.1", "127.0.0.1."] {
        let id: ClientIdUrl = format!("https://{host}/c").parse().unwrap();
        assert_eq!(id.host(), "127.0.0.1", "{host}");
    }
}

#[test]
fn http_needs_insecure_fetch_and_a_request_that_is_not_exposed() {
    let id = "http://app.example/c";
    let insecure = [("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true")];
    assert!(admit(id, &insecure, false).is_ok());
    for refusal in [admit(id, &[], false).unwrap_err(), admit(id, &insecure, true).unwrap_err()] {
        assert_eq!(refusal.reason, Reason::ClientIdNotHttps);
        assert_eq!(refusal.expected.as_deref(), Some("https://app.example/c"));
    }
}

#[test]
fn a_resource_of_the_server_is_no_client() {
    let settings = [
        ("ANTEROOM_ISSUER", "https://auth.example"),
        ("OAUTH_DEFAULT_RESOURCE", "https://api.example/v1"),
    ];
    for id in ["https://auth.example/mcp", "https://AUTH.example:443/mcp", "https://api.example/v1"]
    {
        assert_eq!(admit(id, &settings, true).unwrap_err().reason, Reason::ClientIdIsServer);
    }
    assert!(admit("https://api.example/v1/client.json", &settings, true).is_ok());
}

#[test]
fn host_lists_decide_who_may_be_a_client() {
    let settings = [
        ("OAUTH_CIMD_ALLOWED_HOSTS", "app.example, *.corp.example"),
        ("OAUTH_CIMD_BLOCKED_HOSTS", "lab.corp.example"),
    ];
    for (host, verdict) in [
        ("app.example", None),
        ("APP.example.:8443", None),
        ("a.b.corp.example", None),
        ("corp.example", Some(Reason::ClientIdHostNotAllowed)),
        ("x.app.example", Some(Reason::ClientIdHostNotAllowed)),
        ("app.example.other.example", Some(Reason::ClientIdHostNotAllowed)),
        ("lab.corp.example", Some(Reason::ClientIdHostBlocked)),
        ("LAB.corp.example.", Some(Reason::ClientIdHostBlocked)),
        ("x.lab.corp.example", Some(Reason::ClientIdHostBlocked)),
    ] {
        let refusal = admit(&format!("https://{host}/c"), &settings, false).err();
        assert_eq!(refusal.map(|refusal| refusal.reason), verdict, "{host}");
    }
}

#[test]
fn a_refusal_offers_a_command_unless_the_environment_fixes_the_setting() {
    let id: ClientIdUrl = "https://a.app.example/c".parse().unwrap();
    for (setting, command) in [
        (("OAUTH_CIMD_ENABLED", "false"), "set OAUTH_CIMD_ENABLED true"),
        (
            ("OAUTH_CIMD_BLOCKED_HOSTS", "app.example"),
            "remove OAUTH_CIMD_BLOCKED_HOSTS app.example",
        ),
        (("OAUTH_CIMD_ALLOWED_HOSTS", "b.example"), "add OAUTH_CIMD_ALLOWED_HOSTS a.app.example"),
    ] {
        let refusal = |source| id.check_policy(&policy_from(source, &[setting])).unwrap_err();
        assert!(refusal(Source::Stored).fix.ends_with(&format!("anteroom setting {command}")));
        assert_eq!(refusal(Source::Environment).remedy, None);
    }
}

const HOST: &str = "[a-z][a-z0-9]{0,8}\\.example(:[1-9][0-9]{0,3})?";
const PATH: &str = "(/[a-zA-Z0-9_~-][a-zA-Z0-9._~-]{0,6}){1,3}";

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_well_formed_id_is_fetched_at_its_own_path(host in HOST, path in PATH, query in "(\\?[a-z=&/.]{1,8})?") {
        let raw = format!("https://{host}{path}{query}");
        let id: ClientIdUrl = raw.parse().unwrap();
        prop_assert_eq!(id.as_str(), &raw);
        prop_assert_eq!(id.url().path(), path);
    }

    #[test]
    fn a_dot_segment_is_refused_wherever_it_stands(
        host in HOST, before in PATH, dots in "(\\.|%2e|%2E){1,2}", after in "(/[a-z]{0,3})?(\\?a)?",
    ) {
        let raw = format!("https://{host}{before}/{dots}{after}");
        prop_assert!(raw.parse::<ClientIdUrl>().is_err());
    }

    #[test]
    fn whatever_is_accepted_is_harmless_to_fetch_and_to_list(
        host in "[a-b.]{1,3}[a.:@*,%#?\\\\]?[a-b]{0,2}", path in "/[a-b./%2e#?@\\\\ ]{0,6}",
    ) {
        if let Ok(id) = format!("https://{host}{path}").parse::<ClientIdUrl>() {
            let url = id.url();
            prop_assert!(url.username().is_empty() && url.fragment().is_none());
            prop_assert_eq!(url.path(), path.split('?').next().unwrap());
            let listed = id.host().parse::<HostList>().unwrap();
            prop_assert_eq!(listed.to_string(), id.host().trim_end_matches('.'));
        }
    }
}
