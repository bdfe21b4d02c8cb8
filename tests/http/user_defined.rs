//! Clients that an operator registers, and the lifecycle that all kinds share.

use crate::kit::*;

#[tokio::test]
async fn a_new_client_is_confidential_with_the_code_and_refresh_grants_and_the_read_scopes() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    let expected = json!({
        "kind": "user-defined",
        "token_endpoint_auth_method": "client_secret_basic",
        "grant_types": ["authorization_code", "refresh_token"],
        "scope": "mcp:read",
    });
    assert_has(&app.record, expected);

    let identity = server.whoami(&app.tokens().await).await.ok().json;
    assert_eq!(
        identity["result"]["structuredContent"],
        json!({"subject": "alice", "client_id": app.id, "scopes": ["mcp:read"]})
    );
}

#[tokio::test]
async fn a_confidential_client_needs_its_secret() {
    let server = Anteroom::start().await;
    let (app, other) = (server.user_defined(USUAL).await, server.user_defined(USUAL).await);
    let code = app.code().await;
    for (secret, status, reason) in [
        (None, 400, "authentication.missing"),
        (app.secret.as_ref().map(|secret| &secret[..40]), 401, "authentication.wrong_secret"),
        (other.secret.as_deref(), 401, "authentication.wrong_secret"),
    ] {
        let reply = app.with_secret(secret).redeem(&code, USUAL).await;
        assert_eq!(reply.refusal(), (status, "invalid_client", reason));
        assert_eq!(reply.header("www-authenticate").starts_with("Basic"), status == 401);
    }
    app.redeem(&code, USUAL).await.ok();
}

#[tokio::test]
async fn a_public_client_has_no_secret_and_may_send_none() {
    let server = Anteroom::start().await;
    let app = server.user_defined(json!({"token_endpoint_auth_method": "none"})).await;
    assert_eq!(app.secret, None);
    app.tokens().await;
    let reply = app.with_secret(Some("invented")).sign_in(USUAL).await;
    assert_eq!(reply.verdict(), "authentication.wrong_method");
}

#[tokio::test]
async fn credentials_come_in_one_way_and_name_one_client() {
    let server = Anteroom::start().await;
    let app = server.machine().await;
    let unauthenticated = app.with_secret(None);
    for (app, params, verdict, why) in [
        (&unauthenticated, json!({"client_secret": app.secret}), OK, "in the body"),
        (&app, json!({"client_id": null}), OK, "in the header alone"),
        (&app, json!({"client_secret": app.secret}), OK, "the same in both"),
        (&app, json!({"client_secret": "other"}), "authentication.malformed", "two secrets"),
        (&app, json!({"client_id": "other"}), "authentication.malformed", "two clients"),
        (&unauthenticated, json!({"client_id": null}), "authentication.missing", "no client"),
    ] {
        assert_eq!(app.client_credentials(params).await.verdict(), verdict, "{why}");
    }
    let garbled = unauthenticated.at(&server.with_header("authorization", "Basic ???"));
    assert_eq!(garbled.client_credentials(USUAL).await.verdict(), "authentication.malformed");
}

#[tokio::test]
async fn requests_are_checked_against_the_record_as_it_is_now() {
    let server = Anteroom::start().await;
    let app = server.user_defined(json!({"grant_types": ["authorization_code"]})).await;
    let moved = app.returning_to("https://app.test/moved");
    assert_eq!(moved.sign_in(USUAL).await.verdict(), "redirect_uri.not_registered");
    assert_eq!(app.sign_in(json!({"scope": "mcp:write"})).await.verdict(), "scope.not_allowed");
    assert_eq!(app.client_credentials(USUAL).await.verdict(), "grant_type.not_allowed");

    let draft = json!({
        "redirect_uris": [moved.redirect_uri],
        "scope": "mcp:write",
        "grant_types": ["authorization_code", "client_credentials"],
    });
    server.edit(&app.id, draft).await;
    assert_eq!(&moved.sign_in(json!({"scope": "mcp:write"})).await["scope"], "mcp:write");
    app.client_credentials(json!({"scope": "mcp:write"})).await.ok();
    assert_eq!(app.sign_in(USUAL).await.verdict(), "redirect_uri.not_registered");
}

#[tokio::test]
async fn client_credentials_speak_for_the_client_itself() {
    let server = Anteroom::start().await;
    let app = server.machine().await;
    let tokens = app.client_credentials(json!({"scope": "openid mcp:read"})).await.ok();
    assert_has(&tokens.json, json!({"scope": "mcp:read", "refresh_token": null, "id_token": null}));
    assert_has(&tokens.claims(), json!({"sub": app.id, "client_id": app.id}));
    server.whoami(&tokens).await.ok();
    assert_eq!(app.sign_in(USUAL).await.verdict(), "grant_type.not_allowed");
}

#[tokio::test]
async fn no_other_kind_gets_client_credentials() {
    let server = Anteroom::fetching().await;
    let grants = json!(["authorization_code", "client_credentials"]);
    let confidential = json!({"grant_types": grants, "token_endpoint_auth_method": null});
    for app in [server.dcr(confidential).await, server.cimd(json!({"grant_types": grants}))] {
        let reply = app.client_credentials(USUAL).await;
        assert_eq!(reply.refusal(), (400, "unauthorized_client", "grant_type.not_allowed"));
    }
}

#[tokio::test]
async fn a_bad_draft_is_refused_with_its_cause_and_adds_nothing() {
    let server = Anteroom::start().await;
    for (draft, cause) in [
        (json!({"client_name": " "}), "no name"),
        (json!({"redirect_uris": ["http://app.test/"]}), "http off loopback"),
        (json!({"grant_types": []}), "no grant"),
        (json!({"grant_types": ["refresh_token"]}), "of no use without authorization_code"),
        (json!({"grant_types": ["client_credentials"]}), "A public client cannot"),
        (json!({"token_endpoint_auth_method": "private_key_jwt"}), "needs a jwks"),
        (json!({"scope": "a\"b"}), "a character that no scope may have"),
    ] {
        let message = server.refused("add_client", json!({"draft": metadata(draft)})).await;
        assert_mentions(message, &[cause]);
    }
    assert_eq!(server.client_ids().await, json!([]));
}

#[tokio::test]
async fn changing_the_method_makes_or_drops_the_secret() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    server.edit(&app.id, json!({"token_endpoint_auth_method": "none"})).await;
    app.with_secret(None).tokens().await;
    assert_mentions(
        server.refused("show_secret", json!({"client_id": app.id})).await,
        &["no secret"],
    );

    let saved =
        server.edit(&app.id, json!({"token_endpoint_auth_method": "client_secret_basic"})).await;
    app.with_secret(saved["client_secret"].as_str()).tokens().await;
    assert_eq!(app.sign_in(USUAL).await.verdict(), "authentication.wrong_secret");
}

#[tokio::test]
async fn a_rotated_secret_lasts_only_through_its_overlap() {
    let server = Anteroom::start().await;
    let first = server.machine().await;
    let rotate = async |overlap: Option<&str>| {
        let saved = server.admin.rotate_secret(first.id.clone(), overlap.map(Into::into)).await;
        first.with_secret(saved.unwrap().client_secret.as_deref())
    };
    let works = async |app: &App| app.client_credentials(USUAL).await.verdict() == OK;

    let second = rotate(Some("1h")).await;
    server.pass("55m");
    assert!(works(&first).await && works(&second).await);
    server.pass("5m");
    assert_mentions(&first.client_credentials(USUAL).await["error_description"], &["was rotated"]);

    let third = rotate(None).await;
    assert!(!works(&second).await && works(&third).await);
    let shown = server.admin.show_secret(first.id.clone()).await.unwrap();
    assert_eq!(shown.client_secret, third.secret);
}

#[tokio::test]
async fn disabling_or_removing_any_kind_ends_its_codes_and_tokens() {
    let server = Anteroom::fetching().await;
    let (inspector, bystander) = (server.machine().await, server.dcr(USUAL).await);
    let untouched = bystander.tokens().await;
    for &kind in Kind::ALL {
        for action in ["remove", "disable"] {
            let app = server.client_of(kind, USUAL).await;
            let (tokens, code) = (app.tokens().await, app.code().await);
            assert_eq!(inspector.introspect(&tokens["access_token"]).await["active"], true);

            server.change(&app.id, action).await;
            let reasons = match (action, kind) {
                ("disable", _) => ["client.disabled"; 2],
                // A removed CIMD client is discovered again, without its grants.
                (_, Kind::Cimd) => ["code.unknown", "refresh_token.unknown"],
                _ => ["client.unknown"; 2],
            };
            let replies = [app.redeem(&code, USUAL).await, app.refresh(&tokens, USUAL).await];
            for (reply, reason) in replies.iter().zip(reasons) {
                assert_eq!(reply.status_and_verdict(), (400, reason), "{action} {kind}");
            }
            assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
            assert_eq!(
                inspector.introspect(&tokens["access_token"]).await,
                json!({"active": false})
            );
        }
    }
    server.whoami(&untouched).await.ok();
}

#[tokio::test]
async fn enabling_lets_a_client_in_again_and_revives_nothing() {
    let server = Anteroom::fetching().await;
    for &kind in Kind::ALL {
        let app = server.client_of(kind, USUAL).await;
        let (tokens, code) = (app.tokens().await, app.code().await);
        server.change(&app.id, "disable").await;
        assert_eq!(app.begin(USUAL).await.refusal(), (400, "invalid_client", "client.disabled"));

        server.change(&app.id, "enable").await;
        assert_eq!(app.redeem(&code, USUAL).await.verdict(), "code.unknown");
        assert_eq!(app.refresh(&tokens, USUAL).await.verdict(), "refresh_token.unknown");
        assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
        app.tokens().await;
    }

    let machine = server.machine().await;
    let tokens = machine.client_credentials(USUAL).await;
    server.change(&machine.id, "disable").await;
    server.change(&machine.id, "enable").await;
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
}

#[tokio::test]
async fn a_change_to_several_clients_is_all_or_nothing() {
    let server = Anteroom::start().await;
    let app = server.machine().await;
    let selection = json!({"listed": {"ids": [app.id, "missing"], "groups": []}});
    let change = json!({"selection": selection, "action": "remove"});
    assert_mentions(server.refused("change_clients", change).await, &["no client missing"]);
    app.client_credentials(USUAL).await.ok();
}

#[tokio::test]
async fn every_change_to_a_client_is_audited_with_who_when_before_and_after() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    server.pass("1d");
    let tomorrow = server.clock.now().to_string();
    server.edit(&app.id, json!({"client_name": "Renamed"})).await;
    server.refused("edit_client", json!({"client_id": app.id, "draft": {"grant_types": []}})).await;
    server.operate("rotate_secret", json!({"client_id": app.id})).await;
    for action in ["disable", "enable", "remove"] {
        server.change(&app.id, action).await;
    }

    let log = server.audit(&app.id).await;
    let actions = ["add", "edit", "rotate", "disable", "enable", "remove"];
    assert_eq!(column(&log, "action"), json!(actions.map(|action| format!("client.{action}"))));
    assert_eq!(column(&log, "actor"), json!(vec!["window"; 6]));
    assert!(log[0]["at"].as_str() < Some(&tomorrow) && log[1]["at"].as_str() >= Some(&tomorrow));
    assert_eq!(
        [&log[1]["before"]["client_name"], &log[1]["after"]["client_name"]],
        ["Example", "Renamed"]
    );
    assert!(log[0]["before"].is_null() && log[5]["after"].is_null());
}

#[tokio::test]
async fn clients_secrets_keys_and_grants_outlive_a_restart() {
    let server = Anteroom::on_disk().await;
    let mut held = Vec::new();
    for app in [server.user_defined(USUAL).await, server.dcr(USUAL).await, server.cimd(USUAL)] {
        held.push((app.tokens().await, app.code().await, app));
    }
    let server = server.restart().await;
    for (tokens, code, app) in &held {
        server.whoami(tokens).await.ok();
        app.at(&server).refresh(tokens, USUAL).await.ok();
        app.at(&server).redeem(code, USUAL).await.ok();
    }
    let (.., confidential) = &held[0];
    let shown = server.admin.show_secret(confidential.id.clone()).await.unwrap();
    assert_eq!(shown.client_secret, confidential.secret);
}

#[tokio::test]
async fn client_credentials_count_as_a_use() {
    let server = Anteroom::start().await;
    let app = server.machine().await;
    app.client_credentials(USUAL).await.ok();
    let unused = server.operate("list_clients", json!({"query": {"unused": true}})).await;
    assert_eq!(unused["total"], 0);
}
