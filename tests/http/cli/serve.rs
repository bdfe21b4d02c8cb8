use std::net::TcpListener;

use super::text;
use crate::kit::*;

#[tokio::test]
async fn the_one_line_names_the_addresses_once_they_answer() {
    let folder = Folder::new().await;
    let server = folder.serve("--auto-approve").await;
    let issuer = format!("http://localhost:{}", server.port);
    assert_has(&server.addresses, json!({"issuer": issuer, "mcp": format!("{issuer}/mcp")}));
    assert!(text(&server.addresses["console"]).starts_with("http://127.0.0.1:"));
    assert_eq!(server.dcr(USUAL).await.begin(USUAL).await.ok().status, 303);

    let status = folder.json("status").await;
    assert_has(&status, json!({"issuer": issuer, "secrets": "file"}));
    let mut loopback = vec![format!("127.0.0.1:{}", server.port)];
    loopback.extend(TcpListener::bind("[::1]:0").map(|_| format!("[::1]:{}", server.port)));
    assert_eq!(status["listening"], json!(loopback));
    server.stop().await;
    assert_mentions(folder.text("status").await, &["not running"]);
}

#[tokio::test]
async fn an_ephemeral_server_is_reached_by_commands_and_keeps_nothing() {
    let folder = Folder::new().await.env("ANTEROOM_SECRETS", "keychain");
    let server = folder.serve("--ephemeral").await;
    let added = folder.json("client add --name A --grant client_credentials").await;
    App::new(server.clone(), &added).client_credentials(USUAL).await.ok();
    assert_has(&folder.json("status").await, json!({"secrets": "memory"}));
    server.stop().await;
    assert_eq!(folder.data_files().into_keys().collect::<Vec<_>>(), ["lock"]);
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn without_a_keychain_a_new_folder_uses_a_file_says_so_and_keeps_to_it() {
    let folder = Folder::new().await.env("ANTEROOM_SECRETS", "");
    let no_bus = format!("unix:path={}", folder.path("no-bus").display());
    let folder = folder.env("DBUS_SESSION_BUS_ADDRESS", &no_bus);
    let insisting = folder.env("ANTEROOM_SECRETS", "keychain");
    assert_mentions(
        insisting.fails("serve --port 0").await,
        &["keychain", "ANTEROOM_SECRETS=file"],
    );

    assert_mentions(folder.serve("").await.log(), &["secrets.json", "not in an OS keychain"]);
    assert_mentions(insisting.fails("serve --port 0").await, &["made with 'file'"]);
}

#[tokio::test]
async fn a_bad_start_names_its_cause_and_the_folder_starts_afterwards() {
    let folder = Folder::new().await;
    folder.write("a-file", "no certificate");
    let insecure = folder.env("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true");
    for (folder, flags, cause) in [
        (&folder, "--issuer https://auth.test/tenant", &["ANTEROOM_ISSUER", "no path"][..]),
        (&folder, "--listen 127.0.0.1:80", &["ANTEROOM_LISTEN", "127.0.0.1:80"]),
        (&folder, "--env-file absent.env", &["absent.env"]),
        (&folder, "--data a-file", &["a-file"]),
        (&folder, "--issuer https://auth.test --auto-approve", &["--auto-approve", "exposed"]),
        (&insecure, "--issuer https://auth.test", &["OAUTH_CIMD_ALLOW_INSECURE_FETCH", "exposed"]),
        (&folder.env("OAUTH_DCR_MODE", "ajar"), "", &["OAUTH_DCR_MODE", "environment", "ajar"]),
        (&folder.env("OAUTH_CIMD_EXTRA_CA", "a-file"), "", &["OAUTH_CIMD_EXTRA_CA", "no PEM"]),
    ] {
        assert_mentions(folder.fails(&format!("serve --json --port 0 {flags}")).await, cause);
    }

    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    assert_mentions(folder.fails(&format!("serve --port {port}")).await, &["in use", "--port"]);
    let first = folder.serve("").await;
    assert_mentions(folder.fails("serve --port 0").await, &["Another Anteroom", "--data"]);
    assert_eq!(folder.json("status").await["issuer"], first.issuer);
}

#[tokio::test]
async fn an_exposed_start_says_how_to_set_a_password() {
    let server = Folder::new().await.serve("--ephemeral --issuer https://auth.test").await;
    assert_mentions(server.log(), &["No one can sign in", "anteroom user password alice"]);
}

#[tokio::test]
async fn addresses_that_overlap_are_listened_on_once() {
    let server = Folder::new().await.serve("--ephemeral --listen '127.0.0.1 127.0.0.1'").await;
    let listening = server.operate("status", USUAL).await["listening"].clone();
    assert_eq!(listening, json!([format!("127.0.0.1:{}", server.port)]));
}

#[tokio::test]
async fn set_beats_the_environment_and_names_a_mistake() {
    let folder = Folder::new().await.env("OAUTH_DCR_MODE", "token");
    let server = folder.serve("--ephemeral --set OAUTH_DCR_MODE=review").await;
    assert_eq!(server.operate("status", USUAL).await["dcr_mode"], "review");
    for (assignment, cause) in [("OAUTH_DCR_MODE", "NAME=VALUE"), ("MODE=a", "MODE is no setting")]
    {
        let ran = folder.run(&format!("serve --set {assignment}")).await;
        assert_eq!(ran.status, 2);
        assert_mentions(ran.stderr, &[cause]);
    }
}

#[tokio::test]
async fn a_server_for_tests_ignores_the_environment_and_ends_with_its_input() {
    let folder = Folder::new().await.env("OAUTH_DCR_MODE", "ajar").env("ANTEROOM_CONFIG", "absent");
    assert!(text(&folder.json("serve --for-tests").await["mcp"]).ends_with("/mcp"));
    assert!(!folder.path("data").exists());
}
