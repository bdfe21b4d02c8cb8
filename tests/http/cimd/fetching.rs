//! What a fetch sends, and which responses it takes.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::kit::dns::{Answer, loopback};
use crate::kit::*;

const PATH: &str = "/client.json";

/// The error page, or the sign-in page, for a document that is served in this way.
async fn outcome(server: &Anteroom, response: Response) -> Reply {
    let url = server.host.serve(PATH, response.header("cache-control", "no-store"));
    server.app(&url).begin(USUAL).await
}

fn of_size(server: &Anteroom, bytes: usize) -> Response {
    let text = document(&server.host.url(PATH), USUAL).to_string();
    Response::new("application/json", format!("{text:bytes$}"))
}

#[tokio::test]
async fn the_request_asks_for_plain_json_and_carries_nothing_of_the_users() {
    let server = Anteroom::fetching().await;
    let response = server.host.document(PATH, USUAL).header("set-cookie", "seen=1");
    outcome(&server, response).await.ok();
    let user = server.with_header("cookie", "mine=1").with_header("referer", CALLBACK);
    user.app(&server.host.url(PATH)).begin(USUAL).await.ok();

    let request = &server.host.requests()[1];
    assert_mentions(request, &["accept: application/json\r", "accept-encoding: identity\r"]);
    let mut names: Vec<_> =
        request.lines().filter_map(|line| Some(line.split_once(": ")?.0)).collect();
    names.sort_unstable();
    assert_eq!(names, ["accept", "accept-encoding", "host", "user-agent"]);
}

#[tokio::test]
async fn only_status_200_is_success() {
    let server = Anteroom::fetching().await;
    for status in [201, 203, 206, 304, 404, 410, 500] {
        let page = outcome(&server, server.host.document(PATH, USUAL).status(status)).await;
        assert_eq!((page.verdict(), &page["sent"]), ("fetch.status", &*format!("status {status}")));
    }
}

#[tokio::test]
async fn no_redirect_is_followed() {
    let server = Anteroom::fetching().await;
    let target = server.host.serve("/target", server.host.document(PATH, USUAL));
    for status in [301, 302, 303, 307, 308] {
        let moved = Response::json(&USUAL).status(status).header("location", &target);
        let page = outcome(&server, moved).await;
        assert_eq!(page.verdict(), "fetch.redirect");
        assert_mentions(page.shown(), &[&target]);
    }
    assert_eq!(server.host.connections(), 5);
}

#[tokio::test]
async fn the_content_type_is_a_json_one() {
    let server = Anteroom::fetching().await;
    for (content_type, verdict) in [
        ("application/json", OK),
        ("Application/JSON; charset=UTF-8", OK),
        ("application/oauth-client+json", OK),
        ("text/plain", "fetch.content_type"),
        ("text/html; as=application/json", "fetch.content_type"),
        ("application/jsonp", "fetch.content_type"),
        ("", "fetch.content_type"),
    ] {
        let response = server.host.document(PATH, USUAL).header("content-type", content_type);
        assert_eq!(outcome(&server, response).await.verdict(), verdict, "{content_type}");
    }
}

#[tokio::test]
async fn a_document_has_5120_bytes_at_most_however_it_is_delivered() {
    let server = Anteroom::fetching().await;
    for (bytes, delivery, verdict) in [
        (5120, Delivery::Whole, OK),
        (5120, Delivery::Chunked, OK),
        (5121, Delivery::Whole, "fetch.too_large"),
        (5121, Delivery::Chunked, "fetch.too_large"),
        (1000, Delivery::Endless, "fetch.too_large"),
    ] {
        let page = outcome(&server, of_size(&server, bytes).delivery(delivery)).await;
        assert_eq!(page.verdict(), verdict, "{bytes}");
    }
}

#[tokio::test]
async fn a_compressed_body_is_never_unpacked() {
    let server = Anteroom::fetching().await;
    let mut packer = GzEncoder::new(Vec::new(), flate2::Compression::best());
    write!(packer, "{}{}", document(&server.host.url(PATH), USUAL), " ".repeat(1 << 20)).unwrap();
    let packed = packer.finish().unwrap();
    assert!(packed.len() < 5120);
    let response = Response::new("application/json", packed).header("content-encoding", "gzip");
    assert_eq!(outcome(&server, response).await.verdict(), "fetch.compressed");
}

#[tokio::test]
async fn a_host_that_drips_or_stays_silent_runs_out_of_time() {
    let server = Anteroom::fetching().await;
    let [drip, silent] =
        [("/drip", Delivery::Drip), ("/silent", Delivery::Held(Gate::new()))].map(|(path, how)| {
            server.app(&server.host.serve(path, server.host.document(path, USUAL).delivery(how)))
        });
    let (drip, silent) = tokio::join!(drip.begin(USUAL), silent.begin(USUAL));
    assert_eq!([drip.verdict(), silent.verdict()], ["fetch.timeout"; 2]);
}

#[tokio::test]
async fn the_certificate_is_trusted_and_names_the_host() {
    let server = Anteroom::fetching().await;
    server.set("OAUTH_CIMD_PRIVATE_HOSTS", "127.0.0.1").await;
    server.dns.script("other.test", [loopback(&[1])]);
    let (untrusted, plain) = (Host::https().await, Host::http().await);
    for (url, why) in [
        (untrusted.publish(USUAL), "another authority"),
        (server.host.publish(USUAL).replace("app.test", "other.test"), "another name"),
        (plain.publish(USUAL).replace("http:", "https:"), "no TLS at all"),
    ] {
        assert_eq!(server.app(&url).begin(USUAL).await.verdict(), "fetch.tls", "{why}");
    }
    assert!(untrusted.requests().is_empty() && server.host.requests().is_empty());
}

#[tokio::test]
async fn a_failure_that_may_pass_is_told_from_one_that_will_not_and_neither_ends_the_grant() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    let tokens = app.tokens().await;
    server.pass("5m");
    let assert_fails = async |reason: &str, may_pass: bool| {
        let reply = app.refresh(&tokens, USUAL).await;
        let (status, error) =
            if may_pass { (503, "temporarily_unavailable") } else { (400, "invalid_client") };
        assert_eq!(reply.refusal(), (status, error, reason));
        assert_eq!(reply.headers.contains_key("retry-after"), may_pass);
    };

    let valid = server.host.document(PATH, USUAL);
    for (response, reason, may_pass) in [
        (valid.clone().status(503), "fetch.status", true),
        (valid.clone().status(429), "fetch.status", true),
        (valid.clone().delivery(Delivery::Cut), "fetch.connection", true),
        (valid.clone().status(404), "fetch.status", false),
        (Response::new("application/json", "{"), "json.malformed", false),
        (Response::json(&json!({"error": "oops"})), "metadata.client_id_mismatch", false),
    ] {
        server.host.serve(PATH, response);
        assert_fails(reason, may_pass).await;
    }
    for (answer, reason, may_pass) in
        [(Answer::ServerFailure, "fetch.dns", true), (loopback(&[]), "fetch.no_such_host", false)]
    {
        server.dns.script("app.test", [answer]);
        assert_fails(reason, may_pass).await;
    }

    server.dns.script("app.test", [loopback(&[1])]);
    server.host.serve(PATH, valid);
    app.refresh(&tokens, USUAL).await.ok();
}

#[tokio::test]
async fn a_url_that_now_names_another_client_loses_its_grants() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    let tokens = app.tokens().await;
    server.pass("5m");
    server.host.publish(json!({"client_id": "https://other.test/client.json"}));
    assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "metadata.client_id_mismatch");
    server.host.publish(USUAL);
    assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "refresh_token.unknown");
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_machine_without_root_certificates_fetches_what_it_can_and_explains_the_rest() {
    let (secure, plain, folder) = (Host::https().await, Host::http().await, Folder::new().await);
    folder.write("no-roots.pem", "");
    let folder = folder.env("SSL_CERT_FILE", "no-roots.pem").env("SSL_CERT_DIR", "");
    let server = folder.env("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true").serve("").await;
    server.app(&plain.publish(USUAL)).tokens().await;

    let app = server.app(&secure.publish(USUAL));
    assert_eq!(app.begin(USUAL).await.verdict(), "fetch.tls");
    server.set("OAUTH_CIMD_EXTRA_CA", secure.ca_file()).await;
    app.tokens().await;
}
