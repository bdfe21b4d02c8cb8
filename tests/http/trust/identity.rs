//! A token names the right user, client and audience, whatever a caller says about itself.

use reqwest::header::HeaderValue;

use crate::kit::*;

#[tokio::test]
async fn the_host_header_does_not_choose_the_audience() {
    let server = Anteroom::with(&[
        ("ANTEROOM_INSECURE_OPEN_SIGN_IN", "true"),
        ("ANTEROOM_EXTRA_HOSTS", "box.test"),
    ])
    .await;
    let (app, port) = (server.dcr(USUAL).await, server.port);
    for (host, verdict) in [
        ("127.0.0.1:25999".into(), "token.audience"),
        ("localhost:25999".into(), "token.audience"),
        ("localhost".into(), "token.audience"),
        (format!("127.0.0.2:{port}"), "token.audience"),
        (format!("127.0.0.1:{port}"), OK),
        ("box.test".into(), "token.audience"),
        (format!("box.test:{port}"), OK),
    ] {
        let tokens = app.sign_in(json!({"resource": format!("http://{host}/mcp")})).await.ok();
        let reply = server.with_header("host", &host).whoami(&tokens).await;
        assert_eq!(reply.verdict(), verdict);
        assert_eq!(reply.text.contains("set ANTEROOM_ISSUER"), verdict != OK);
    }

    let two_hosts =
        "GET /jwks HTTP/1.1\r\nhost: localhost\r\nhost: a.test\r\nconnection: close\r\n\r\n";
    assert_mentions(until_closed(server.raw(two_hosts).await).await, &["request.foreign_host"]);
}

#[tokio::test]
async fn a_tokens_audience_is_the_resource_that_was_granted() {
    let server = Anteroom::start().await;
    let (app, granted) = (server.dcr(USUAL).await, "https://rs.test/public");
    let tokens = app.sign_in(json!({"resource": granted})).await.ok();
    for resource in [
        "https://rs.test/admin/../public",
        "https://rs.test/admin/%2E%2e/public",
        "https://rs.test/./public",
        "https://rs.test\\public",
        "https:rs.test/public",
        "https://admin@rs.test/public",
    ] {
        let params = json!({"resource": resource});
        assert_eq!(app.refresh(&tokens, params.clone()).await.verdict(), "resource.malformed");
        assert_eq!(app.sign_in(params).await.verdict(), "resource.malformed");
    }
    let escaped = app.refresh(&tokens, json!({"resource": "https://%72s.test/public"})).await;
    assert_eq!(&escaped["error"], "invalid_target");
    assert_eq!(app.refresh(&tokens, json!({"resource": granted})).await.claims()["aud"], granted);
}

#[tokio::test]
async fn an_operator_vouches_only_for_the_registration_that_was_shown() {
    let server = Anteroom::with(&[("OAUTH_DCR_MODE", "review")]).await;
    let app = server.dcr(USUAL).await;
    let moved = metadata(json!({"client_id": app.id, "redirect_uris": ["https://other.test/cb"]}));
    server.client(&app.id).await;

    let refused = app.manage("PUT", moved.clone()).await;
    assert_eq!(refused.refusal(), (403, "access_denied", "registration.under_review"));
    server.change(&app.id, "approve").await;
    assert_eq!(server.client(&app.id).await["redirect_uris"], json!([CALLBACK]));

    app.manage("PUT", moved).await.ok();
    let promotion = json!({"client_id": app.id});
    let approval =
        json!({"selection": {"listed": {"ids": [app.id], "groups": []}}, "action": "approve"});
    assert_mentions(server.refused("change_clients", approval).await, &["has changed"]);
    assert_mentions(server.refused("promote_client", promotion.clone()).await, &["has changed"]);
    server.client(&app.id).await;
    server.operate("promote_client", promotion).await;
}

#[tokio::test]
async fn no_sign_in_with_the_old_password_outlives_its_change() {
    let server = Folder::new().await.serve("").await;
    let app = server.dcr(USUAL).await;
    // The new password is hashed while the old one is verified, so either may finish first.
    for delay in ["0s", "0s", "0s", "1s"] {
        server.set_password("alice", PASSWORD).await;
        let browser = server.tunnelled().browser();
        let page = browser.authorize(&app.authorization(USUAL)).await;
        let change = async {
            tokio::time::sleep(span(delay)).await;
            server.set_password("alice", "another password").await;
        };
        let ((), page) = tokio::join!(change, browser.identify(page));

        if page.asks_consent() {
            let after = browser.submit(&page, json!({"decision": "allow"})).await;
            assert_eq!(after.form(), Some("/authorize/sign-in"));
        }
        let again = browser.authorize(&app.authorization(USUAL)).await;
        assert_eq!(again.form(), Some("/authorize/sign-in"));
    }
}

#[tokio::test]
async fn a_request_that_names_a_user_gets_no_other_users_tokens() {
    let server = Anteroom::start().await;
    let (app, openid) = (server.dcr(USUAL).await, json!({"scope": "openid mcp:read"}));
    let alices = app.sign_in(openid.clone()).await.ok();
    let request = |params: Value| app.authorization(merged(openid.clone(), params));

    let bobs = server.browser();
    let page = bobs.authorize(&request(USUAL)).await;
    bobs.approve(bobs.submit(&page, json!({"user": "bob"})).await).await.ok();
    bobs.authorize(&request(json!({"prompt": "none"}))).await.ok();

    let claims = json!({"id_token": {"sub": {"value": "alice"}}}).to_string();
    for naming in [json!({"id_token_hint": &alices["id_token"]}), json!({"claims": claims})] {
        let silent =
            bobs.authorize(&request(merged(json!({"prompt": "none"}), naming.clone()))).await;
        assert_eq!(&silent["error"], "login_required");

        let page = bobs.authorize(&request(naming)).await;
        let as_bob = bobs.submit(&page, json!({"user": "bob"})).await;
        assert_eq!(as_bob.refusal(), (303, "login_required", "sign_in.other_user"));
    }
    for hint in ["forged", &alices["access_token"]] {
        let silent =
            bobs.authorize(&request(json!({"prompt": "none", "id_token_hint": hint}))).await;
        assert_eq!(silent.refusal(), (303, "login_required", "sign_in.other_user"));
    }

    let tampered = alices["id_token"].rsplit_once('.').unwrap().0.to_owned() + ".AAAA";
    for hint in ["forged", &alices["access_token"], &tampered] {
        let page = bobs.authorize(&request(json!({"id_token_hint": hint}))).await;
        assert_eq!(page.form(), Some("/authorize/sign-in"));
    }
}

#[tokio::test]
async fn a_client_gets_no_token_whose_subject_is_a_user() {
    let server = Anteroom::start().await;
    let declare = async |id: &str| {
        let text = format!("[[clients]]\nid = '{id}'\ngrants = ['client_credentials']");
        let report = server.operate("apply_config", json!({"file": {"text": text}})).await;
        let secret = server.operate("show_secret", json!({"client_id": id})).await;
        (App::new(server.clone(), &secret), report["notes"].to_string())
    };
    for id in ["alice", "Bob"] {
        let (app, notes) = declare(id).await;
        assert_mentions(notes, &["client_credentials will be refused"]);
        let refused = app.client_credentials(USUAL).await;
        assert_eq!(refused.refusal(), (400, "unauthorized_client", "client.is_user"));
    }

    let reserved = json!({"file": {"text": "[[clients]]\nid = 'anteroom-console'"}});
    assert_mentions(server.refused("apply_config", reserved).await, &["operators mint"]);

    let (carol, _) = declare("carol").await;
    let tokens = carol.client_credentials(USUAL).await.ok();
    let user = json!({"id": "carol", "draft": {}});
    assert_mentions(server.refused("add_user", user).await, &["The client carol"]);
    server.operate("apply_config", json!({"file": {"text": "[[users]]\nid = 'carol'"}})).await;
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
}

#[tokio::test]
async fn a_forwarded_line_that_cannot_be_read_still_counts_as_a_hop() {
    let server = Anteroom::with(&[("ANTEROOM_TRUSTED_PROXIES", "127.0.0.1")]).await;
    let request = server.request("GET", "/jwks").header("x-forwarded-for", "127.0.0.9");
    server.send(request.header("x-forwarded-for", HeaderValue::from_bytes(b"\xE9").unwrap())).await;
    assert_eq!(column(&server.events().await, "address"), json!(["127.0.0.1"]));
}

#[tokio::test]
async fn a_subject_that_is_another_users_name_is_not_taken_for_that_user() {
    let server = Anteroom::auto_approving().await;
    let email = server.operate("list_users", USUAL).await[0]["email"].clone();
    server
        .operate("set_claims", json!({"owner": {"user": "bob"}, "draft": {"subject": email}}))
        .await;
    let app = server.dcr(USUAL).await;
    let claims = json!({"id_token": {"sub": {"value": email}}}).to_string();
    assert_eq!(app.sign_in(json!({"claims": claims})).await.claims()["sub"], email);
    assert_eq!(app.sign_in(json!({"login_hint": email})).await.claims()["sub"], "alice");
}
