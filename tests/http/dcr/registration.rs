//! RFC 7591: what is taken, and what the response says.

use crate::kit::*;

#[tokio::test]
async fn the_least_registration_gets_the_defaults_of_rfc_7591() {
    let server = Anteroom::start().await;
    assert_eq!(server.discovery().await["registration_endpoint"], server.url("/register"));
    let reply = server.json("POST", "/register", &json!({"redirect_uris": [CALLBACK]})).await;
    assert_eq!((reply.status, reply.header("cache-control")), (201, "no-store"));
    let expected = json!({
        "redirect_uris": [CALLBACK],
        "grant_types": ["authorization_code"],
        "response_types": ["code"],
        "token_endpoint_auth_method": "client_secret_basic",
        "client_secret_expires_at": 0,
        "registration_client_uri": server.url(&format!("/register/{}", &reply["client_id"])),
    });
    assert_has(&reply.json, expected);
    App::new(server.clone(), &reply.json).tokens().await;
}

#[tokio::test]
async fn a_secret_is_issued_unless_the_method_needs_none() {
    let server = Anteroom::start().await;
    let jwks = Signer::es256().jwks();
    for (asked, kept, has_secret) in [
        ("client_secret_basic", "client_secret_basic", true),
        ("client_secret_post", "client_secret_post", true),
        ("client_secret_jwt", "client_secret_basic", true),
        ("none", "none", false),
        ("private_key_jwt", "private_key_jwt", false),
    ] {
        let app = server.dcr(json!({"token_endpoint_auth_method": asked, "jwks": jwks})).await;
        assert_eq!(app.record["token_endpoint_auth_method"], kept);
        assert_eq!(app.secret.is_some(), has_secret, "{asked}");
        assert_eq!(app.record.get("client_secret_expires_at").is_some(), has_secret, "{asked}");
    }
}

#[tokio::test]
async fn what_can_be_honoured_is_taken_and_the_response_says_what_that_was() {
    let server = Anteroom::start().await;
    let implicit = json!(["implicit", "authorization_code", "password"]);
    for (member, sent, kept) in [
        ("favourite_colour", json!("teal"), json!(null)),
        ("client_name", json!(""), json!(null)),
        ("client_name", json!(7), json!(null)),
        ("client_uri", json!("https://app.test/"), json!("https://app.test/")),
        ("client_uri", json!("javascript:alert(1)"), json!(null)),
        ("contacts", json!(null), json!(null)),
        ("contacts", json!([]), json!(null)),
        ("contacts", json!("dev@app.test"), json!(["dev@app.test"])),
        ("grant_types", implicit, json!(["authorization_code"])),
        ("grant_types", json!(null), json!(["authorization_code"])),
        ("response_types", json!(["token", "code"]), json!(["code"])),
        ("scope", json!("mcp:admin mcp:read unheard-of"), json!("mcp:read")),
        ("scope", json!("unheard-of"), json!(null)),
        ("scope", json!(["openid", "mcp:read"]), json!("openid mcp:read")),
        ("redirect_uris", json!(["http://app.test/", CALLBACK, CALLBACK]), json!([CALLBACK])),
        ("software_statement", json!("e30.e30.e30"), json!(null)),
        ("client_secret", json!("my own"), json!(null)),
    ] {
        let mut body = metadata(USUAL);
        body[member] = sent;
        let reply = server.json("POST", "/register", &body).await.ok();
        assert_has(&reply.json, json!({member: kept}));
        let is_empty = |value: &Value| [json!(null), json!(""), json!([])].contains(value);
        assert!(!reply.json.as_object().unwrap().values().any(is_empty), "{}", reply.text);
    }
}

#[tokio::test]
async fn a_client_cannot_choose_its_id_or_its_standing() {
    let server = Anteroom::with(&[("OAUTH_DCR_MODE", "review")]).await;
    let victim = server.user_defined(USUAL).await;
    let claims = json!({"client_id": victim.id, "kind": "user-defined", "status": "active"});
    let app = server.dcr(claims).await;
    assert_ne!(app.id, victim.id);
    assert_has(&server.client(&app.id).await, json!({"kind": "dcr", "status": "pending"}));
}

#[tokio::test]
async fn what_cannot_be_honoured_is_refused_at_its_path() {
    let server = Anteroom::start().await;
    let (uri, other) = ("invalid_redirect_uri", "invalid_client_metadata");
    let private = json!({"keys": [{"kty": "EC", "d": "AA"}]});
    for (members, error, path) in [
        (json!({"redirect_uris": null}), uri, "$.redirect_uris"),
        (json!({"redirect_uris": CALLBACK}), uri, "$.redirect_uris"),
        (json!({"redirect_uris": ["javascript:alert(1)"]}), uri, "$.redirect_uris[0]"),
        (json!({"grant_types": ["client_credentials"]}), other, "$.grant_types"),
        (json!({"response_types": ["token"]}), other, "$.response_types"),
        (json!({"scope": 7}), other, "$.scope"),
        (json!({"token_endpoint_auth_method": "private_key_jwt"}), other, "$"),
        (json!({"jwks": {"keys": []}, "jwks_uri": "https://app.test/jwks"}), other, "$.jwks"),
        (json!({"jwks": private}), other, "$.jwks.keys[0].d"),
    ] {
        let reply = server.register(members).await;
        assert_eq!((reply.status, &reply["error"], &reply["path"]), (400, error, path));
    }
    for body in ["", "[]", "redirect_uris=x", r#"{"scope": "a", "scope": "b"}"#] {
        let reply = server.send(server.request("POST", "/register").body(body)).await;
        assert_eq!(reply.refusal(), (400, other, "json.malformed"), "{body}");
    }
    assert_eq!(server.client_ids().await, json!([]));
}

#[tokio::test]
async fn the_servers_list_is_the_ceiling_and_the_registered_scope_is_none() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"scope": "mcp:read"})).await;
    let everything = json!({"scope": "mcp:read mcp:write mcp:admin"});
    assert_eq!(&app.sign_in(everything).await["scope"], "mcp:read mcp:write");
}

#[tokio::test]
async fn a_client_is_unverified_until_an_operator_promotes_it() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"token_endpoint_auth_method": "client_secret_post"})).await;
    assert_mentions(app.consent_page(USUAL).await.shown(), &["DCR, unverified"]);
    let tokens = app.tokens().await;
    let privileged = json!({"client_id": app.id, "draft": {"scope": "mcp:admin"}});
    assert_mentions(server.refused("edit_client", privileged.clone()).await, &["client promote"]);

    let promoted = server.operate("promote_client", json!({"client_id": app.id})).await;
    assert_has(&promoted, json!({"client_id": app.id, "kind": "user-defined"}));
    app.refresh(&tokens, USUAL).await.ok();
    let read = app.manage("GET", USUAL).await;
    assert_eq!(
        read.status_and_verdict(),
        (401, "registration.access_token"),
        "it can no longer change itself"
    );
    server.operate("edit_client", privileged).await;
    let page = app.consent_page(json!({"scope": "mcp:admin"})).await;
    assert!(page.asks_consent() && !page.text.contains("unverified"));
}

#[tokio::test]
async fn only_a_dcr_client_can_be_promoted() {
    let server = Anteroom::start().await;
    let app = server.local("https://app.test/client.json", USUAL).await;
    let message = server.refused("promote_client", json!({"client_id": app.id})).await;
    assert_mentions(message, &["Only a DCR client"]);
}

#[tokio::test]
async fn registrations_that_arrive_together_are_each_counted_grouped_and_audited() {
    let server = Anteroom::on_disk().await;
    server.set("OAUTH_DCR_MAX_CLIENTS", "90").await;
    let register = |serial| server.register(json!({"client_name": format!("Kind {}", serial % 3)}));
    let replies = futures_util::future::join_all((0..100).map(register)).await;
    let verdicts = |wanted| replies.iter().filter(|reply| reply.verdict() == wanted).count();
    assert_eq!((verdicts(OK), verdicts("registration.full")), (90, 10));

    assert_eq!(server.operate("status", USUAL).await["clients"]["dcr"], 90);
    let audited =
        server.operate("list_audit", json!({"query": {"search": "client.register"}})).await;
    assert_eq!(audited["total"], 90);
    let groups = server.operate("list_clients", json!({"query": {"grouped": true}})).await;
    let sizes: Vec<u64> = serde_json::from_value(column(&groups["rows"], "group_size")).unwrap();
    assert_eq!((sizes.len(), sizes.iter().sum()), (3, 90));
}

#[tokio::test]
async fn look_alike_registrations_are_listed_as_one_however_they_arrive_and_go() {
    let server = Anteroom::start().await;
    let register = |number: usize| {
        let callback = format!("http://127.0.0.1:{}/callback", 5000 + number);
        let name = ["Editor", "Editor", "Terminal"][number % 3];
        server.dcr(json!({"client_name": name, "redirect_uris": [callback]}))
    };
    let groups = async || {
        let query = json!({"query": {"grouped": true, "sort": "name"}});
        server.operate("list_clients", query).await["rows"].clone()
    };
    futures_util::future::join_all((0..60).map(register)).await;
    let before = groups().await;
    assert_eq!(column(&before, "group_size"), json!([40, 20]));

    server.change(before[0]["client_id"].as_str().unwrap(), "remove").await;
    assert_eq!(column(&groups().await, "group_size"), json!([39, 20]));
    assert_eq!(server.admin.status().await.unwrap().clients.dcr, 59);
}
