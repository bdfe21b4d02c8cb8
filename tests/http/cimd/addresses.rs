//! Where a fetch may go. Loopback stands for every special-use class here; the rules crate's tests
//! have the others.

use anteroom_server::Options;

use crate::kit::dns::{Answer, Dns, loopback};
use crate::kit::*;

async fn verdict(server: &Driver, url: &str) -> String {
    server.app(url).begin(USUAL).await.verdict().into()
}

/// A valid document under another name for the same host.
fn publish_as(server: &Anteroom, name: &str) -> String {
    let url = server.host.url("/client.json").replace("app.test", name);
    server.host.publish(json!({"client_id": url}));
    url
}

#[tokio::test]
async fn by_default_no_spelling_of_loopback_is_connected_to() {
    let server = Anteroom::start().await;
    server.set("OAUTH_CIMD_EXTRA_CA", server.host.ca_file()).await;
    for name in [
        "app.test",
        "app.test.",
        "localhost",
        "LOCALHOST.",
        "app.localhost",
        "127.0.0.1",
        "127.0.0.1.",
        "127.1",
        "2130706433",
        "0x7f000001",
        "0x7f.0.0.1",
        "0177.0.0.1",
        "[::1]",
        "[0:0:0:0:0:0:0:1]",
        "[::ffff:127.0.0.1]",
        "[::ffff:7f00:1]",
    ] {
        let url = publish_as(&server, name);
        assert_eq!(verdict(&server, &url).await, "fetch.special_address", "{name}");
    }
    assert_eq!(server.host.connections(), 0);
}

#[tokio::test]
async fn an_excuse_reaches_only_the_host_or_range_that_it_names() {
    let server = Anteroom::fetching().await;
    let refused = "fetch.special_address";
    for (excused, name, expected) in [
        ("app.test", "app.test", OK),
        ("*.test", "app.test", OK),
        ("127.0.0.0/8", "app.test", OK),
        ("127.0.0.1", "127.0.0.1", OK),
        ("localhost", "localhost", OK),
        ("other.test", "app.test", refused),
        ("test", "app.test", refused),
        ("127.0.0.2", "app.test", refused),
        ("app.test", "127.0.0.1", refused),
    ] {
        server.set("OAUTH_CIMD_PRIVATE_HOSTS", excused).await;
        let before = server.host.connections();
        assert_eq!(
            verdict(&server, &publish_as(&server, name)).await,
            expected,
            "{excused} {name}"
        );
        assert_eq!(server.host.connections() - before, usize::from(expected == OK));
    }
}

#[tokio::test]
async fn one_forbidden_address_among_the_answers_forbids_the_fetch() {
    let server = Anteroom::fetching().await;
    server.set("OAUTH_CIMD_PRIVATE_HOSTS", "127.0.0.1").await;
    let url = server.host.publish(USUAL);
    for answer in [loopback(&[1, 2]), loopback(&[2, 1]), Answer::BothFamilies] {
        server.dns.script("app.test", [answer]);
        assert_eq!(verdict(&server, &url).await, "fetch.special_address");
    }
    assert_eq!(server.host.connections(), 0);
}

#[tokio::test]
async fn a_name_that_answers_differently_the_second_time_gains_nothing() {
    let server = Anteroom::fetching().await;
    let url = server.host.publish(USUAL);
    // The host is at 127.0.0.1, which is forbidden. The first answer is allowed, and leads nowhere.
    server.set("OAUTH_CIMD_PRIVATE_HOSTS", "127.0.0.2").await;
    server.dns.script("app.test", [loopback(&[2]), loopback(&[1])]);

    assert_eq!(verdict(&server, &url).await, "fetch.connection");
    assert_eq!(server.dns.asked(), ["app.test"], "the address that was judged is the one used");
    assert_eq!(verdict(&server, &url).await, "fetch.special_address");
    assert_eq!(server.host.connections(), 0);
}

#[tokio::test]
async fn withdrawing_an_excuse_reaches_cached_documents() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    app.tokens().await;
    server.set("OAUTH_CIMD_PRIVATE_HOSTS", "").await;
    assert_eq!(verdict(&server, &app.id).await, "fetch.special_address");
}

#[tokio::test]
async fn insecure_fetch_allows_http_and_private_addresses_and_nothing_else() {
    let server = Anteroom::start().await;
    let plain = Host::http().await;
    let url = plain.publish(USUAL);
    assert_eq!(verdict(&server, &url).await, "client_id.not_https");
    assert_eq!(plain.connections(), 0);

    server.set("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true").await;
    server.app(&url).tokens().await;
    let large = plain.document("/large", json!({"padding": "x".repeat(6000)}));
    let moved = Response::json(&USUAL).status(302).header("location", &url);
    for (url, reason) in [
        (plain.serve("/large", large), "fetch.too_large"),
        (plain.serve("/moved", moved), "fetch.redirect"),
        (server.host.publish(USUAL), "fetch.tls"),
    ] {
        assert_eq!(verdict(&server, &url).await, reason);
    }
}

#[tokio::test]
async fn a_proxy_in_the_environment_is_not_used() {
    let (host, proxy) = (Host::https().await, Host::http().await);
    let mut folder = Folder::new().await.env("NO_PROXY", "").env("no_proxy", "");
    for name in ["HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy", "ALL_PROXY", "all_proxy"]
    {
        folder = folder.env(name, &format!("http://127.0.0.1:{}", proxy.port));
    }
    let folder = folder.env("OAUTH_CIMD_PRIVATE_HOSTS", "app.test");
    let server = folder.env("OAUTH_CIMD_EXTRA_CA", host.ca_file()).serve("").await;

    server.app(&host.publish(USUAL)).tokens().await;
    folder.text("status").await;
    assert_eq!((host.connections(), proxy.connections()), (1, 0));
}

#[tokio::test]
async fn a_name_is_found_although_it_has_an_underscore_and_another_server_denies_it() {
    let (server, ignorant) = (Anteroom::start().await, Dns::start().await);
    let servers = format!("{} {}", ignorant.address, server.dns.address);
    server.dns.script("my_app.test", [loopback(&[1])]);
    let other = Anteroom::launch(
        Options { ephemeral: true, ..Options::default() },
        &[("OAUTH_CIMD_DNS_SERVERS", &servers)],
    )
    .await;
    // Which server is asked first is random. The address is found, and then refused as loopback.
    for _ in 0..10 {
        let reply = other.app("https://my_app.test/client.json").begin(USUAL).await;
        assert_mentions(reply.shown(), &["127.0.0.1"]);
    }
}
