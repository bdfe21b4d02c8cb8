use anteroom_server::types::Fault;

use crate::kit::*;

async fn with_fault(name: &str, limits: Value) -> (Anteroom, App) {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    server.operate("add_fault", json!({"name": name, "limits": merged(json!({}), limits)})).await;
    (server, app)
}

#[tokio::test]
async fn a_fault_strikes_as_often_as_it_is_told_and_spoils_nothing() {
    let (server, app) = with_fault("token-503", json!({"times": 2})).await;
    let attention = &server.operate("status", USUAL).await["attention"];
    assert_eq!(column(attention, "concern"), json!(["faults_active"]));
    let code = app.code().await;
    for _ in 0..2 {
        let reply = app.redeem(&code, USUAL).await;
        assert_eq!(reply.refusal(), (503, "temporarily_unavailable", "fault.injected"));
        assert_ne!(reply.header("retry-after"), "");
    }
    app.redeem(&code, USUAL).await.ok();
    assert_eq!(server.operate("status", USUAL).await["attention"], json!([]));
    assert_mentions(
        server.events().await.to_string(),
        &["token-503", Fault::Token503.correct_client()],
    );
}

#[tokio::test]
async fn a_fault_for_one_client_spares_the_others() {
    let server = Anteroom::start().await;
    let (victim, other) = (server.user_defined(USUAL).await, server.dcr(USUAL).await);
    let tokens = victim.tokens().await;
    let add = async |name| {
        server.operate("add_fault", json!({"name": name, "limits": {"client_id": victim.id}})).await
    };
    add("refresh-rejected").await;
    add("wrong-state").await;
    assert_eq!(
        victim.refresh(&tokens, USUAL).await.refusal(),
        (400, "invalid_grant", "fault.injected")
    );
    assert_ne!(&victim.authorize(USUAL).await["state"], "xyz");
    add("client-forgotten").await;
    assert_eq!(
        victim.refresh(&tokens, USUAL).await.refusal(),
        (401, "invalid_client", "fault.injected")
    );
    assert_eq!(&victim.begin(USUAL).await["error"], "invalid_client");

    assert_eq!(&other.authorize(USUAL).await["state"], "xyz");
    other.refresh(&other.tokens().await, USUAL).await.ok();
    assert_eq!(server.operate("clear_faults", USUAL).await, 3);
    victim.refresh(&tokens, USUAL).await.ok();
}

#[tokio::test]
async fn callbacks_are_spoiled_in_one_way_each() {
    for (name, expected) in [
        ("consent-denied", json!({"error": "access_denied", "code": null, "state": "xyz"})),
        (
            "wrong-iss",
            json!({"iss": "https://other-issuer.example", "state": "xyz", "error": null}),
        ),
        ("no-iss", json!({"iss": null, "state": "xyz", "error": null})),
    ] {
        let (_server, app) = with_fault(name, USUAL).await;
        assert_has(&app.authorize(USUAL).await.json, expected);
    }
}

#[tokio::test]
async fn short_tokens_really_expire() {
    let (server, app) = with_fault("short-tokens", json!({"times": 1})).await;
    let short = app.tokens().await;
    assert_eq!(short.json["expires_in"], 10);
    server.pass("11s");
    assert_eq!(server.whoami(&short).await.verdict(), "token.expired");
    assert_eq!(app.refresh(&short, USUAL).await.json["expires_in"], 900);
}

#[tokio::test]
async fn no_fault_lets_a_bad_request_through() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    for fault in Fault::ALL {
        let code = app.code().await;
        let limits = json!({"delay": (*fault == Fault::TokenSlow).then_some("0s")});
        server.operate("add_fault", json!({"name": fault, "limits": limits})).await;
        let wrong_verifier = app.redeem(&code, json!({"code_verifier": "x".repeat(43)})).await;
        let expected = match fault {
            Fault::Token503 => (503, "fault.injected"),
            Fault::ClientForgotten => (401, "fault.injected"),
            _ => (400, "pkce.mismatch"),
        };
        assert_eq!(wrong_verifier.status_and_verdict(), expected, "{fault}");
        let elsewhere = app.returning_to("https://evil.example/").authorize(USUAL).await;
        assert_eq!((elsewhere.status, elsewhere.header("location")), (400, ""), "{fault}");
        let is_forgotten = *fault == Fault::ClientForgotten;
        let reason = if is_forgotten { "fault.injected" } else { "redirect_uri.not_registered" };
        assert_eq!(elsewhere.verdict(), reason, "{fault}");
        let forged = server.call_tool("forged", "whoami").await;
        assert_eq!(forged.status_and_verdict(), (401, "token.malformed"), "{fault}");
        server.operate("clear_faults", USUAL).await;
    }
}

#[tokio::test]
async fn a_slow_answer_is_held_back_until_the_server_stops() {
    let (server, app) = with_fault("token-slow", json!({"delay": "10m"})).await;
    let code = app.code().await;
    let held = tokio::spawn(async move { app.redeem(&code, USUAL).await });
    eventually("it strikes", async || server.operate("list_faults", USUAL).await[0]["struck"] == 1)
        .await;
    assert!(!held.is_finished());
    server.server.stop().await;
    held.await.unwrap().ok();
}

#[tokio::test]
async fn faults_need_a_running_server_and_end_with_it() {
    let folder = Folder::new().await;
    assert_mentions(folder.fails("fault add no-dcr").await, &["anteroom serve"]);
    let server = folder.serve("").await;
    for (line, why) in [
        ("no-dcr --client a", "before a client has named itself"),
        ("no-iss --client nobody", "no client nobody"),
        ("no-iss --times 0", "0 times"),
        ("no-iss --delay 1s", "Only token-slow"),
    ] {
        assert_mentions(folder.fails(&format!("fault add {line}")).await, &[why]);
    }
    assert_eq!(folder.run("fault add gremlins").await.status, 2);
    assert_mentions(folder.text("fault add No-DCR").await, &[Fault::NoDcr.correct_client()]);
    assert_eq!(column(&folder.json("fault list").await, "name"), json!(["no-dcr"]));
    assert_eq!(column(&folder.json("fault list --all").await, "name"), json!(Fault::WORDS));
    assert_eq!(server.register(USUAL).await.status_and_verdict(), (404, "fault.absent"));

    server.stop().await;
    folder.serve("").await.register(USUAL).await.ok();
}
