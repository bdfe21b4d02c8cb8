//! Pinned documents.

use std::sync::Arc;

use anteroom_server::types::Door;

use crate::kit::*;

const RELAY: &str = "https://relay.test/callback";
const OTHER: &str = "https://other.test/callback";

/// Publishes a version, and has it fetched.
async fn publish(server: &Anteroom, members: Value) -> App {
    server.pass("5m");
    let app = server.cimd(members);
    server.admin.refresh_document(app.id.clone()).await.unwrap();
    app
}

async fn pinned(members: Value) -> (Anteroom, App) {
    let server = Anteroom::fetching().await;
    let app = publish(&server, members).await;
    server.admin.pin_document(app.id.clone()).await.unwrap();
    (server, app)
}

/// The remedy of the latest refusal with this reason, which has to be an approval.
async fn approval(server: &Anteroom, reason: &str) -> Value {
    let explanation = server.explanation(reason).await;
    assert_eq!(explanation["remedy"]["label"], "Approve this version", "{explanation}");
    json!({"remedy": explanation["remedy"]})
}

async fn verdict_at(app: &App, redirect_uri: &str) -> String {
    app.returning_to(redirect_uri).sign_in(USUAL).await.verdict().into()
}

#[tokio::test]
async fn the_client_goes_on_with_what_both_versions_allow_until_the_new_one_is_approved() {
    let (server, app) = pinned(json!({"redirect_uris": [CALLBACK, OTHER]})).await;
    publish(&server, json!({"redirect_uris": [CALLBACK, RELAY], "client_name": "Renamed"})).await;
    assert_eq!(verdict_at(&app, CALLBACK).await, OK);
    assert_eq!(server.client(&app.id).await["client_name"], "Renamed");
    assert_eq!(verdict_at(&app, OTHER).await, "redirect_uri.not_registered");
    assert_eq!(server.explanation("redirect_uri.not_registered").await["remedy"], Value::Null);
    assert_eq!(verdict_at(&app, RELAY).await, "redirect_uri.not_registered");
    let concerns = async || column(&server.operate("status", USUAL).await["attention"], "concern");
    assert_eq!(concerns().await, json!(["held_documents", "changed_documents"]));

    let remedy = approval(&server, "redirect_uri.not_registered").await;
    let edits = &server.operate("preview_remedy", remedy.clone()).await["edits"];
    assert_eq!(edits[0]["after"], json!([CALLBACK, RELAY]));
    server.operate("apply_remedy", remedy).await;
    assert_eq!(server.client(&app.id).await["redirect_uris"], json!([CALLBACK, RELAY]));
    assert_eq!(verdict_at(&app, RELAY).await, OK);
    assert_eq!(concerns().await, json!([]));
    assert_mentions(server.audit(&app.id).await.to_string(), &["document.pin", "document.approve"]);
}

#[tokio::test]
async fn an_approval_is_of_exactly_one_version() {
    let (server, app) = pinned(USUAL).await;
    publish(&server, json!({"redirect_uris": [CALLBACK, RELAY]})).await;
    verdict_at(&app, RELAY).await;
    let second = approval(&server, "redirect_uri.not_registered").await;
    let url = json!({"url": app.id});
    server.operate("diff_snapshots", url.clone()).await;

    publish(&server, json!({"redirect_uris": [CALLBACK, RELAY, OTHER]})).await;
    assert_mentions(server.refused("approve_document", url.clone()).await, &["changed since"]);
    server.operate("pin_document", url.clone()).await;
    server.operate("apply_remedy", second.clone()).await;
    assert_eq!(verdict_at(&app, RELAY).await, OK);
    assert_eq!(verdict_at(&app, OTHER).await, "redirect_uri.not_registered");

    publish(&server, json!({"redirect_uris": [OTHER]})).await;
    server.operate("diff_snapshots", url.clone()).await;
    server.operate("approve_document", url).await;
    assert_mentions(server.refused("apply_remedy", second).await, &["A later version"]);
}

#[tokio::test]
async fn grants_and_scopes_wait_too() {
    let narrow = json!({"grant_types": ["authorization_code"], "scope": "openid"});
    let (server, app) = pinned(narrow).await;
    let device = "urn:ietf:params:oauth:grant-type:device_code";
    for scope in [json!("openid mcp:read"), Value::Null] {
        let grants = ["authorization_code", "refresh_token", device];
        publish(&server, json!({"grant_types": grants, "scope": scope})).await;
        assert_eq!(
            app.sign_in(json!({"scope": "openid"})).await.ok().json["refresh_token"],
            Value::Null
        );
        assert_eq!(app.sign_in(json!({"scope": "mcp:read"})).await.json["error"], "invalid_scope");
        approval(&server, "scope.not_allowed").await;
        assert_eq!(
            app.post("/device_authorization", USUAL).await.verdict(),
            "grant_type.not_allowed"
        );
        approval(&server, "grant_type.not_allowed").await;
    }
    server.operate("unpin_document", json!({"url": app.id})).await;
    assert_eq!(app.sign_in(json!({"scope": "mcp:read"})).await.verdict(), OK);
}

#[tokio::test]
async fn a_new_key_waits_and_a_client_that_signed_cannot_turn_public() {
    let server = Anteroom::fetching().await;
    server.set("OAUTH_CIMD_ALLOW_CONFIDENTIAL", "true").await;
    let [old, new] = [Signer::es256(), Signer::es256()].map(Arc::new);
    let with_keys = |signers: &[&Signer]| {
        let keys: Vec<_> = signers.iter().map(|signer| signer.jwks()["keys"][0].clone()).collect();
        json!({"token_endpoint_auth_method": "private_key_jwt", "jwks": {"keys": keys}})
    };
    let app = publish(&server, with_keys(&[&old])).await;
    server.admin.pin_document(app.id.clone()).await.unwrap();

    publish(&server, with_keys(&[&old, &new])).await;
    assert_eq!(app.signing(&old).sign_in(USUAL).await.verdict(), OK);
    let refusal = app.signing(&new).sign_in(USUAL).await;
    assert_eq!(refusal.verdict(), "assertion.signature");
    approval(&server, refusal.verdict()).await;

    publish(&server, USUAL).await;
    let refusal = app.sign_in(USUAL).await;
    assert_eq!(refusal.json["error"], "invalid_client");
    approval(&server, refusal.verdict()).await;
}

#[tokio::test]
async fn a_demand_that_the_document_drops_stays_until_approval() {
    let (server, app) = pinned(json!({"require_pushed_authorization_requests": true})).await;
    publish(&server, USUAL).await;
    assert_eq!(app.sign_in(USUAL).await.json["error"], "invalid_request");
    server.operate("apply_remedy", approval(&server, "par.required").await).await;
    assert_eq!(app.sign_in(USUAL).await.verdict(), OK);
}

#[tokio::test]
async fn a_narrower_version_or_another_loopback_port_needs_no_approval() {
    let (server, _) = pinned(json!({"redirect_uris": [CALLBACK, LOOPBACK]})).await;
    let members = json!({"redirect_uris": ["http://127.0.0.1:8080/callback"], "scope": "mcp:read"});
    publish(&server, members).await;
    assert_eq!(server.operate("list_pins", USUAL).await[0]["waiting"], Value::Null);
}

#[tokio::test]
async fn a_pin_outlasts_its_snapshot_its_client_and_a_restart_and_goes_into_a_config_file() {
    let server = Anteroom::on_disk().await;
    let app = publish(&server, USUAL).await;
    server.admin.pin_document(app.id.clone()).await.unwrap();
    for version in 0..21 {
        let members =
            json!({"redirect_uris": [CALLBACK, RELAY], "client_name": version.to_string()});
        publish(&server, members).await;
    }
    server.change(&app.id, "remove").await;
    let server = server.restart().await;
    let app = app.at(&server);
    assert_eq!(verdict_at(&app, RELAY).await, "redirect_uri.not_registered");

    let file = json!({"file": {"text": server.operate("export_config", USUAL).await}});
    server.operate("unpin_document", json!({"url": app.id})).await;
    assert_eq!(verdict_at(&app, RELAY).await, OK);
    let edits = &server.operate("apply_config", file).await["edits"];
    assert_eq!(column(edits, "subject"), json!([format!("The pin of {}", app.id)]));
    assert_eq!(verdict_at(&app, RELAY).await, "redirect_uri.not_registered");
}

#[tokio::test]
async fn only_a_version_that_was_accepted_can_be_pinned_or_approved() {
    let server = Anteroom::fetching().await;
    let url = json!({"url": publish(&server, json!({"redirect_uris": []})).await.id});
    assert_mentions(server.refused("pin_document", url.clone()).await, &["has been accepted yet"]);
    assert_mentions(server.refused("approve_document", url.clone()).await, &["is not pinned"]);
    assert_mentions(server.refused("unpin_document", url.clone()).await, &["is not pinned"]);
    publish(&server, USUAL).await;
    server.operate("pin_document", url.clone()).await;
    let unknown = merged(url, json!({"version": "0".repeat(64)}));
    assert_mentions(server.refused("approve_document", unknown).await, &["No such version"]);
}

#[tokio::test]
async fn a_version_that_came_after_the_list_was_shown_is_not_approved() {
    let (server, app) = pinned(USUAL).await;
    publish(&server, json!({"redirect_uris": [CALLBACK, RELAY]})).await;
    server.admin.clone().through(Door::Cli).list_pins().await.unwrap();
    publish(&server, json!({"redirect_uris": [CALLBACK, RELAY, OTHER]})).await;
    server.admin.status().await.unwrap();
    server.admin.clone().through(Door::Window).list_pins().await.unwrap();
    assert_mentions(
        server.refused("approve_document", json!({"url": app.id})).await,
        &["last shown"],
    );
}

#[tokio::test]
async fn a_key_that_nothing_used_does_not_come_into_use_unseen() {
    let signer = Arc::new(Signer::es256());
    let (server, app) = pinned(json!({"jwks": signer.jwks()})).await;
    let methods = ["none", "private_key_jwt"];
    publish(
        &server,
        json!({"jwks": signer.jwks(), "token_endpoint_auth_methods_supported": methods}),
    )
    .await;
    app.tokens().await;
    let refused = app.signing(&signer).sign_in(USUAL).await;
    server.operate("apply_remedy", approval(&server, refused.verdict()).await).await;
    app.signing(&signer).tokens().await;
}

#[tokio::test]
async fn a_pin_or_a_local_document_applies_at_once_to_a_client_that_has_signed_in() {
    let server = Anteroom::fetching().await;
    let app = publish(&server, USUAL).await;
    let tokens = app.tokens().await;
    app.refresh(&tokens, USUAL).await.ok();
    server.admin.pin_document(app.id.clone()).await.unwrap();
    publish(&server, json!({"redirect_uris": [CALLBACK, OTHER]})).await;
    assert_eq!(app.returning_to(OTHER).begin(USUAL).await.verdict(), "redirect_uri.not_registered");

    server.admin.unpin_document(app.id.clone()).await.unwrap();
    app.returning_to(OTHER).tokens().await;
    server.local(&app.id, json!({"redirect_uris": [RELAY]})).await.tokens().await;
}
