//! The URLs that the server fetches, passes calls on to, or takes for its own.

use anteroom_core::cimd::target;
use anteroom_core::gateway::{Gateway, server_url};
use anteroom_core::issuer::IssuerPath;
use anteroom_core::origin::Origin;
use anteroom_core::proxy::Proxy;
use anteroom_core::redirect;
use anteroom_core::resource::Resource;
use anteroom_core::trust::{Purpose, TrustedIssuer};

use crate::kit::{policy, scopes};

fn may_fetch(url: &str, settings: &[(&str, &str)], exposed: bool) -> bool {
    target::check(&url.parse().unwrap(), &policy(settings).settings, exposed).is_ok()
}

#[test]
fn a_user_name_or_a_password_alone_is_refused() {
    for url in ["https://me@app.example/", "https://:secret@app.example/"] {
        assert!(!may_fetch(url, &[], false), "{url}");
        assert!(redirect::usable(url).is_err(), "{url}");
        assert!(server_url(url).is_err(), "{url}");
        assert!(url.parse::<Origin>().is_err(), "{url}");
    }
}

#[test]
fn http_is_fetched_only_in_development_and_never_for_a_stranger() {
    let insecure = [("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true")];
    assert!(may_fetch("http://app.example/", &insecure, false));
    assert!(!may_fetch("http://app.example/", &insecure, true));
    assert!(!may_fetch("http://app.example/", &[], false));
}

#[test]
fn a_private_address_is_refused_at_once_and_a_private_name_only_before_a_proxy() {
    assert!(!may_fetch("https://[fd00::1]/", &[], false));
    assert!(may_fetch("https://wiki.internal/", &[], false));
    let proxy = [("OAUTH_CIMD_PROXY", "proxy.example:3128")];
    assert!(!may_fetch("https://wiki.internal/", &proxy, false));
}

#[test]
fn a_proxy_is_shown_without_its_password() {
    let proxy: Proxy = "http://me:hunter2@proxy.example:3128".parse().unwrap();
    for shown in [format!("{proxy}"), format!("{proxy:?}")] {
        assert_eq!(shown, "http://[redacted]@proxy.example:3128");
    }
}

#[test]
fn an_origin_has_a_host_and_no_path_or_wildcard() {
    for text in ["https://app.example/page", "https://*.example", "app:", "app:/"] {
        assert!(text.parse::<Origin>().is_err(), "{text}");
    }
}

#[test]
fn an_issuers_path_is_plain_and_clear_of_the_servers_routes() {
    let longest = format!("/{}", "a".repeat(199));
    for path in ["/realms/dev-1", &longest] {
        assert_eq!(path.parse::<IssuerPath>().unwrap().as_str(), path);
    }
    for path in ["realms", "/a b", "/a//b", "/a/../b", "/MCP", &format!("{longest}a")] {
        assert!(path.parse::<IssuerPath>().is_err(), "{path}");
    }
}

#[test]
fn the_servers_own_address_is_one_that_it_listens_on() {
    let is_own = |setting, host, port| policy(&[setting]).is_own_address(host, port);
    let listening = |addresses| ("ANTEROOM_LISTEN", addresses);
    assert!(is_own(listening("127.0.0.2"), "127.0.0.2", Some(7591)));
    assert!(!is_own(listening("127.0.0.2"), "127.0.0.1", Some(7591)));
    assert!(is_own(listening("0.0.0.0"), "127.0.0.3", Some(7591)));
    assert!(!is_own(listening("0.0.0.0"), "192.0.2.1", Some(7591)));
    assert!(is_own(("ANTEROOM_EXTRA_HOSTS", "192.0.2.1"), "192.0.2.1", Some(7591)));
    assert!(is_own(("ANTEROOM_ISSUER", "http://localhost"), "localhost", None));
    assert!(!is_own(("ANTEROOM_ISSUER", "http://auth.example"), "localhost", None));
}

#[test]
fn a_range_that_reaches_past_loopback_exposes_the_server() {
    let is_exposed =
        |hosts| policy(&[("ANTEROOM_EXTRA_HOSTS", hosts)]).settings.exposure().is_some();
    assert!(!is_exposed("127.0.0.0/8"));
    assert!(is_exposed("126.0.0.0/7"));
}

#[test]
fn a_default_port_makes_no_other_resource() {
    let resource = |text: &str| text.parse::<Resource>().unwrap();
    assert!(resource("http://MCP.example:80/").is_same(&resource("http://mcp.example")));
}

#[test]
fn keys_are_discovered_only_at_a_plain_web_address() {
    for issuer in ["file:///issuer", "https://idp.example/?tenant=a"] {
        assert_eq!(TrustedIssuer::new(issuer, Purpose::IdJag).discovery_urls(), [], "{issuer}");
    }
}

#[test]
fn a_gateways_rule_has_a_tool_and_a_scope() {
    for (tool, needed) in [(" ", "mcp:write"), ("add_note", "")] {
        let (name, url) = ("notes".into(), "http://localhost/mcp".into());
        let tools = [(tool.into(), scopes(needed))].into();
        let gateway = Gateway { name, url, tools, ..Gateway::default() };
        assert_eq!(gateway.checked().unwrap_err().0, "tools");
    }
}
