//! A server that speaks the HTTP+SSE transport.

use std::convert::Infallible;

use axum::Router;
use axum::body::Body;
use axum::http::Uri;
use axum::routing::{get, post};
use futures_util::{StreamExt, stream};

use super::{PATH, Scene, calling, served};
use crate::kit::*;

/// The endpoint that the gateway names, for a server whose stream begins with these chunks.
async fn open(scene: &Scene, caller: &Driver, chunks: &'static [&str]) -> String {
    let events = async move || {
        let chunks = stream::iter(chunks).map(|chunk| Ok::<_, Infallible>(*chunk));
        (
            [("content-type", "text/event-stream")],
            Body::from_stream(chunks.chain(stream::pending())),
        )
    };
    let router = Router::new()
        .route("/v1/sse", get(events))
        .route("/v1/messages", post(async |uri: Uri| uri.to_string()));
    let url = served(router).await + "/v1/sse";
    let gateway = json!({"name": "notes", "url": url, "tools": {"add": "mcp:write"}});
    scene.server.operate("edit_gateway", json!({"gateway": gateway})).await;

    let (mut response, mut text) =
        (caller.request("GET", &format!("{PATH}/sse")).send().await.unwrap(), String::new());
    while !text.contains("data: next") {
        text += str::from_utf8(&response.chunk().await.unwrap().unwrap()).unwrap();
    }
    text.split("event: endpoint\ndata: ").nth(1).unwrap().lines().next().unwrap().into()
}

#[tokio::test]
async fn messages_reach_the_endpoint_however_the_server_writes_it() {
    let scene = Scene::new(USUAL).await;
    let caller = scene.holding("mcp:read").await;
    for chunks in [
        &["event: endpoint\ndata: /v1/messages?id=1\n\ndata: next\n\n"][..],
        &[
            ": hello\r\n\r\nevent: end",
            "point\r\ndata: messages?id=1\r\n",
            "\r\n",
            "data: next\n\n",
        ],
        &["\u{FEFF}event: endpoint\rdata: messages?id=1\r\rdata: next\r\r"],
        &["data:http://elsewhere.test/v1/messages?id=1\nevent:endpoint\n\n", "data: next\n\n"],
    ] {
        let endpoint = open(&scene, &caller, chunks).await;
        assert_eq!(
            caller.json("POST", &endpoint, &calling("list")).await.text,
            "/v1/messages?id=1"
        );
        assert_eq!(
            caller.json("POST", &endpoint, &calling("add")).await.verdict(),
            "token.insufficient_scope"
        );
    }
}

#[tokio::test]
async fn an_endpoint_is_only_for_the_caller_who_opened_its_stream() {
    let scene = Scene::new(USUAL).await;
    let (server, alice) = (&scene.server, scene.holding("mcp:read").await);
    let endpoint =
        open(&scene, &alice, &["event: endpoint\ndata: messages?id=1\n\ndata: next\n\n"]).await;

    let bobs =
        server.admin.mint_token(Some("bob".into()), None, Some(server.url(PATH))).await.unwrap();
    let made_up = endpoint.replacen('=', "=AAAA", 1);
    for (caller, endpoint) in [(server.bearing(&bobs.access_token), &endpoint), (alice, &made_up)] {
        assert_eq!(caller.json("POST", endpoint, &calling("list")).await.verdict(), "mcp.session");
    }
    let challenge = server.json("POST", &endpoint, &calling("list")).await;
    assert_mentions(challenge.header("www-authenticate"), &["/gateway/notes\""]);
}
