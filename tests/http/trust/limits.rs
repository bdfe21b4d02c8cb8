//! Each limit of SECURITY.md, met and then passed by one.

use futures_util::future::join_all;
use tokio::io::AsyncWriteExt;

use crate::kit::*;

fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}

fn nested(depth: usize) -> Value {
    (0..depth).fold(json!(0), |inner, _| json!([inner]))
}

fn padded(text: &str, length: usize) -> String {
    text.to_owned() + &"x".repeat(length - text.len())
}

type Case = (usize, fn(usize) -> Value, &'static str);

#[tokio::test]
async fn a_registration_is_bounded() {
    let server = Anteroom::start().await;
    let cases: [Case; 7] = [
        (
            65_536,
            |n| json!({"x": padded("", n - metadata(json!({"x": ""})).to_string().len())}),
            "request.too_large",
        ),
        (32, |n| json!({"x": nested(n - 1)}), "json.malformed"),
        (100, |n| json!({"redirect_uris": numbered(CALLBACK, n)}), "metadata.wrong_type"),
        (100, |n| json!({"jwks": {"keys": vec![json!({"kty": "EC"}); n]}}), "metadata.keys"),
        (2048, |n| json!({"redirect_uris": [padded(CALLBACK, n)]}), "redirect_uri.unusable"),
        (500, |n| json!({"scope": numbered("s", n).join(" ")}), "scope.malformed"),
        (256, |n| json!({"scope": padded("", n)}), "scope.malformed"),
    ];
    for (limit, members, reason) in cases {
        server.register(members(limit)).await.ok();
        assert_eq!(server.register(members(limit + 1)).await.verdict(), reason, "{limit}");
    }
    let named = server.register(json!({"client_name": "é".repeat(201)})).await;
    assert_eq!(named["client_name"], "é".repeat(200) + "...");
}

#[tokio::test]
async fn an_authorization_request_is_bounded() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let cases: [Case; 5] = [
        (100, |n| json!({"x": numbered("", n - 7)}), "request.too_large"),
        (16_384, |n| json!({"state": padded("", n)}), "request.too_large"),
        (10, |n| json!({"resource": numbered("https://mcp.test/", n)}), "resource.malformed"),
        (2048, |n| json!({"resource": padded("https://mcp.test/", n)}), "resource.malformed"),
        (
            500,
            |n| json!({"scope": numbered("s", n - 1).join(" ") + " mcp:read"}),
            "scope.malformed",
        ),
    ];
    for (limit, params, reason) in cases {
        app.sign_in(params(limit)).await.ok();
        assert_eq!(app.sign_in(params(limit + 1)).await.verdict(), reason, "{limit}");
    }
    let local = server.local(&padded("https://app.test/", 2048), USUAL).await;
    local.tokens().await;
    assert_eq!(server.app(&(local.id + "x")).begin(USUAL).await.verdict(), "client_id.malformed");
}

#[tokio::test]
async fn a_body_past_the_limit_is_refused_on_every_route_without_waiting_for_its_end() {
    let server = Anteroom::start().await;
    for (method, path) in anteroom_server::routes() {
        let head =
            format!("{method} {} HTTP/1.1\r\nhost: localhost\r\n", path.replace(['{', '}'], ""));
        let request =
            format!("{head}transfer-encoding: chunked\r\n\r\nfffffff\r\n{}", padded("", 65_537));
        assert_mentions(
            until_closed(server.raw(&request).await).await,
            &["HTTP/1.1 413", "request.too_large"],
        );
    }
}

#[tokio::test]
async fn a_requests_head_is_bounded() {
    let server = Anteroom::start().await;
    let headers =
        |count| numbered("x-", count).into_iter().map(|name| name + ": x\r\n").collect::<String>();
    for (query, headers, status) in [
        (60_000, format!("cookie: {}\r\n", padded("", 60_000)), "200"),
        (0, headers(98), "200"),
        (0, headers(99), "431"),
        (65_536, String::new(), "414"),
    ] {
        let query = padded("", query);
        let request = format!(
            "GET /healthz?{query} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n{headers}\r\n"
        );
        assert_eq!(&until_closed(server.raw(&request).await).await[9..12], status);
    }
    let endless = server.raw(&padded("GET /healthz HTTP/1.1\r\ncookie: ", 128 * 1024)).await;
    assert_mentions(until_closed(endless).await, &["HTTP/1.1 431"]);
}

#[tokio::test]
async fn no_depth_of_json_makes_activity_unreadable() {
    let server = Anteroom::start().await;
    for depth in [40, 126, 127, 128, 30_000] {
        let body = "[".repeat(depth) + &"]".repeat(depth);
        let reply = server.send(server.request("POST", "/register").body(body)).await;
        assert_eq!(reply.verdict(), "json.malformed");
    }
    assert_eq!(column(&server.events().await, "reason"), json!(vec!["json.malformed"; 5]));
}

#[tokio::test]
async fn slow_connections_are_closed_and_hold_no_one_up() {
    let server = Anteroom::start().await;
    let (silent, half_a_head) = ("", "GET /healthz HTTP/1.1\r\nhost: loc");
    let half_a_body = "POST /token HTTP/1.1\r\nhost: localhost\r\ncontent-length: 9\r\n\r\ngrant";
    let idle_after_one = "GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n";
    let requests = [silent, half_a_head, half_a_body, idle_after_one].repeat(25);
    let streams = join_all(requests.iter().map(|request| server.raw(request))).await;
    server.dcr(USUAL).await.tokens().await;

    let never_reads = async {
        let mut stream = server.raw("").await;
        let request = "GET /pages.css HTTP/1.1\r\nhost: localhost\r\n\r\n".repeat(1000);
        while stream.write_all(request.as_bytes()).await.is_ok() {}
    };
    let never_reads = tokio::time::timeout(span("3m"), never_reads);
    let (answers, closed) =
        tokio::join!(join_all(streams.into_iter().map(until_closed)), never_reads);
    assert_mentions(&answers[2], &["request.incomplete"]);
    closed.unwrap();
}
