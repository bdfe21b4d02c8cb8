//! Every kind of secret is planted, used well and used badly, and then searched for.

use std::os::unix::fs::PermissionsExt;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::kit::*;

/// Returns the secrets that it used.
async fn use_well(server: &Serving) -> Vec<String> {
    let (signer, confidential) =
        (Signer::es256(), json!({"token_endpoint_auth_method": "client_secret_post"}));
    server.set_password("alice", PASSWORD).await;
    server.set("OAUTH_DCR_MODE", "token").await;
    let initial =
        server.admin.add_initial_token("CI".into(), "1h".into(), None).await.unwrap().token;
    let mut secrets = vec![PASSWORD.to_owned(), VERIFIER.into(), initial.clone()];

    let dcr = server.bearing(&initial).dcr(confidential.clone()).await.at(server);
    let update = merged(confidential, json!({"client_id": dcr.id, "client_secret": dcr.secret}));
    dcr.manage("PUT", metadata(update)).await.ok();
    secrets.push(dcr.record["registration_access_token"].as_str().unwrap().into());
    let operators = server.user_defined(USUAL).await;
    for app in [&dcr, &operators] {
        let browser = server.tunnelled().browser();
        let page = browser.authorize(&app.authorization(json!({"scope": "openid mcp:read"}))).await;
        let consent = browser.identify(page).await;
        let cookies = consent.headers.get_all("set-cookie").iter();
        secrets.extend(
            cookies.map(|it| it.to_str().unwrap().split(['=', ';']).nth(1).unwrap().into()),
        );

        let code = browser.approve(consent).await["code"].to_owned();
        let tokens = app.refresh(&app.redeem(&code, USUAL).await, USUAL).await;
        server.whoami(&tokens).await.ok();
        app.introspect(&tokens["refresh_token"]).await;
        app.revoke(&tokens["access_token"]).await.ok();
        let secret = app.secret.clone().unwrap();
        secrets.extend([BASE64_STANDARD.encode(format!("{}:{secret}", app.id)), secret, code]);
        secrets
            .extend(["access_token", "refresh_token", "id_token"].map(|name| tokens[name].into()));
    }

    let assertion = dcr.assertion(&signer, USUAL, USUAL);
    secrets.push(assertion["client_assertion"].as_str().unwrap().into());
    dcr.with_secret(None).client_credentials(assertion).await;
    secrets.extend(server.admin.rotate_secret(operators.id, None).await.unwrap().client_secret);
    secrets.push(server.admin.mint_token(None, None, None).await.unwrap().access_token);
    secrets.push(server.addresses["console"].as_str().unwrap().rsplit('=').next().unwrap().into());
    secrets
}

/// Sends a secret to where a confused client might.
async fn use_badly(server: &Driver, secret: &str) {
    let swapped = server.app(secret).with_secret(Some("the id"));
    swapped.client_credentials(json!({"client_id": null, "grant_type": secret})).await;
    swapped.client_credentials(json!({"client_id": null, "key": secret})).await;
    server.query("/mcp", &json!({"access_token": secret, "jwt": secret})).await;
    server.get(&format!("/register/{secret}")).await;
    server.with_header("authorization", secret).get("/userinfo").await;
    server.json("POST", "/token", &json!({"credentials": {"value": secret}})).await;
    server.send(server.request("POST", "/token").body(secret.to_owned())).await;
}

#[tokio::test]
async fn no_secret_is_in_the_log_activity_audit_exports_or_any_data_file() {
    let keychain = Keychain::start().await;
    let folder = keychain.folder().await.env("RUST_LOG", "trace");
    let server = folder.serve("").await;
    let mut secrets = use_well(&server).await;
    let is_issued = |secret: &&String| secret.starts_with("anteroom_") || secret.starts_with("eyJ");
    for secret in secrets.iter().filter(is_issued) {
        use_badly(&server, secret).await;
    }
    assert_eq!(keychain.secrets().len(), 4, "three keys and the operator's client");
    secrets.extend(keychain.secrets());

    let mut places = vec![("the log".to_owned(), server.log())];
    for command in [
        "activity --json",
        "activity -v",
        "audit --json",
        "audit --csv",
        "client list --json",
        "grant list --json",
        "status --json",
    ] {
        places.push((command.into(), folder.text(command).await));
    }
    for flow in server.admin.list_flows(Default::default()).await.unwrap().rows {
        places.push(("a report".into(), server.admin.flow_report(flow.id).await.unwrap()));
    }
    // The file by which commands find the server holds the admin token, and goes when it stops.
    let files = folder.data_files().into_iter().filter(|(name, _)| name != "console-url");
    places.extend(files.map(|(name, bytes)| (name, String::from_utf8_lossy(&bytes).into())));
    assert!(
        places
            .iter()
            .any(|(name, text)| name == "anteroom.db-wal" && text.contains("client_secret"))
    );

    for secret in secrets {
        // A token that is cut short is no less leaked, so any telling part counts.
        let ending = &secret[secret.len() - 20..];
        for (place, text) in &places {
            assert!(!text.contains(ending), "{secret} is in {place}");
        }
    }
}

#[tokio::test]
async fn the_data_folder_and_its_files_are_the_owners_alone_whatever_the_umask() {
    let folder = Folder::new().await.under(&["sh", "-c", "umask 0; exec \"$@\"", "sh"]);
    let server = folder.serve("").await;
    server.user_defined(USUAL).await.tokens().await;
    let mode = |path: &str| folder.path(path).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!(mode("data"), 0o700);
    let names: Vec<_> = folder.data_files().into_keys().collect();
    assert_mentions(names.join(" "), &["anteroom.db-wal", "console-url", "secrets.json"]);
    for name in names {
        assert_eq!(mode(&format!("data/{name}")), 0o600, "{name}");
    }
}
