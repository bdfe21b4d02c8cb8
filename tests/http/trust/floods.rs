//! What a stranger can grow is bounded, and growing it keeps no good client out. Where a bound is
//! too high to reach by requests, the database is put just below it.

use std::sync::Arc;

use futures_util::future::{join_all, select_all};

use crate::kit::dns::loopback;
use crate::kit::*;

#[tokio::test]
async fn a_flood_of_unfinished_sign_ins_ends_no_one_elses() {
    let server = Anteroom::start().await;
    let (app, browser, flooder) = (server.dcr(USUAL).await, server.browser(), server.browser());
    let request = app.authorization(json!({"prompt": "login consent"}));
    let sign_in = browser.authorize(&request).await;
    let consent = browser.identify(browser.authorize(&request).await).await;

    let large = "x".repeat(16_000);
    let heavy = app.authorization(json!({"state": large, "nonce": large, "login_hint": large}));
    let first = flooder.authorize(&heavy).await;
    for _ in 0..400 {
        flooder.authorize(&heavy).await.ok();
    }
    assert_eq!(flooder.approve(first).await.verdict(), "sign_in.expired", "memory is bounded");
    let stolen = flooder.approve(sign_in.clone()).await;
    assert_eq!(stolen.status_and_verdict(), (400, "sign_in.expired"));
    for page in [sign_in, consent] {
        app.redeem(&browser.approve(page).await["code"], USUAL).await.ok();
    }
}

#[tokio::test]
async fn slow_hosts_get_a_bounded_number_of_fetches_and_hold_up_no_other_client() {
    let server = Anteroom::with(&[("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true")]).await;
    let (slow, good) = (Host::http().await, Host::http().await);
    let publish_on = |name: &str| {
        server.dns.script(name, [loopback(&[1])]);
        let url = good.url(&format!("/{name}")).replacen("app.test", name, 1);
        good.serve(&format!("/{name}"), Response::json(&document(&url, USUAL)));
        server.app(&url)
    };
    let known = publish_on("app.test");
    let tokens = known.tokens().await;
    server.pass("5m");

    let flood = async |name: &str| {
        server.dns.script(name, [loopback(&[1])]);
        let requests = (0..140).map(|number| {
            let silent = Response::json(&USUAL).delivery(Delivery::Held(Gate::new()));
            let app =
                server.app(&slow.serve(&format!("/{number}"), silent).replace("app.test", name));
            Box::pin(async move { app.begin(USUAL).await })
        });
        select_all(requests).await.0.verdict().to_owned()
    };
    let has_taken =
        async |places| eventually("the flood is in", async || slow.connections() >= places).await;
    let scene = async {
        has_taken(128).await;
        publish_on("new.test").tokens().await;
        assert_eq!(slow.connections(), 128);
        tokio::select! {
            verdict = flood("second.test") => panic!("a slow fetch ended first: {verdict}"),
            verdict = flood("third.test") => panic!("a slow fetch ended first: {verdict}"),
            () = has_taken(256) => drop(known.refresh(&tokens, USUAL).await.ok()),
        }
        assert_eq!(slow.connections(), 256);
    };
    tokio::select! {
        verdict = flood("app.test") => panic!("a slow fetch ended first: {verdict}"),
        () = scene => {}
    }
}

#[tokio::test]
async fn a_flood_of_documents_is_bounded_and_ends_no_sign_in_and_no_real_history() {
    let server = Anteroom::on_disk().await;
    let client_at =
        |path: &str| server.app(&server.host.serve(path, server.host.document(path, USUAL)));
    let (used, with_code, at_consent) =
        (client_at("/used"), client_at("/code"), client_at("/consent"));
    used.tokens().await;
    let (code, browser) = (with_code.code().await, server.browser());
    let consent = browser.identify(browser.authorize(&at_consent.authorization(USUAL)).await).await;
    let nearly_full = "
        UPDATE client_counts SET clients = 5000 WHERE kind = 'cimd';
        WITH RECURSIVE n(i) AS (SELECT 4 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
        INSERT INTO snapshots SELECT i, i, i, FALSE, i, 0, 0, FALSE, FALSE, TRUE, NULL, NULL, '[]', '[]', x'' FROM n";
    server.sql(nearly_full).await;

    for number in 0..5 {
        client_at(&format!("/{number}")).begin(USUAL).await.ok();
    }
    assert_eq!(server.client_ids().await, json!([used.id, with_code.id, server.host.url("/4")]));
    assert_eq!(server.sql("SELECT COUNT(*) FROM snapshots").await, Some(5000));
    assert_eq!(server.admin.list_snapshots(used.id).await.unwrap().len(), 1);
    with_code.redeem(&code, USUAL).await.ok();
    at_consent.redeem(&browser.approve(consent).await["code"], USUAL).await.ok();
}

#[tokio::test]
async fn the_audit_log_and_sessions_are_bounded_and_operators_entries_stay() {
    let server = Anteroom::on_disk().await;
    let (operators, strangers) = (server.machine().await, server.dcr(USUAL).await);
    let flood = "
        CREATE TEMP TABLE numbers AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000) SELECT i FROM n;
        INSERT INTO audit SELECT 1000 + i, 0, FALSE, '', '', '', '', 'null', 'null' FROM numbers;
        INSERT INTO sessions SELECT i, 'bob', FALSE, unixepoch() * 1000 - i FROM numbers WHERE i <= 10100";
    server.sql(flood).await;
    server.pass("1m");
    eventually("collection has run", async || server.audit(&strangers.id).await == json!([])).await;
    assert_eq!(column(&server.audit(&operators.id).await, "action"), json!(["client.add"]));
    assert_eq!(server.sql("SELECT COUNT(*) FROM audit WHERE NOT by_operator").await, Some(100_000));
    assert_eq!(server.sql("SELECT COUNT(*) FROM sessions").await, Some(10_000));
}

#[tokio::test]
async fn activity_is_bounded_and_a_large_event_counts_as_several() {
    let server = Anteroom::on_disk().await;
    join_all((0..50).map(|_| server.discovery())).await;
    server.sql("UPDATE events SET id = 100000 WHERE id = 50").await;
    let server = server.restart().await;
    let count = async || server.events().await.as_array().unwrap().len();

    server.discovery().await;
    assert_eq!(count().await, 50);
    let unusable: Vec<_> = (0..100).map(|number| format!("{number:x<500}")).collect();
    server.register(json!({"redirect_uris": unusable})).await;
    server.discovery().await;
    assert!(count().await < 35);
}

#[tokio::test]
async fn updating_a_registration_counts_against_the_rate_limit() {
    let server = Anteroom::with(&[("OAUTH_DCR_RATE_LIMIT", "2")]).await;
    let app = server.dcr(USUAL).await;
    for (name, expected) in [("First", (200, OK)), ("Second", (429, "registration.rate_limited"))] {
        let update = metadata(json!({"client_id": app.id, "client_name": name}));
        assert_eq!(app.manage("PUT", update).await.status_and_verdict(), expected);
    }
}

#[tokio::test]
async fn assertions_of_clients_that_no_user_let_in_are_remembered_only_at_a_bounded_rate() {
    let (server, signer) = (Anteroom::start().await, Arc::new(Signer::ed_dsa()));
    let keys = json!({"token_endpoint_auth_method": "private_key_jwt", "jwks": signer.jwks()});
    let (stranger, good) =
        (server.dcr(keys.clone()).await.signing(&signer), server.dcr(keys).await.signing(&signer));
    let replies = join_all((0..150).map(|_| stranger.revoke("any"))).await;
    let remembered =
        replies.iter().filter(|reply| reply.verdict() != "assertion.rate_limited").count();
    assert!((100..110).contains(&remembered), "{remembered}");
    good.post("/par", good.authorization(USUAL)).await.ok();
    good.refresh(&good.tokens().await, USUAL).await.ok();
}
