use super::text;
use crate::kit::*;

#[tokio::test]
async fn a_client_that_is_added_while_no_server_runs_signs_in_later() {
    let folder = Folder::new().await;
    let added = folder.json(&format!("client add --name 'My app' --redirect-uri {CALLBACK}")).await;
    let id = text(&added["client_id"]);
    let expected = json!({
        "client_id": id,
        "kind": "user-defined",
        "client_name": "My app",
        "redirect_uris": [CALLBACK],
        "grant_types": ["authorization_code", "refresh_token"],
        "token_endpoint_auth_method": "client_secret_basic",
        "scope": "mcp:read",
        "client_secret": null,
    });
    assert_has(&folder.json(&format!("client show {id}")).await, expected.clone());
    assert_has(&folder.json("client list").await[0], expected);
    assert_mentions(folder.text("client list").await, &[id, "My app", "user-defined"]);
    assert_eq!(
        folder.json(&format!("client secret {id}")).await["client_secret"],
        added["client_secret"]
    );
    assert_eq!(folder.text(&format!("client secret {id}")).await.trim(), added["client_secret"]);

    App::new(folder.serve("").await.clone(), &added).tokens().await;
}

#[tokio::test]
async fn flags_make_public_machine_and_signing_clients_and_a_bad_one_adds_nothing() {
    let folder = Folder::new().await;
    folder.write("keys.json", Signer::es256().jwks().to_string());
    for (flags, expected) in [
        ("--public", json!({"token_endpoint_auth_method": "none", "client_secret": null})),
        ("--jwks keys.json", json!({"token_endpoint_auth_method": "private_key_jwt"})),
        ("--grant client_credentials", json!({"grant_types": ["client_credentials"]})),
        ("--scope a --scope 'b c,d'", json!({"scope": "a b c d"})),
    ] {
        assert_has(&folder.json(&format!("client add --name A {flags}")).await, expected);
    }
    for (flags, cause) in [
        ("--redirect-uri http://app.test/", "http off loopback"),
        ("--public --grant client_credentials", "A public client cannot"),
        ("--jwks absent.json", "absent.json"),
    ] {
        assert_mentions(folder.fails(&format!("client add --name A {flags}")).await, &[cause]);
    }
    assert_eq!(folder.json("client list").await.as_array().unwrap().len(), 4);
}

#[tokio::test]
async fn each_change_reaches_a_running_server_at_once() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let added = folder.json("client add --name A --grant client_credentials").await;
    let old = App::new(server.clone(), &added);
    let run = async |command: &str| folder.json(&format!("client {command} {}", old.id)).await;
    let write = async |app: &App| {
        app.client_credentials(json!({"scope": "mcp:write"})).await.verdict().to_owned()
    };

    assert_eq!(write(&old).await, "scope.not_allowed");
    let edited = run("edit --name B --add-scope mcp:write").await;
    assert_has(&edited, json!({"client_name": "B", "scope": "mcp:read mcp:write"}));
    assert_eq!(run("edit --remove-scope mcp:read").await["scope"], "mcp:write");
    run("rotate --overlap 1h").await;
    assert_eq!(write(&old).await, OK);
    let new = App::new(server.clone(), &run("rotate").await);
    assert_eq!(write(&old).await, "authentication.wrong_secret");
    for (command, verdict) in
        [("disable", "client.disabled"), ("enable", OK), ("remove", "client.unknown")]
    {
        run(command).await;
        assert_eq!(write(&new).await, verdict);
    }
    assert_eq!(column(&server.audit(&old.id).await, "actor"), json!(vec!["cli"; 8]));
}

#[tokio::test]
async fn registrations_are_admitted_reviewed_and_promoted() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    folder.text("setting set OAUTH_DCR_MODE token").await;
    let made = folder.json("initial-token add --label CI --lifetime 1h --max-uses 2").await;
    let holder = server.bearing(text(&made["token"]));
    holder.register(USUAL).await.ok();
    assert_has(
        &folder.json("initial-token list").await[0],
        json!({"label": "CI", "uses": 1, "token": null}),
    );
    folder.text(&format!("initial-token remove {}", text(&made["id"]))).await;
    let refused = holder.register(USUAL).await;
    assert_eq!(refused.status_and_verdict(), (401, "registration.initial_token"));

    folder.text("setting set OAUTH_DCR_MODE review").await;
    let app = server.dcr(USUAL).await;
    let waiting = folder.json("client list --kind dcr --status pending").await;
    assert_eq!(column(&waiting, "client_id"), json!([app.id]));
    folder.text(&format!("client approve {}", app.id)).await;
    app.tokens().await;
    assert_mentions(folder.text(&format!("client show {}", app.id)).await, &["dcr (unverified)"]);
    assert_eq!(folder.json(&format!("client promote {}", app.id)).await["kind"], "user-defined");
}
