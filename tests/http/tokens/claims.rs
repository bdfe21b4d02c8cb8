//! The claims and subjects that an operator gives users and clients.

use crate::kit::*;

async fn set_claims(server: &Driver, owner: Value, draft: Value) {
    server.operate("set_claims", json!({"owner": owner, "draft": draft})).await;
}

#[tokio::test]
async fn a_users_claims_and_subject_reach_every_token_and_endpoint() {
    let server = Anteroom::start().await;
    let draft = json!({"subject": "auth0|Ab 1", "claims": {"roles": ["admin"], "tenant": "acme"}});
    set_claims(&server, json!({"user": "alice"}), draft).await;
    let app = server.user_defined(USUAL).await;
    set_claims(
        &server,
        json!({"client": app.id}),
        json!({"claims": {"tenant": "other", "plan": 2}}),
    )
    .await;

    let tokens = app.sign_in(json!({"scope": "openid email profile mcp:read"})).await.ok();
    let tokens = app.refresh(&tokens, USUAL).await.ok();
    let userinfo = server.bearing(&tokens["access_token"]).get("/userinfo").await.ok().json;
    let introspected = app.introspect(&tokens["access_token"]).await;
    let expected = json!({
        "sub": "auth0|Ab 1", "roles": ["admin"], "tenant": "acme", "email": "alice@example.com", "name": "Alice",
    });
    for claims in [tokens.claims(), decode(&tokens["id_token"]).claims, userinfo, introspected] {
        assert_has(&claims, expected.clone());
    }
    assert_eq!(tokens.claims()["plan"], 2);
    assert_eq!(app.introspect(&tokens["refresh_token"]).await["sub"], "auth0|Ab 1");
    assert_has(&app.tokens().await.claims(), json!({"email": null, "name": null}));

    let browser = server.browser();
    browser.approve(browser.authorize(&app.authorization(USUAL)).await).await.ok();
    let again = json!({"prompt": "none", "id_token_hint": &tokens["id_token"]});
    browser.authorize(&app.authorization(again)).await.ok();
}

#[tokio::test]
async fn a_clients_claims_reach_its_own_tokens_at_once() {
    let server = Anteroom::start().await;
    let app = server.machine().await;
    app.client_credentials(USUAL).await.ok();
    set_claims(&server, json!({"client": app.id}), json!({"claims": {"roles": ["robot"]}})).await;
    server.edit(&app.id, json!({"client_name": "Renamed"})).await;
    assert_eq!(app.client_credentials(USUAL).await.claims()["roles"], json!(["robot"]));
    assert_eq!(
        column(&server.audit(&app.id).await, "action"),
        json!(["client.add", "client.claims", "client.edit"])
    );
}

#[tokio::test]
async fn a_bad_claim_is_named_and_changes_nothing() {
    let folder = Folder::new().await;
    folder.text("user edit bob --subject auth0|123").await;
    let before = folder.text("config export").await;
    let (large, deep) = (
        format!("--claim a={}", "x".repeat(9000)),
        format!("--claim a={}{}", "[".repeat(20), "]".repeat(20)),
    );
    for (flags, cause) in [
        ("--claim iss=x", "iss is reserved"),
        ("--claim sub=x", "subject"),
        ("--claim cnf={}", "cnf is reserved"),
        ("--claim grant_id=x", "reserved"),
        ("--claim anteroom_aud=x", "reserved"),
        ("--claim =x", "cannot name a claim"),
        (&large, "too large for a token"),
        (&format!("--claim a={}", "é".repeat(2000)), "too large for a token"),
        (&deep, "nest deeper"),
    ] {
        for command in
            ["user add carol", "user edit alice --name B", "client add --name A", "token"]
        {
            assert_mentions(folder.fails(&format!("{command} {flags}")).await, &[cause]);
        }
    }
    assert_eq!(folder.run("user add carol --claim roles").await.status, 2);
    assert_mentions(folder.fails("user add carol --subject a\u{202E}b").await, &["invisible"]);
    assert_eq!(folder.text("config export").await, before);
}

#[tokio::test]
async fn no_two_users_and_no_user_and_client_share_a_subject() {
    let folder = Folder::new().await;
    folder.text("user edit bob --subject dave").await;
    let robot = folder.json("client add --name Robot --grant client_credentials").await;
    let robot = robot["client_id"].as_str().unwrap();
    for command in [
        "user add carol --subject alice",
        "user add carol --subject dave",
        "user add dave",
        &format!("user add carol --subject {robot}"),
        &format!("user add carol --subject {robot}@clients"),
    ] {
        assert_mentions(folder.fails(command).await, &["subject", "already"]);
    }
    for (user, line) in
        [("subject = 'dave'", "line 3"), (&format!("subject = '{robot}'"), "line 1")]
    {
        folder.write("a.toml", format!("[[users]]\nid = 'carol'\n{user}"));
        assert_mentions(folder.fails("config check a.toml").await, &[line, "already"]);
    }
    assert_eq!(column(&folder.json("user list").await, "id"), json!(["alice", "bob"]));

    folder.write(
        "a.toml",
        "users = [{id = 'alice', subject = 'dave'}, {id = 'bob', subject = 'alice'}]",
    );
    folder.text("config apply a.toml").await;
    assert_eq!(column(&folder.json("user list").await, "subject"), json!(["dave", "alice"]));
}

#[tokio::test]
async fn a_subject_never_leads_to_the_wrong_user() {
    let folder = Folder::new().await;
    folder.text("user add carol --subject Bob").await;
    folder.text("user add dave --subject erin").await;
    assert_mentions(folder.fails("user remove erin").await, &["no user erin"]);

    let server = folder.serve("--auto-approve").await;
    let app = server.user_defined(USUAL).await;
    let sign_in = async |hints: Value| {
        let callback = app.begin(merged(hints, json!({"scope": "openid"}))).await.ok();
        app.redeem(&callback["code"], USUAL).await
    };
    let carols = sign_in(json!({"login_hint": "carol"})).await;
    assert_eq!(sign_in(json!({"id_token_hint": &carols["id_token"]})).await.claims()["sub"], "Bob");
    assert_eq!(sign_in(json!({"login_hint": "erin"})).await.claims()["sub"], "erin");
}

#[tokio::test]
async fn a_new_subject_ends_the_users_tokens_and_new_claims_do_not() {
    let server = Anteroom::start().await;
    let tokens = server.dcr(USUAL).await.tokens().await;
    set_claims(&server, json!({"user": "alice"}), json!({"claims": {"a": 1}})).await;
    server.whoami(&tokens).await.ok();
    set_claims(&server, json!({"user": "alice"}), json!({"subject": "other"})).await;
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
}

#[tokio::test]
async fn the_command_line_adds_changes_and_removes_claims() {
    let folder = Folder::new().await;
    let added = folder
        .json(r#"user add carol --subject Auth0|1 --claim roles=["a"] --claim n=7 --claim id=007"#)
        .await;
    assert_has(
        &added,
        json!({"subject": "Auth0|1", "claims": {"roles": ["a"], "n": 7, "id": "007"}}),
    );
    let edited = folder.json("user edit carol@example.com --claim n=a=b --remove-claim id").await;
    assert_has(&edited, json!({"subject": "Auth0|1", "claims": {"roles": ["a"], "n": "a=b"}}));

    let odd = folder
        .run("user edit carol --claim roles=[a] --claim n=123456789012345678901234567890")
        .await;
    assert_mentions(odd.stderr, &["roles is not JSON"]);
    assert_mentions(odd.stdout, &["123456789012345678901234567890"]);

    let id = folder.json("client add --name A --claim tenant=acme").await["client_id"].clone();
    let id = id.as_str().unwrap();
    folder.text(&format!("client edit {id} --claim plan=2")).await;
    assert_eq!(
        folder.json(&format!("client show {id}")).await["claims"],
        json!({"tenant": "acme", "plan": 2})
    );
}

#[tokio::test]
async fn claims_survive_a_config_file_and_a_backup() {
    let folder = Folder::new().await;
    let file = r#"
        [[users]]
        id = "carol"
        subject = "auth0|123"
        claims = { roles = ["admin"], "https://a.test/x" = { level = 1_000, share = 0.5 } }
        [[clients]]
        id = "robot"
        claims = '{"none": null, "list": [1, null], "huge": 18446744073709551615, "odd": "\u202E"}'
    "#;
    folder.write("a.toml", file);
    folder.text("config apply a.toml").await;
    folder.text("backup copy.db").await;
    folder.write("b.toml", folder.text("config export").await);
    assert!(folder.read("b.toml").is_ascii());
    assert_eq!(folder.json("config check b.toml").await["edits"], json!([]));

    for (data, command) in [("applied", "config apply b.toml"), ("restored", "restore copy.db")] {
        let other = folder.env("ANTEROOM_DATA", data);
        other.text(command).await;
        let users = other.json("user list").await;
        let carol = users.as_array().unwrap().iter().find(|user| user["id"] == "carol").unwrap();
        let claims = json!({"roles": ["admin"], "https://a.test/x": {"level": 1000, "share": 0.5}});
        assert_has(carol, json!({"subject": "auth0|123", "claims": claims}));
        let claims = json!({"none": null, "list": [1, null], "huge": u64::MAX, "odd": "\u{202E}"});
        assert_eq!(other.json("client show robot").await["claims"], claims);
    }

    folder.write("c.toml", "[[users]]\nid = 'dave'\nclaims = { exp = 1 }");
    assert_mentions(folder.fails("config apply c.toml").await, &["line 3", "exp is reserved"]);
}
