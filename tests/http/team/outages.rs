//! A node that dies, and a database that does.

use std::cell::{Cell, RefCell};

use futures_util::future::join_all;

use super::*;

/// Registers clients from several connections until `mishap` has ended. Returns those that got 201.
async fn registered_during(server: &Driver, mishap: impl AsyncFnOnce()) -> Vec<Value> {
    let (acknowledged, is_over) = (RefCell::new(Vec::new()), Cell::new(false));
    let register = async || {
        while !is_over.get() {
            let sent = server.request("POST", "/register").json(&metadata(USUAL)).send().await;
            let Ok(response) = sent else { continue };
            let Ok(reply) = Reply::read(response).await else { continue };
            match reply.status {
                201 => acknowledged.borrow_mut().push(reply.json["client_id"].clone()),
                status => assert_eq!(status, 503, "{}", reply.json),
            }
        }
    };
    let twenty_more = async || {
        let enough = acknowledged.borrow().len() + 20;
        eventually("clients register", async || acknowledged.borrow().len() >= enough).await;
    };
    tokio::join!(join_all((0..6).map(|_| register())), async {
        twenty_more().await;
        mishap().await;
        twenty_more().await;
        is_over.set(true);
    });
    acknowledged.into_inner()
}

async fn assert_all_known(server: &Driver, client_ids: Vec<Value>) {
    for client_id in client_ids {
        server.client(client_id.as_str().unwrap()).await;
    }
}

#[tokio::test]
async fn a_killed_node_loses_nothing_and_the_other_takes_over() {
    let Nodes { one, two, both, database: _database, .. } = Nodes::start().await;
    both.set("OAUTH_DCR_RATE_LIMIT", "0").await;
    let (app, mut browser) = (one.dcr(USUAL).await, one.browser());
    let page = browser.authorize(&app.authorization(USUAL)).await;

    assert_all_known(&two, registered_during(&both, async || drop(one)).await).await;

    browser.server = two.clone();
    let redirect = browser.approve(page).await;
    app.at(&two).redeem(&redirect["code"], USUAL).await.ok();
    let query = json!({"query": {"client_id": app.id}});
    let is_recorded =
        async || two.operate("list_events", query.clone()).await.to_string().contains("/token");
    eventually("Activity goes on", is_recorded).await;
}

#[tokio::test]
async fn while_the_database_is_down_requests_get_503_and_afterwards_all_is_there() {
    let postgres = Postgres::start();
    let nodes = Nodes::on(&postgres).await;
    nodes.set("OAUTH_DCR_RATE_LIMIT", "0").await;
    let (app, machine) = (nodes.dcr(USUAL).await, nodes.machine().await);
    let (tokens, code) = (app.tokens().await, app.code().await);

    let registered = registered_during(&nodes, async || {
        postgres.order("crash");
        let replies = tokio::join!(
            app.refresh(&tokens, USUAL),
            app.redeem(&code, USUAL),
            machine.client_credentials(USUAL),
            nodes.whoami(&tokens),
        );
        for reply in <[Reply; 4]>::from(replies) {
            assert_eq!(reply.refusal(), (503, "temporarily_unavailable", "server.unavailable"));
        }
        let health = nodes.get("/healthz").await;
        assert_eq!((health.status, &health["status"]), (503, "unavailable"));
        assert_mentions(nodes.cli.fails("status").await, &["Cannot connect"]);
        postgres.order("start");
    });
    assert_all_known(&nodes, registered.await).await;

    for node in [&nodes.one, &nodes.two] {
        eventually("the node recovers", async || node.get("/healthz").await.status == 200).await;
        assert!(!node.log().contains(postgres.password()));
    }
    app.refresh(&tokens, USUAL).await.ok();
    app.redeem(&code, USUAL).await.ok();
}
