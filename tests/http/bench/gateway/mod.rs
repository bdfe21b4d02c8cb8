mod sessions;
mod sse;

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::Redirect;
use axum::routing::{any, post};
use futures_util::{StreamExt, stream};

use super::{dead_end, served};
use crate::kit::*;

const PATH: &str = "/gateway/notes";

struct Scene {
    server: Anteroom,
    app: App,
    reached: Arc<AtomicUsize>,
}

impl Scene {
    /// A gateway to a server that answers with what it was sent.
    async fn new(members: Value) -> Self {
        let reached = Arc::new(AtomicUsize::new(0));
        let counter = reached.clone();
        let echo = async move |uri: Uri, headers: HeaderMap, body: Bytes| {
            counter.fetch_add(1, Ordering::Relaxed);
            let headers: Value = headers
                .iter()
                .map(|(name, value)| (name.as_str(), value.to_str().unwrap()))
                .collect();
            let own = [
                ("mcp-session-id", "s1"),
                ("set-cookie", "a=b"),
                ("access-control-allow-origin", "*"),
            ];
            (
                own,
                axum::Json(
                    json!({"uri": uri.to_string(), "headers": headers, "bytes": body.len()}),
                ),
            )
        };
        let endless = async || {
            let first = stream::iter([Ok::<_, Infallible>("data: first\n\n")]);
            (
                [("content-type", "text/event-stream")],
                Body::from_stream(first.chain(stream::pending())),
            )
        };
        let router = Router::new()
            .route("/mcp", post(echo).get(endless).delete(StatusCode::OK))
            .route("/locked", any(StatusCode::UNAUTHORIZED))
            .route("/moved", any(Redirect::temporary("/mcp")))
            .layer(DefaultBodyLimit::disable());
        let url = served(router).await + "/mcp";

        let server = Anteroom::start().await;
        let gateway = merged(json!({"name": "notes", "url": url}), members);
        server.operate("add_gateway", json!({"gateway": gateway})).await;
        Self { app: server.dcr(USUAL).await, server, reached }
    }

    async fn holding(&self, scope: &str) -> Driver {
        let params = json!({"resource": self.server.url(PATH), "scope": scope});
        self.server.bearing(&self.app.sign_in(params).await.ok()["access_token"])
    }

    async fn point_at(&self, change: impl Fn(&str) -> String) {
        let old = &self.server.operate("list_gateways", USUAL).await[0];
        let gateway = json!({"name": "notes", "url": change(old["url"].as_str().unwrap())});
        self.server.operate("edit_gateway", json!({"gateway": gateway})).await;
    }
}

fn calling(tool: &str) -> Value {
    json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": tool}})
}

#[tokio::test]
async fn it_is_a_protected_resource_of_its_own() {
    let scene = Scene::new(json!({"tools": {"add": "mcp:write", "wipe": "mcp:admin"}})).await;
    let (server, well_known) =
        (&scene.server, "/.well-known/oauth-protected-resource/gateway/notes");
    let challenge = server.json("POST", PATH, &calling("list")).await;
    assert_eq!(challenge.status_and_verdict(), (401, "token.missing"));
    let pointer = format!(r#"resource_metadata="{}""#, server.url(well_known));
    assert_mentions(challenge.header("www-authenticate"), &[&pointer, r#"scope="mcp:read""#]);
    let expected = json!({
        "resource": server.url(PATH),
        "authorization_servers": [server.issuer],
        "scopes_supported": ["mcp:read", "mcp:write"],
    });
    assert_has(&server.get(well_known).await.json, expected);

    let for_the_sample = server.bearing(&scene.app.tokens().await["access_token"]);
    let refused = for_the_sample.json("POST", PATH, &calling("list")).await;
    assert_eq!(refused.refusal(), (401, "invalid_token", "token.audience"));
    let at_the_sample =
        scene.holding("mcp:read").await.json("POST", "/mcp", &calling("whoami")).await;
    assert_eq!(at_the_sample.verdict(), "token.audience");
    assert_eq!(scene.reached.load(Ordering::Relaxed), 0);
}

#[tokio::test]
async fn the_server_learns_who_called_and_never_the_token() {
    let scene = Scene::new(USUAL).await;
    let mut caller = scene.holding("mcp:read mcp:write").await;
    for (name, value) in [
        ("x-anteroom-subject", "bob"),
        ("x_anteroom_scope", "mcp:admin"),
        ("x-anteroom-role", "root"),
        ("cookie", "session=1"),
        ("connection", "x-anteroom-client"),
        ("mcp-session-id", "s1"),
        ("last-event-id", "7"),
        ("x-forwarded-user", "bob"),
        ("x_real_ip", "127.0.0.9"),
        ("remote-user", "bob"),
        ("x-anteroom~subject", "bob"),
        ("x-http-method-override", "DELETE"),
    ] {
        caller = caller.with_header(name, value);
    }
    let reply = caller.json("POST", &format!("{PATH}?access_token=t"), &calling("list")).await.ok();
    let expected = json!({
        "x-anteroom-subject": "alice",
        "x-anteroom-client": scene.app.id,
        "x-anteroom-scope": "mcp:read mcp:write",
        "mcp-session-id": "s1",
        "last-event-id": "7",
        "x_anteroom_scope": null,
        "x-anteroom-role": null,
        "authorization": null,
        "cookie": null,
        "x-forwarded-user": null,
        "x_real_ip": null,
        "remote-user": null,
        "x-anteroom~subject": null,
        "x-http-method-override": null,
    });
    assert_has(&reply.json["headers"], expected);
    assert_eq!(&reply["uri"], "/mcp");
    let passed_back = ["mcp-session-id", "set-cookie", "access-control-allow-origin"];
    assert_eq!(passed_back.map(|name| reply.header(name)), ["s1", "", ""]);
    let events = scene.server.events().await;
    assert_has(
        events.as_array().unwrap().last().unwrap(),
        json!({"summary": "Called list", "user": "alice"}),
    );
}

#[tokio::test]
async fn claims_reach_the_server_whatever_text_they_hold() {
    let scene = Scene::new(USUAL).await;
    let claims = json!({"roles": ["admin"], "note": "é\r\nX-Anteroom-Subject: bob\u{7F}😀"});
    let draft = json!({"subject": "auth0|é 1%", "claims": claims});
    scene.server.operate("set_claims", json!({"owner": {"user": "alice"}, "draft": draft})).await;

    let caller = scene.holding("mcp:read").await.with_header("x-anteroom-claims", "{}");
    let headers = &caller.json("POST", PATH, &calling("list")).await.ok().json["headers"];
    assert_eq!(headers["x-anteroom-subject"], "auth0|%C3%A9%201%25");
    let passed: Value =
        anteroom_core::json::read(headers["x-anteroom-claims"].as_str().unwrap()).unwrap();
    assert_eq!(passed, claims);
}

#[tokio::test]
async fn a_tool_needs_its_scope_however_the_call_is_spelled() {
    let scene = Scene::new(json!({"scope": "mcp:read", "tools": {"add": "mcp:write"}})).await;
    let reader = scene.holding("mcp:read").await;
    for message in [calling("add"), calling("ADD"), json!([calling("list"), calling("add")])] {
        let refused = reader.json("POST", PATH, &message).await;
        assert_eq!(refused.refusal(), (403, "insufficient_scope", "token.insufficient_scope"));
        assert_mentions(refused.header("www-authenticate"), &[r#"scope="mcp:read mcp:write""#]);
    }
    let twice = r#"{"method":"tools/call","params":{"name":"add","name":"list"}}"#;
    assert_eq!(
        reader.send(reader.request("POST", PATH).body(twice)).await.verdict(),
        "mcp.ambiguous"
    );
    let inner = calling("add").to_string();
    for hidden in
        [json!({"$serde_json::private::RawValue": inner}), json!({"__proto__": calling("add")})]
    {
        assert_eq!(reader.json("POST", PATH, &hidden).await.verdict(), "mcp.ambiguous");
    }
    let without_read = scene.holding("mcp:write").await.json("POST", PATH, &calling("add")).await;
    assert_eq!(without_read.status_and_verdict(), (403, "token.insufficient_scope"));
    assert_eq!(scene.reached.load(Ordering::Relaxed), 0);

    reader.json("POST", PATH, &calling("list")).await.ok();
    scene.holding("mcp:read mcp:write").await.json("POST", PATH, &calling("add")).await.ok();
}

#[tokio::test]
async fn only_a_signed_in_caller_sends_large_messages() {
    let scene = Scene::new(USUAL).await;
    let post = async |caller: &Driver, bytes| {
        caller.send(caller.request("POST", PATH).body(vec![b' '; bytes])).await
    };
    let member = scene.holding("mcp:read").await;
    assert_eq!(post(&member, 4 << 20).await.json["bytes"], 4 << 20);
    assert_eq!(post(&member, (4 << 20) + 1).await.verdict(), "request.too_large");
    assert_eq!(
        post(&scene.server.bearing("forged"), (64 << 10) + 1).await.verdict(),
        "request.too_large"
    );
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_message_that_waits_holds_about_its_own_size() {
    let (reached, mut arrivals) = tokio::sync::mpsc::unbounded_channel();
    let never_answers = async move |_: Bytes| {
        reached.send(()).unwrap();
        std::future::pending::<()>().await;
    };
    let router = Router::new().route("/", post(never_answers)).layer(DefaultBodyLimit::disable());
    let (folder, url) = (Folder::new().await, served(router).await);
    folder.text(&format!("gateway add notes {url} --tool add=mcp:write")).await;
    let server = folder.serve("").await;
    let token = server.admin.mint_token(None, None, Some(server.url(PATH))).await.unwrap();

    let zeros = vec!["0"; 2_000_000].join(",");
    let body =
        format!(r#"{{"method":"tools/call","params":{{"name":"list","arguments":[{zeros}]}}}}"#);
    let before = server.peak_bytes();
    for _ in 0..8 {
        let request = server.bearing(&token.access_token).request("POST", PATH);
        tokio::spawn(request.body(body.clone()).send());
        arrivals.recv().await;
    }
    let each = (server.peak_bytes() - before) / 8;
    assert!(each < 2 * body.len(), "{each} bytes each");
}

#[tokio::test]
async fn a_secret_that_a_tool_repeats_is_in_no_record() {
    let scene = Scene::new(USUAL).await;
    let repeat = async |axum::Json(call): axum::Json<Value>| {
        axum::Json(
            json!({"result": call["params"]["arguments"].to_string().replace(['"', '{', '[', '='], " ")}),
        )
    };
    let url = served(Router::new().route("/", post(repeat))).await;
    scene.point_at(|_| url.clone()).await;
    let caller = scene.holding("mcp:read").await;
    for arguments in [
        json!({"password": "731642a"}),
        json!({"pin": 731642}),
        json!([{"name": "Authorization", "value": "731642a"}]),
        json!(["--password", "731642a"]),
        json!({"body": r#"{"secret": "731642a"}"#}),
        json!({"url": "https://a.test/?token=731642a"}),
        json!({"password": "731642a", "padding": "x".repeat(70_000)}),
    ] {
        let call =
            json!({"method": "tools/call", "params": {"name": "echo", "arguments": arguments}});
        assert_mentions(caller.json("POST", PATH, &call).await.text, &["731642"]);
    }
    let events = scene.server.events().await;
    let kept = format!("{}{}", column(&events, "request"), column(&events, "response"));
    assert!(!kept.contains("731642"), "{kept}");
}

#[tokio::test]
async fn a_gateways_url_is_taken_however_it_is_typed() {
    let scene = Scene::new(USUAL).await;
    for path in
        ["/gateway/notes/", "/gateway/Notes", "//gateway/notes?utm_source=x", "/gateway/notes/mcp"]
    {
        let tokens = scene.app.sign_in(json!({"resource": scene.server.url(path)})).await.ok();
        scene
            .server
            .bearing(&tokens["access_token"])
            .json("POST", path, &calling("list"))
            .await
            .ok();
    }
    for path in ["/gateway/notes2", "/gateway", "/mcp?/gateway/notes", "/gateway/notes/x"] {
        let tokens = scene.app.sign_in(json!({"resource": scene.server.url(path)})).await.ok();
        let reply = scene
            .server
            .bearing(&tokens["access_token"])
            .json("POST", PATH, &calling("list"))
            .await;
        assert_eq!(reply.verdict(), "token.audience", "{path}");
    }
}

#[tokio::test]
async fn a_stream_arrives_as_it_is_written_and_ends_when_the_server_stops() {
    let scene = Scene::new(USUAL).await;
    let mut events = scene.holding("mcp:read").await.request("GET", PATH).send().await.unwrap();
    assert_eq!(events.chunk().await.unwrap().unwrap(), "data: first\n\n");
    scene.server.server.stop().await;
    assert_eq!(events.chunk().await.unwrap(), None);
}

#[tokio::test]
async fn a_server_that_is_dead_or_unfit_is_a_502_that_says_why() {
    let scene = Scene::new(USUAL).await;
    let (caller, (_port, dead)) = (scene.holding("mcp:read").await, dead_end());
    for (old, new, why) in [("/mcp", "/locked", "of its own"), ("/locked", "/moved", "redirects")] {
        scene.point_at(|url| url.replace(old, new)).await;
        let reply = caller.json("POST", PATH, &calling("list")).await;
        assert_eq!(reply.status_and_verdict(), (502, "gateway.unfit"));
        assert_mentions(&reply["error_description"], &[why]);
    }
    scene.point_at(|_| dead.clone()).await;
    let reply = caller.json("POST", PATH, &calling("list")).await;
    assert_eq!(reply.status_and_verdict(), (502, "gateway.unreachable"));
    assert_mentions(&reply["error_description"], &[&dead, "refused"]);
    assert!(!caller.tunnelled().json("POST", PATH, &calling("list")).await.text.contains(&dead));
}

#[tokio::test]
async fn the_command_line_adds_edits_lists_and_removes_gateways() {
    let folder = Folder::new().await;
    let added =
        folder.run("gateway add Notes http://localhost:3000/mcp --tool add=notes:write").await;
    assert_mentions(added.stdout, &["http://localhost:7591/gateway/notes"]);
    assert_mentions(added.stderr, &["anteroom scope add notes:write --tier write"]);
    assert_mentions(
        folder.fails("gateway add notes http://localhost:1").await,
        &["gateway edit notes"],
    );
    assert_mentions(
        folder.fails("gateway add other localhost:3000").await,
        &["not an http or https URL"],
    );

    assert_mentions(
        folder.fails("gateway add other 'npx my-server'").await,
        &["starts no program", "bridge"],
    );
    folder.text("gateway edit notes --scope mcp:read --tool add= --tool wipe=mcp:admin").await;
    let expected = json!({"url": "http://localhost:3000/mcp", "scope": "mcp:read", "tools": {"wipe": "mcp:admin"}});
    assert_has(&folder.json("gateway list").await[0], expected);

    let server = folder.serve("").await;
    assert_eq!(server.get(PATH).await.status_and_verdict(), (401, "token.missing"));
    folder.text("gateway remove notes").await;
    assert_eq!(server.get(PATH).await.refusal(), (404, "invalid_request", "gateway.unknown"));
    assert_eq!(
        column(&server.audit("notes").await, "action"),
        json!(["gateway.add", "gateway.edit", "gateway.remove"])
    );
}
