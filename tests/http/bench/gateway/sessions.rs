//! A session and a stream belong to whoever opened them, for as long as they may have them.

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::routing::post;
use futures_util::{StreamExt, stream};
use tokio::sync::Semaphore;

use super::{PATH, Scene, calling, served};
use crate::kit::*;

#[tokio::test]
async fn a_session_is_only_for_the_user_and_the_client_that_began_it() {
    let scene = Scene::new(USUAL).await;
    let (server, resource) = (&scene.server, scene.server.url(PATH));
    let alice = scene.holding("mcp:read").await;
    assert_eq!(alice.json("POST", PATH, &calling("list")).await.header("mcp-session-id"), "s1");

    let bobs = server.admin.mint_token(Some("bob".into()), None, Some(resource.clone())).await;
    let other_clients = server.dcr(USUAL).await.sign_in(json!({"resource": resource})).await;
    for token in [&bobs.unwrap().access_token, &other_clients["access_token"]] {
        for (name, id) in
            [("mcp-session-id", "s1"), ("mcp_session_id", "S1"), ("mcp-session-id", "x, s1")]
        {
            for method in ["POST", "GET", "DELETE"] {
                let caller = server.bearing(token).with_header(name, id);
                let reply = caller.json(method, PATH, &calling("list")).await;
                assert_eq!(reply.status_and_verdict(), (404, "mcp.session"), "{method} {id}");
            }
        }
    }
    scene.point_at(|url| url.replace("127.0.0.1", "localhost")).await;
    let stranger =
        server.bearing(&other_clients["access_token"]).with_header("mcp-session-id", "s1");
    assert_eq!(stranger.json("DELETE", PATH, &USUAL).await.verdict(), "mcp.session");

    let signed_in_again = scene.holding("mcp:read").await.with_header("mcp-session-id", "s1");
    signed_in_again.json("POST", PATH, &calling("list")).await.ok();
}

#[tokio::test]
async fn a_stream_ends_with_its_token_its_client_its_user_or_its_gateway() {
    for ending in ["token", "grant", "client", "user", "gateway", "expiry"] {
        let scene = Scene::new(USUAL).await;
        let (server, app) = (&scene.server, &scene.app);
        let tokens = app.sign_in(json!({"resource": server.url(PATH)})).await.ok();
        let request = server.bearing(&tokens["access_token"]).request("GET", PATH);
        let mut events = request.send().await.unwrap();
        assert_eq!(events.chunk().await.unwrap().unwrap(), "data: first\n\n");

        match ending {
            "token" => drop(app.revoke(&tokens["access_token"]).await.ok()),
            "grant" => drop(app.revoke(&tokens["refresh_token"]).await.ok()),
            "client" => server.change(&app.id, "disable").await,
            "user" => server.admin.remove_user("alice".into()).await.unwrap(),
            "gateway" => server.admin.remove_gateway("notes".into()).await.unwrap(),
            _ => server.pass("1d"),
        }
        let next = tokio::time::timeout(span("90s"), events.chunk()).await;
        assert_eq!(next.expect(ending).unwrap(), None);
    }
}

#[tokio::test]
async fn an_answer_whose_body_comes_after_its_gateway_is_removed_is_withheld() {
    let (scene, gate) = (Scene::new(USUAL).await, Arc::new(Semaphore::new(0)));
    let (waiting, mut has_begun) = tokio::sync::mpsc::unbounded_channel();
    let held = gate.clone();
    let late = async move || {
        let rest = stream::once(async move {
            waiting.send(()).unwrap();
            held.acquire().await.map(|_| "}")
        });
        ([("content-length", "2")], Body::from_stream(stream::iter([Ok("{")]).chain(rest)))
    };
    let url = served(Router::new().route("/", post(late))).await;
    scene.point_at(|_| url.clone()).await;

    let (caller, call) = (scene.holding("mcp:read").await, calling("list"));
    let remove = async {
        has_begun.recv().await;
        scene.server.admin.remove_gateway("notes".into()).await.unwrap();
        gate.add_permits(1);
    };
    let (reply, ()) = tokio::join!(caller.json("POST", PATH, &call), remove);
    assert_eq!(reply.verdict(), "gateway.unknown");
}
