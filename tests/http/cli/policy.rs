use crate::kit::*;

#[tokio::test]
async fn scopes_are_added_listed_and_removed() {
    let folder = Folder::new().await;
    let added = folder.json("scope add files --tier write --description 'Edit files'").await;
    let expected =
        json!({"name": "files", "tier": "write", "description": "Edit files", "open_to": ["dcr"]});
    assert_eq!(added, expected);
    assert!(folder.json("scope list").await.as_array().unwrap().contains(&expected));
    folder.json("scope remove files").await;
    assert!(!folder.text("scope list").await.contains("files"));

    for (line, cause) in [
        ("scope add 'a b' --tier read", "not one scope"),
        ("scope add openid --tier read", "identity scopes are fixed"),
        ("scope remove openid", "identity scopes are fixed"),
    ] {
        assert_mentions(folder.fails(line).await, &[cause]);
    }
}

#[tokio::test]
async fn settings_are_set_extended_and_unset() {
    let folder = Folder::new().await;
    for (line, value, source) in [
        ("add OAUTH_DCR_ALLOWED_SCOPES files", "mcp:read mcp:write files", "stored"),
        ("set OAUTH_DCR_ALLOWED_SCOPES 'a, b c'", "a b c", "stored"),
        ("remove oauth_dcr_allowed_scopes b", "a c", "stored"),
        ("unset OAUTH_DCR_ALLOWED_SCOPES", "", "default"),
    ] {
        let expected =
            json!({"name": "OAUTH_DCR_ALLOWED_SCOPES", "value": value, "source": source});
        assert_has(&folder.json(&format!("setting {line}")).await, expected);
    }
    let message = folder.fails("setting set OAUTH_DCR_MODE ajar").await;
    assert_mentions(message, &["OAUTH_DCR_MODE", "ajar", "open, review, token, off"]);
    let risky = folder.run("setting set OAUTH_CIMD_ALLOW_INSECURE_FETCH true").await;
    assert_mentions(risky.stderr, &["warning: Any client can"]);
}

#[tokio::test]
async fn the_command_in_a_refusal_allows_a_developers_own_scopes() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    for (app, scope) in [
        (server.user_defined(USUAL).await, "a:read a:write"),
        (server.dcr(USUAL).await, "b:read b:write"),
        (server.local("https://app.test/client.json", USUAL).await, "c:read c:write c:admin"),
    ] {
        let refusal = app.sign_in(json!({"scope": scope})).await;
        let (_, commands) = refusal["error_description"].split_once("can run: ").unwrap();
        for command in commands.split(" && ") {
            folder.text(command.strip_prefix("anteroom ").unwrap()).await;
        }
        assert_eq!(&app.sign_in(json!({"scope": scope})).await["scope"], scope);
    }
}

#[tokio::test]
async fn users_are_added_edited_given_a_password_and_removed() {
    let folder = Folder::new().await;
    assert_has(&folder.json("user add Carol").await, json!({"id": "carol", "has_password": false}));
    assert_eq!(folder.json("user edit carol --email c@app.test").await["email"], "c@app.test");
    assert_mentions(folder.fails("user add carol").await, &["already"]);
    assert_mentions(folder.pipe("short\n", "user password carol").await.stderr, &["8 characters"]);
    assert_eq!(folder.pipe(format!("{PASSWORD}\r\n"), "user password alice").await.status, 0);
    folder.json("user remove bob").await;
    let users = folder.json("user list").await;
    assert_eq!(column(&users, "id"), json!(["alice", "carol"]));
    assert_eq!(column(&users, "has_password"), json!([true, false]));

    let server = folder.serve("").await;
    server.tunnelled().dcr(USUAL).await.tokens().await;
    assert_eq!(folder.json("user password alice --remove").await["has_password"], false);
}
