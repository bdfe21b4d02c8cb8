//! RFC 7592: a client reads, replaces and deletes its own registration.

use crate::kit::*;

#[tokio::test]
async fn reading_gives_the_registration_without_its_secret() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"token_endpoint_auth_method": "client_secret_basic"})).await;
    let read = app.manage("GET", USUAL).await.ok();
    assert_eq!(read.json, merged(app.record, json!({"client_secret": null})));
}

#[tokio::test]
async fn an_update_replaces_everything() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"client_uri": "https://app.test/"})).await;
    let body = metadata(json!({"client_id": app.id, "redirect_uris": [LOOPBACK]}));
    let updated = app.manage("PUT", body).await.ok();
    assert_has(&updated.json, json!({"client_id": app.id, "client_uri": null}));
    assert_eq!(app.sign_in(USUAL).await.verdict(), "redirect_uri.not_registered");
    app.returning_to(LOOPBACK).tokens().await;
}

#[tokio::test]
async fn an_update_to_a_secret_method_issues_a_secret_which_later_ones_keep() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let body = metadata(json!({"client_id": app.id, "token_endpoint_auth_method": null}));
    let app = App::new(server.clone(), &app.manage("PUT", body.clone()).await.ok().json);
    assert_eq!(app.with_secret(None).sign_in(USUAL).await.verdict(), "authentication.missing");
    app.manage("PUT", merged(body, json!({"client_secret": app.secret}))).await.ok();
    app.tokens().await;
}

#[tokio::test]
async fn a_bad_update_changes_nothing() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    for (members, reason) in [
        (json!({"client_id": null}), "metadata.client_id_mismatch"),
        (json!({"client_id": "another"}), "metadata.client_id_mismatch"),
        (json!({"client_secret": "chosen"}), "registration.read_only"),
        (json!({"client_id_issued_at": 1}), "registration.read_only"),
        (json!({"registration_access_token": "chosen"}), "registration.read_only"),
        (json!({"redirect_uris": ["data:,"]}), "redirect_uri.unusable"),
    ] {
        let body = merged(metadata(json!({"client_id": app.id, "client_name": "New"})), members);
        let reply = app.manage("PUT", body).await;
        assert_eq!(reply.status_and_verdict(), (400, reason));
    }
    assert_eq!(app.manage("GET", USUAL).await.json, app.record);
}

#[tokio::test]
async fn deleting_ends_the_client_and_its_tokens() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let tokens = app.tokens().await;
    assert_eq!(app.manage("DELETE", USUAL).await.status, 204);
    assert_eq!(server.whoami(&tokens).await.status_and_verdict(), (401, "token.revoked"));
    assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "client.unknown");

    let log = server.audit(&app.id).await;
    assert_eq!(column(&log, "action"), json!(["client.register", "client.remove"]));
    assert_eq!(log[1]["actor"], "client at 127.0.0.1");
}

#[tokio::test]
async fn only_its_own_token_manages_a_registration_and_ids_cannot_be_probed() {
    let server = Anteroom::start().await;
    let (app, other) = (server.dcr(USUAL).await, server.dcr(USUAL).await);
    let operators = server.user_defined(USUAL).await;
    let holder = server.bearing(other.record["registration_access_token"].as_str().unwrap());
    let unknown = holder.get("/register/dcr_unknown").await;
    assert_eq!(unknown.refusal(), (401, "invalid_token", "registration.access_token"));

    for method in ["GET", "PUT", "DELETE"] {
        for (caller, id) in [(&holder, &app.id), (&holder, &operators.id), (&server, &app.id)] {
            let body = metadata(json!({"client_id": id}));
            let reply = caller.json(method, &format!("/register/{id}"), &body).await;
            assert_eq!((reply.status, &reply.text), (401, &unknown.text), "{method}");
        }
    }
}

#[tokio::test]
async fn a_disabled_client_cannot_manage_itself() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    server.change(&app.id, "disable").await;
    for method in ["GET", "PUT", "DELETE"] {
        let reply = app.manage(method, metadata(json!({"client_id": app.id}))).await;
        assert_eq!(reply.status_and_verdict(), (403, "client.disabled"));
    }
}
