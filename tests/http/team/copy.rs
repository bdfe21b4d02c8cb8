//! `anteroom copy`.

use super::*;

#[tokio::test]
async fn a_folder_moves_in_whole_and_is_untouched() {
    let folder = Folder::new().await.env("ANTEROOM_VAULT_KEY", VAULT_KEY);
    let server = folder.serve(ISSUER).await;
    let apps = [
        server.user_defined(USUAL).await,
        server.dcr(json!({"token_endpoint_auth_method": "client_secret_basic"})).await,
        server.local("https://app.test/client.json", USUAL).await,
    ];
    let mut held = Vec::new();
    for app in &apps {
        held.push(app.tokens().await);
    }
    server.set("OAUTH_DCR_MODE", "review").await;

    let database = Postgres::shared().database().await;
    let copy = format!("copy --to {}", database.url());
    assert_mentions(folder.fails(&copy).await, &["is using the data folder"]);
    server.stop().await;
    let lists = [
        "client list",
        "grant list",
        "consent list",
        "user list",
        "audit",
        "activity",
        "flow list",
    ];
    let mut listed = Vec::new();
    for list in lists {
        listed.push(folder.text(&format!("--json {list}")).await);
    }
    let files = folder.data_files();
    assert_has(&folder.json(&copy).await, json!({"clients": 3, "users": 2, "grants": 3}));
    assert!(folder.data_files() == files);

    let before = database.dump().await;
    assert_mentions(folder.fails(&copy).await, &["is not empty"]);
    assert_eq!(database.dump().await, before);

    let program = database.program().await;
    for (list, expected) in lists.iter().zip(listed) {
        assert_eq!(program.text(&format!("--json {list}")).await, expected, "{list}");
    }
    let node = program.serve(ISSUER).await;
    assert_eq!(program.json("status").await["dcr_mode"], "review");
    for (app, tokens) in apps.iter().zip(held) {
        node.whoami(&tokens).await.ok();
        app.at(&node).refresh(&tokens, USUAL).await.ok();
        app.at(&node).tokens().await;
    }
}
