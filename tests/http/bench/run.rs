use std::process::Command;

use crate::kit::*;

#[tokio::test]
async fn the_command_reaches_the_server_and_its_status_is_passed_on() {
    let folder = Folder::new().await.env("CLI", env!("CARGO_BIN_EXE_anteroom"));
    folder.write("a.toml", "[[users]]\nid = 'carol'");
    let script = "echo $ANTEROOM_ISSUER $ANTEROOM_MCP; $CLI user list; $CLI --json status; $CLI probe $ANTEROOM_MCP && exit 7";
    let ran = folder.run(&format!("run --config a.toml -- sh -c '{script}'")).await;
    assert_eq!(ran.status, 7, "{ran:?}");
    let issuer = ran.stdout.split(' ').next().unwrap();
    assert!(issuer.starts_with("http://localhost:") && !issuer.ends_with(":7591"));
    assert_mentions(&ran.stdout, &[&format!(" {issuer}/mcp\n"), "carol", r#""auto_approve":true"#]);
    assert!(!folder.path("data").exists());
}

#[tokio::test]
async fn a_command_that_cannot_run_or_is_killed_gets_a_shells_status() {
    let folder = Folder::new().await;
    let missing = folder.run("run -- no-such-program").await;
    assert_eq!(missing.status, 127);
    assert_mentions(missing.stderr, &["no-such-program"]);
    assert_eq!(folder.run("run -- sh -c 'kill -KILL $$'").await.status, 137);
    assert_eq!(folder.run("run").await.status, 2);
}

#[tokio::test]
async fn sigterm_reaches_the_command_and_the_server_stays_while_it_winds_up() {
    let folder = Folder::new().await.env("CLI", env!("CARGO_BIN_EXE_anteroom"));
    folder.write(
        "job",
        "trap '$CLI status && exit 5' TERM; echo ready; while :; do sleep 0.05; done",
    );
    let mut running = folder.spawn("run -- sh job", "output");
    eventually("the command runs", async || folder.read("output") == "ready\n").await;
    let signal = format!("kill -TERM {}", running.0.id());
    assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    eventually("it ends", async || running.0.try_wait().unwrap().is_some()).await;
    assert_eq!(running.0.wait().unwrap().code(), Some(5));
}

#[tokio::test]
async fn a_run_inside_another_has_an_issuer_of_its_own() {
    let folder = Folder::new().await.env("CLI", env!("CARGO_BIN_EXE_anteroom"));
    let script = "printenv ANTEROOM_ISSUER; $CLI run -- printenv ANTEROOM_ISSUER";
    let printed = folder.text(&format!("run -- sh -c '{script}'")).await;
    let (outer, inner) = printed.trim().split_once('\n').unwrap();
    assert_ne!(outer, inner);
}

#[tokio::test]
async fn a_command_that_fails_is_followed_by_the_refusals() {
    let folder = Folder::new().await;
    let ask =
        r#"curl -s --noproxy \* -o /dev/null -d grant_type=password "$ANTEROOM_ISSUER/token""#;
    let failed = folder.run(&format!("run -- sh -c '{ask}; exit 3'")).await;
    assert_eq!(failed.status, 3);
    assert_mentions(failed.stderr, &["POST /token", "The grant password is not supported"]);
    assert_eq!(folder.run(&format!("run -- sh -c '{ask}'")).await.stderr, "");
}

#[tokio::test]
async fn registrations_have_no_rate_limit_unless_one_is_set() {
    let (folder, anteroom) = (Folder::new().await, env!("CARGO_BIN_EXE_anteroom"));
    for (folder, limit) in [(folder.clone(), "0"), (folder.env("OAUTH_DCR_RATE_LIMIT", "7"), "7")] {
        let settings = folder.json(&format!("run -- {anteroom} setting list --json")).await;
        let row =
            settings.as_array().unwrap().iter().find(|row| row["name"] == "OAUTH_DCR_RATE_LIMIT");
        assert_eq!(row.unwrap()["value"], limit);
    }
}

#[tokio::test]
async fn a_second_server_does_not_take_the_name_of_the_first() {
    let exported = Folder::new().await.env("ANTEROOM_ISSUER", "http://localhost:7591");
    assert!(!exported.text("run -- printenv ANTEROOM_ISSUER").await.contains(":7591"));
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    assert_eq!(
        exported.text(&format!("run --port {port} -- printenv ANTEROOM_ISSUER")).await.trim(),
        format!("http://localhost:{port}")
    );
    let nested = format!(
        "run --issuer https://auth.test -- {} run -- printenv ANTEROOM_ISSUER",
        env!("CARGO_BIN_EXE_anteroom")
    );
    assert!(
        exported
            .env("ANTEROOM_INSECURE_OPEN_SIGN_IN", "true")
            .text(&nested)
            .await
            .starts_with("http://localhost:")
    );

    let server = exported.serve("--ephemeral").await;
    assert_eq!(server.issuer, format!("http://localhost:{}", server.port));
}

#[tokio::test]
async fn a_public_issuer_in_the_environment_is_kept() {
    let folder = Folder::new()
        .await
        .env("ANTEROOM_ISSUER", "https://auth.test")
        .env("ANTEROOM_MCP", "https://auth.test/mcp");
    assert_mentions(folder.fails("run -- true").await, &["exposed", "https://auth.test"]);
}
