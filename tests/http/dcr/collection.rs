//! Registrations that never got a token do not stay for ever. Those that did, do.

use crate::kit::*;

#[tokio::test]
async fn unused_registrations_are_collected_on_a_schedule() {
    let server = Anteroom::start().await;
    let (used, operators) = (server.dcr(USUAL).await, server.user_defined(USUAL).await);
    used.tokens().await;
    let abandoned = server.dcr(USUAL).await;
    abandoned.code().await;
    server.pass("1h");
    let younger = server.dcr(USUAL).await;

    let only = async |kept: Value| {
        eventually("collection has run", async || server.client_ids().await == kept).await;
    };
    server.pass("6d 23h");
    only(json!([used.id, operators.id, younger.id])).await;
    let entry = &server.audit(&abandoned.id).await[1];
    assert_has(entry, json!({"actor": "collector", "action": "client.collect"}));

    server.pass("400d");
    only(json!([used.id, operators.id])).await;
    used.tokens().await;
}

#[tokio::test]
async fn collection_runs_in_the_real_program_with_no_request_to_prompt_it() {
    let server = Folder::new().await.env("OAUTH_DCR_UNUSED_TTL", "1s").serve("--ephemeral").await;
    let app = server.dcr(USUAL).await;
    eventually("it is collected", async || server.client_ids().await == json!([])).await;
    assert_eq!(app.begin(USUAL).await.verdict(), "client.unknown");
}

#[tokio::test]
async fn at_the_cap_the_oldest_unused_registration_makes_room_once_15_minutes_old() {
    let server = Anteroom::with(&[("OAUTH_DCR_MAX_CLIENTS", "3")]).await;
    let used = server.dcr(USUAL).await;
    used.tokens().await;
    server.dcr(USUAL).await;
    server.pass("1s");
    let younger = server.dcr(USUAL).await;

    server.pass("13m");
    let full = server.register(USUAL).await;
    assert_eq!(full.refusal(), (503, "temporarily_unavailable", "registration.full"));
    assert_ne!(full.header("retry-after"), "");

    server.pass("2m");
    let newcomer = server.dcr(USUAL).await;
    assert_eq!(server.client_ids().await, json!([used.id, younger.id, newcomer.id]));
}

#[tokio::test]
async fn a_used_client_never_makes_room() {
    let server = Anteroom::with(&[("OAUTH_DCR_MAX_CLIENTS", "1")]).await;
    server.dcr(USUAL).await.tokens().await;
    server.pass("400d");
    assert_eq!(server.register(USUAL).await.verdict(), "registration.full");
    server.user_defined(USUAL).await.tokens().await;
}

#[tokio::test]
async fn registrations_that_arrive_together_at_the_cap_each_replace_one() {
    let server = Anteroom::with(&[("OAUTH_DCR_MAX_CLIENTS", "24")]).await;
    for _ in 0..2 {
        assert_eq!(winners(&[], async || server.register(USUAL).await).await, 24);
        assert_eq!(server.client_ids().await.as_array().unwrap().len(), 24);
        server.pass("15m");
    }
}
