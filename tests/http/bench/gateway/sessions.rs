//! A session and a stream belong to whoever opened them, for as long as they may have them.

use super::{PATH, Scene, calling};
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
                assert_eq!((reply.status, reply.verdict()), (404, "mcp.session"), "{method} {id}");
            }
        }
    }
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
