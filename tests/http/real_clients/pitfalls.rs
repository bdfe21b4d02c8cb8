//! Faults that other servers had. Two are tested elsewhere: a VPN's address range with the rules,
//! since no test here names an address off loopback, and `form-action` in Chromium.

use futures_util::future::join_all;

use crate::kit::*;

#[tokio::test]
async fn a_registration_response_leaves_unset_members_out() {
    let server = Anteroom::start().await;
    let sent =
        json!({"redirect_uris": [CALLBACK], "contacts": null, "client_uri": "", "scope": ""});
    let reply = server.json("POST", "/register", &sent).await.ok();
    let expected =
        json!({"redirect_uris": [CALLBACK], "contacts": null, "client_uri": null, "scope": null});
    assert_has(&reply.json, expected);
}

#[tokio::test]
async fn discovery_has_both_things_that_make_a_client_choose_cimd() {
    let metadata = Anteroom::start().await.discovery().await;
    assert_eq!(metadata["client_id_metadata_document_supported"], true);
    assert_eq!(metadata["token_endpoint_auth_methods_supported"][0], "none");
}

#[tokio::test]
async fn a_trailing_slash_is_the_same_resource_and_a_path_is_another() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let redirect = app.authorize(json!({"resource": "https://mcp.test"})).await;
    let other = app.redeem(&redirect["code"], json!({"resource": "https://mcp.test/mcp"})).await;
    let both = json!({"error": "invalid_target", "sent": "https://mcp.test/mcp", "expected": "https://mcp.test"});
    assert_has(&other.json, both);
    let tokens = app.redeem(&redirect["code"], json!({"resource": "https://mcp.test/"})).await;
    assert_eq!(tokens.claims()["aud"], "https://mcp.test/");
}

#[tokio::test]
async fn no_resource_means_the_default_with_a_warning_and_on_refresh_the_grants_own() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    server.whoami(&app.sign_in(json!({"resource": null})).await).await.ok();
    server.explanation("resource.defaulted").await;
    let tokens = app.sign_in(json!({"resource": "https://mcp.test"})).await;
    assert_eq!(app.refresh(&tokens, USUAL).await.claims()["aud"], "https://mcp.test");
}

#[tokio::test]
async fn five_processes_refresh_one_token_at_once_and_all_go_on_working() {
    let server = Anteroom::on_disk().await;
    server.set("OAUTH_REFRESH_GRACE", "5m").await;
    let app = server.dcr(USUAL).await;
    let mut held = vec![app.tokens().await; 5];
    for _ in 0..3 {
        server.pass("15m");
        held = join_all(held.iter().map(|tokens| app.refresh(tokens, USUAL))).await;
        for tokens in &held {
            server.whoami(tokens).await.ok();
        }
    }
}

#[tokio::test]
async fn refreshing_after_a_403_is_explained_and_asking_for_more_works() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"scope": "mcp:read"})).await;
    let add_note =
        async |tokens: &Reply| server.call_tool(&tokens["access_token"], "add_note").await;
    let tokens = app.tokens().await;
    let too_narrow = (403, "insufficient_scope", "token.insufficient_scope");
    assert_eq!(add_note(&tokens).await.refusal(), too_narrow);
    assert_eq!(add_note(&app.refresh(&tokens, USUAL).await).await.refusal(), too_narrow);
    assert_eq!(server.explanation("refresh_token.cannot_step_up").await["expected"], "mcp:write");
    add_note(&app.sign_in(json!({"scope": "mcp:read mcp:write"})).await).await.ok();
}

#[tokio::test]
async fn a_client_id_that_the_server_lost_is_told_how_to_register_again() {
    let server = Anteroom::start().await;
    let app = server.app("dcr_lost");
    assert_eq!(&app.redeem("any", USUAL).await["error"], "invalid_client");
    assert_mentions(
        &app.begin(USUAL).await["fix"],
        &["Clear its saved authentication", "registers anew"],
    );
}

#[tokio::test]
async fn a_bot_challenge_is_named_and_told_from_bad_json_and_from_policy() {
    let server = Anteroom::fetching().await;
    let challenge = Response::new("text/html", "<title>Just a moment</title>").status(403);
    let secret = server.host.document("/c", json!({"client_secret": "published"}));
    for (response, reason, words) in [
        (
            challenge,
            "fetch.status",
            "answered 403 with text/html, which looks like a bot challenge",
        ),
        (Response::new("application/json", "{\n,"), "json.malformed", "line 2"),
        (secret, "metadata.secret", "has a client_secret"),
    ] {
        let page = server.app(&server.host.serve("/c", response)).begin(USUAL).await;
        assert_eq!(page.verdict(), reason);
        assert_mentions(page.shown(), &[words]);
    }
}
