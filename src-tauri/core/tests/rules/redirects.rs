use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Checks, Reason, Refusal, Step};
use anteroom_core::redirect::{choose, is_claimable, key, matches, usable};
use proptest::prelude::*;

use crate::kit::{client, seeded};

fn with_redirects(kind: ClientKind, uris: &[&str]) -> Client {
    let mut client = client(kind, None);
    client.metadata.redirect_uris = uris.iter().map(|&uri| uri.into()).collect();
    client
}

fn chosen(registered: &[&str], sent: Option<&str>) -> Result<String, Refusal> {
    let client = with_redirects(ClientKind::Dcr, registered);
    choose(&client, sent, &mut Checks::default()).map(|(uri, _)| uri)
}

#[test]
fn https_loopback_and_app_schemes_can_be_registered() {
    for (uri, any_local_program_can_claim_it) in [
        ("https://app.example/callback", false),
        ("https://app.example:8443/callback?tenant=a", false),
        ("https://abcdefgh.chromiumapp.org/", false),
        ("https://localhost:8443/callback", true),
        ("http://127.0.0.1/callback", true),
        ("http://127.0.0.1:33418", true),
        ("http://[::1]:8080/", true),
        ("http://app.localhost:3000/cb", true),
        ("http://127.0.0.2/cb", true),
        ("http://[0:0:0:0:0:0:0:1]/cb", true),
        ("HTTP://LOCALHOST/cb", true),
        ("http://localhost:6274/oauth/callback/debug", true),
        ("cursor://anysphere.cursor-mcp/oauth/callback", true),
        ("vscode-insiders://vscode.github-authentication/did-authenticate", true),
        ("com.example.app:/oauth2redirect", true),
        ("com.raycast:/oauth?package_name=Extension", true),
        ("myapp://", true),
    ] {
        assert_eq!(is_claimable(&usable(uri).unwrap()), any_local_program_can_claim_it, "{uri}");
    }
}

#[test]
fn anything_else_is_refused_with_its_fault() {
    for (uri, fault) in [
        ("javascript:alert(1)", "no app's own"),
        ("JavaScript://app.example/%0Aalert(1)", "no app's own"),
        ("data:text/html,hello", "no app's own"),
        ("file:///tmp/code", "no app's own"),
        ("blob:https://app.example/1", "no app's own"),
        ("vbscript:x", "no app's own"),
        ("urn:ietf:wg:oauth:2.0:oob", "no app's own"),
        ("java\tscript:alert(1)", "control character"),
        (" https://app.example/callback", "space"),
        ("http://app.example/callback", "http off loopback"),
        ("http://localhost.app.example/callback", "http off loopback"),
        ("http://127.0.0.1.app.example/callback", "http off loopback"),
        ("http://0.0.0.0:3000/callback", "the address to listen on"),
        ("http://2130706433/callback", "in an unusual way"),
        ("http://localhost:80@app.example/", "user name"),
        ("http://localhost\\@app.example/", "backslash"),
        ("https://app.example/callback#", "fragment"),
        ("https://*.app.example/callback", "wildcard"),
        ("http://localhost:*/callback", "wildcard"),
        ("https:app.example/callback", "no host"),
        ("/callback", "not an absolute URI"),
        ("localhost:8080/callback", "no scheme"),
    ] {
        let refusal = usable(uri).unwrap_err();
        assert_eq!(refusal.reason, Reason::RedirectUriUnusable);
        assert!(refusal.description.contains(fault), "{refusal}");
    }
}

#[test]
fn on_http_loopback_the_port_may_differ() {
    for (registered, sent) in [
        ("http://localhost/callback", "http://localhost:54321/callback"),
        ("http://127.0.0.1:33418/", "http://127.0.0.1:50000/"),
        ("http://127.0.0.1:33418/", "http://127.0.0.1/"),
        ("http://[::1]/cb?a=1", "http://[::1]:9/cb?a=1"),
        ("http://localhost", "http://localhost:3000"),
    ] {
        assert_eq!(chosen(&[registered], Some(sent)).unwrap(), sent);
    }
}

#[test]
fn a_mismatch_shows_the_nearest_uri_and_the_part_that_differs() {
    let web = "https://app.example/callback";
    let local = "http://127.0.0.1:8787/done";
    let app = "cursor://mcp/return";
    for (sent, nearest, part) in [
        ("https://app.example/callback/", web, "the path's trailing slash"),
        ("https://app.example/cb", web, "the path (/callback, not /cb)"),
        ("https://app.example/Callback", web, "the path's letter case"),
        ("https://app.example/%63allback", web, "the path (/callback, not /%63allback)"),
        ("https://app.example/x/../callback", web, "the path (/callback, not /x/../callback)"),
        ("https://APP.example/callback", web, "the host's letter case"),
        ("https://www.app.example/callback", web, "the host (app.example, not www.app.example)"),
        ("https://app.example:8443/callback", web, "the port (none, not 8443)"),
        ("https://app.example:443/callback", web, "the port (none, not 443)"),
        ("https://me@app.example/callback", web, "the user name (none, not me)"),
        ("http://app.example/callback", web, "the scheme (https, not http)"),
        ("https://app.example/callback?a=1", web, "the query (none, not ?a=1)"),
        ("https://app.example/callback#", web, "the fragment (none, not #)"),
        ("http://localhost:8787/done", local, "the host (127.0.0.1, not localhost)"),
        ("http://[::1]/done", local, "the host (127.0.0.1, not [::1])"),
        ("http://127.0.0.1:5000/other", local, "the path (/done, not /other)"),
        ("https://127.0.0.1:8787/done", local, "the scheme (http, not https)"),
        ("cursor://mcp/back", app, "the path (/return, not /back)"),
    ] {
        let refusal = chosen(&[app, local, web], Some(sent)).unwrap_err();
        assert_eq!(refusal.reason, Reason::RedirectUriNotRegistered);
        assert_eq!(refusal.sent.as_deref(), Some(sent));
        assert_eq!(refusal.expected.as_deref(), Some(nearest), "{sent}");
        assert!(refusal.description.ends_with(&format!("differs in {part}.")), "{refusal}");
    }
}

#[test]
fn off_http_the_port_counts_even_on_loopback() {
    assert!(!matches("https://localhost/callback", "https://localhost:8443/callback"));
    assert!(!matches("myapp://localhost/callback", "myapp://localhost:1/callback"));
}

#[test]
fn the_uri_may_be_left_out_only_if_there_is_just_one() {
    let a = "https://app.example/a";
    let b = "https://app.example/b";
    assert_eq!(chosen(&[a], None).unwrap(), a);
    assert_eq!(chosen(&[a, b], None).unwrap_err().reason, Reason::RedirectUriMissing);
    assert_eq!(chosen(&[], None).unwrap_err().reason, Reason::RedirectUriMissing);
}

#[test]
fn an_operator_is_offered_only_a_uri_that_they_can_add() {
    let remedy = |kind, sent| {
        let client = with_redirects(kind, &["https://app.example/a"]);
        choose(&client, Some(sent), &mut Checks::default()).unwrap_err().remedy.clone()
    };
    let sent = "https://app.example/b";
    let step = Step::AddRedirectUri { client_id: "app".into(), redirect_uri: sent.into() };
    assert_eq!(remedy(ClientKind::UserDefined, sent).unwrap().steps, [step]);
    assert_eq!(remedy(ClientKind::Cimd, sent), None);
    assert_eq!(remedy(ClientKind::UserDefined, "javascript:alert(1)"), None);
}

const LOOPBACK: &str = "http://(127\\.0\\.0\\.1|\\[::1\\]|localhost)";
/// Generates so few different URIs that two of them often match.
const SOME_URI: &str = "(http|https|app)://(localhost|127\\.0\\.0\\.1|a\\.example)(:[12])?(/|/a)?";

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_two_ports_of_a_loopback_uri_match(origin in LOOPBACK, a: u16, b: u16, rest in "(/[a-z/]{0,6})?(\\?[a-z=]{1,4})?") {
        let registered = format!("{origin}:{a}{rest}");
        let sent = format!("{origin}:{b}{rest}");
        prop_assert!(matches(&registered, &sent));
    }

    #[test]
    fn nothing_in_place_of_the_port_leads_elsewhere(origin in LOOPBACK, inserted in "[:@.a1/\\\\#?+-]{0,4}") {
        let registered = format!("{origin}/cb");
        let sent = format!("{origin}{inserted}/cb");
        if matches(&registered, &sent) {
            let mut url = usable(&sent).unwrap();
            url.set_port(None).unwrap();
            prop_assert_eq!(url.as_str(), registered);
        }
    }

    #[test]
    fn off_loopback_one_more_character_anywhere_is_a_mismatch(at in 0..=28usize, extra in any::<char>()) {
        let registered = "https://app.example/callback";
        let mut sent = registered.to_owned();
        sent.insert(at, extra);
        let refusal = chosen(&[registered], Some(&sent)).unwrap_err();
        prop_assert_eq!(refusal.expected.as_deref(), Some(registered));
    }

    #[test]
    fn two_uris_match_exactly_when_their_keys_are_equal_but_for_an_empty_path(a in SOME_URI, b in SOME_URI) {
        let with_path = |uri: &str| match usable(uri) {
            Ok(url) if url.scheme() == "http" && url.path() == "/" => key(url.as_str()),
            _ => key(uri),
        };
        prop_assert_eq!(matches(&a, &b), with_path(&a) == with_path(&b));
        prop_assert_eq!(matches(&a, &b), matches(&b, &a));
    }
}
