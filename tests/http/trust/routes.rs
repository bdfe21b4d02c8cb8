//! The server's own tables of routes and operations, walked from outside.

use anteroom_server::admin::OPERATIONS;
use url::Url;

use crate::kit::*;

const FOREIGN_HOSTS: [&str; 5] =
    ["other.test", "localhost.other.test", "127.0.0.1.other.test", "localhost@other.test", ""];
const FOREIGN_ORIGINS: [&str; 3] = ["https://other.test", "http://localhost.other.test", "null"];

fn oauth_routes() -> impl Iterator<Item = (&'static str, String)> {
    anteroom_server::routes().map(|(method, path)| (method, path.replace(['{', '}'], "")))
}

fn admin_routes() -> impl Iterator<Item = (&'static str, String)> {
    let operations = OPERATIONS.iter().map(|name| ("POST", format!("/api/{name}")));
    operations.chain(["/api/changes", "/api/openapi.json"].map(|path| ("GET", path.into())))
}

/// The admin listener, and its token.
fn console(server: &Serving) -> (Driver, String) {
    let url = Url::parse(server.addresses["console"].as_str().unwrap()).unwrap();
    (server.at_port(url.port().unwrap()), url.fragment().unwrap().replace("token=", ""))
}

async fn call(caller: &Driver, method: &str, path: &str) -> Reply {
    caller.send(caller.request(method, path)).await
}

#[tokio::test]
async fn no_admin_route_is_on_the_oauth_port_and_none_answers_without_the_token() {
    let server = Folder::new().await.serve("--ephemeral").await;
    let (console, token) = console(&server);
    let access_token = server.admin.mint_token(None, Some("mcp:admin".into()), None).await.unwrap();
    let strangers = [
        console.clone(),
        console.bearing(""),
        console.bearing(&token[1..]),
        console.bearing(&access_token.access_token),
        console.with_header("cookie", &format!("token={token}")),
    ];
    for (method, path) in admin_routes() {
        assert_eq!(
            call(&server.bearing(&token), method, &path).await.verdict(),
            "request.no_route"
        );
        for stranger in &strangers {
            let reply = call(stranger, method, &format!("{path}?token={token}")).await;
            assert_eq!((reply.status, &reply["code"]), (401, "unauthorized"), "{path}");
        }
    }
    call(&console.bearing(&token), "POST", "/api/status").await.ok();
}

#[tokio::test]
async fn arguments_that_are_too_large_get_an_error_like_any_other() {
    let server = Folder::new().await.serve("--ephemeral").await;
    let (console, token) = console(&server);
    let console = console.bearing(&token);
    let body = " ".repeat((2 << 20) + 1);
    let reply = console.send(console.request("POST", "/api/status").body(body)).await;
    assert_eq!((reply.status, &reply["code"]), (413, "invalid"));
}

#[tokio::test]
async fn the_admin_listener_serves_no_file_but_the_consoles() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let (console, _) = console(&server);
    assert_mentions(
        console.get("/").await.ok().header("content-security-policy"),
        &["frame-ancestors 'none'"],
    );
    let secrets = folder.path("data/secrets.json").display().to_string();
    for path in [
        "../../Cargo.toml",
        "assets/../../../Cargo.toml",
        "..%2f..%2fCargo.toml",
        "..\\..\\Cargo.toml",
        &secrets,
    ] {
        let request =
            format!("GET /{path} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n");
        let answer = until_closed(console.raw(&request).await).await;
        assert!(answer.starts_with("HTTP/1.1 404"), "{path}: {answer}");
        assert_mentions(answer, &["not_found"]);
    }
}

#[tokio::test]
async fn a_foreign_host_is_refused_everywhere() {
    let folder = Folder::new().await.env("ANTEROOM_EXTRA_HOSTS", "anteroom");
    let server = folder.serve("--ephemeral --issuer https://auth.test").await;
    let (console, token) = console(&server);
    for host in FOREIGN_HOSTS {
        for (method, path) in
            oauth_routes().chain([("OPTIONS", "/token".into()), ("GET", "/else".into())])
        {
            let reply = call(&server.with_header("host", host), method, &path).await;
            assert_eq!(reply.status_and_verdict(), (403, "request.foreign_host"), "{host}{path}");
        }
    }
    for host in FOREIGN_HOSTS.into_iter().chain(["auth.test", "anteroom"]) {
        for (method, path) in admin_routes().chain([("GET", "/".into())]) {
            let reply =
                call(&console.bearing(&token).with_header("host", host), method, &path).await;
            assert_eq!((reply.status, &reply["code"]), (403, "unauthorized"), "{host}{path}");
        }
    }
    for host in
        ["AUTH.test", "anteroom:7591", "localhost", "app.localhost:1", "127.0.0.1:1", "[::1]:1"]
    {
        server.with_header("host", host).get("/healthz").await.ok();
    }
}

#[tokio::test]
async fn a_foreign_origin_is_refused_on_admin_the_forms_and_mcp() {
    let server = Folder::new().await.serve("--ephemeral").await;
    let (console, token) = console(&server);
    let assert_refused = async |caller: &Driver, origin, method: &str, path: &str| {
        let reply = call(&caller.with_header("origin", origin), method, path).await;
        assert_eq!(
            (reply.status, reply.header("access-control-allow-origin")),
            (403, ""),
            "{origin}{path}"
        );
        if path.starts_with("/api/") {
            assert_eq!(&reply["code"], "unauthorized");
        } else {
            assert_eq!(reply.verdict(), "request.foreign_origin");
        }
    };
    for origin in FOREIGN_ORIGINS {
        for method in ["OPTIONS", "GET", "POST", "DELETE"] {
            for path in ["/mcp", "/gateway/name"] {
                assert_refused(&server, origin, method, path).await;
            }
        }
    }
    // A client may send the browser to the other two, which only show a page.
    let is_our_own_form = |path: &str| {
        path.strip_prefix("/authorize/").is_some_and(|page| !["device", "logout"].contains(&page))
    };
    // Here even another program on this machine is foreign.
    for origin in FOREIGN_ORIGINS.into_iter().chain(["http://localhost:1"]) {
        for (method, path) in oauth_routes().filter(|(_, path)| is_our_own_form(path)) {
            assert_refused(&server, origin, method, &path).await;
        }
        for (method, path) in admin_routes() {
            assert_refused(&console.bearing(&token), origin, method, &path).await;
        }
    }
    let own = server.with_header("origin", &server.issuer);
    let page = own.dcr(USUAL).await.consent_page(USUAL).await;
    assert!(page.asks_consent() && page.header("access-control-allow-origin").is_empty());
}
