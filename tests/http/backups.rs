use std::fs;
#[cfg(unix)]
use std::os::unix::fs::PermissionsExt;

use crate::kit::*;

#[tokio::test]
async fn a_running_server_is_taken_back_to_its_backup_and_forward_again() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let (stays, removed) = (server.user_defined(USUAL).await, server.machine().await);
    server.set("OAUTH_DCR_MODE", "review").await;
    server.local("https://app.example/c.json", USUAL).await;
    folder.text("gateway add notes http://localhost:3000/mcp").await;
    let (signed_in, revoked) = (stays.tokens().await, stays.tokens().await);
    let ended = removed.client_credentials(USUAL).await.ok();
    let then = folder.text("config export").await;

    let made = folder.run("backup copy.db").await;
    assert_mentions(made.stderr, &["no secret", "secrets.json"]);
    #[cfg(unix)]
    assert_eq!(fs::metadata(folder.path("copy.db")).unwrap().permissions().mode() & 0o777, 0o600);
    let bytes = fs::read(folder.path("copy.db")).unwrap();
    assert!(!String::from_utf8_lossy(&bytes).contains(stays.secret.as_ref().unwrap()));
    assert_mentions(folder.fails("backup copy.db").await, &["replaces no file"]);

    stays.revoke(&revoked["refresh_token"]).await.ok();
    server.change(&removed.id, "remove").await;
    server.edit(&stays.id, json!({"client_name": "Renamed"})).await;
    server.set("OAUTH_DCR_MODE", "off").await;
    server.add_scope("files:read", "read").await;
    for line in ["user remove bob", "gateway remove notes", "key rotate"] {
        folder.text(line).await;
    }
    let later = server.machine().await;
    let now = folder.text("config export").await;

    let restored = folder.json("restore copy.db").await;
    assert_eq!(folder.text("config export").await, then);
    assert_mentions(restored["notes"].to_string(), &[&format!("client rotate {}", removed.id)]);
    removed.client_credentials(USUAL).await.ok();
    assert_eq!(server.whoami(&ended).await.verdict(), "token.revoked");
    assert_eq!(later.client_credentials(USUAL).await.verdict(), "client.unknown");
    assert_eq!(
        folder.json(&format!("client secret {}", stays.id)).await["client_secret"],
        json!(stays.secret)
    );
    assert!(!folder.read("data/secrets.json").contains(later.secret.as_ref().unwrap()));
    stays.refresh(&signed_in, USUAL).await.ok();
    assert_eq!(stays.refresh(&revoked, USUAL).await.verdict(), "refresh_token.unknown");
    assert_eq!(
        column(&server.audit(&removed.id).await, "action"),
        json!(["client.add", "client.remove"])
    );
    assert_eq!(fs::read(folder.path("copy.db")).unwrap(), bytes);

    folder.text(&format!("restore {}", restored["undo"]["path"].as_str().unwrap())).await;
    assert_eq!(folder.text("config export").await, now);
    later.client_credentials(USUAL).await.ok();
}

#[tokio::test]
async fn in_another_folder_secrets_go_on_working_and_the_log_comes_along() {
    let folder = Folder::new().await;
    let added = folder.json("client add --name Robot --grant client_credentials").await;
    let backup = folder.json("backup").await;
    let elsewhere = folder.env("ANTEROOM_DATA", "elsewhere");
    elsewhere.text(&format!("restore {}", backup["path"].as_str().unwrap())).await;

    let server = elsewhere.serve("").await;
    let robot = App::new(Driver::clone(&server), &added);
    robot.client_credentials(USUAL).await.ok();
    assert_mentions(
        elsewhere.fails(&format!("client secret {}", robot.id)).await,
        &["Only a hash"],
    );
    assert_eq!(column(&server.audit(&robot.id).await, "action"), json!(["client.add"]));
}

#[tokio::test]
async fn a_damaged_database_is_kept_and_replaced_but_only_by_a_sound_backup() {
    let folder = Folder::new().await;
    let added = folder.json("client add --name Robot").await;
    folder.text("backup copy.db").await;
    let sound = fs::read(folder.path("copy.db")).unwrap();
    folder.write("data/anteroom.db", "scribbled over");
    for (name, bytes) in [
        ("text", &b"no database"[..]),
        ("empty", &[]),
        ("half", &sound[..sound.len() / 2]),
        ("nearly-all", &sound[..sound.len() - 1]),
    ] {
        folder.write(name, bytes);
        assert_mentions(
            folder.fails(&format!("restore {name}")).await,
            &["cannot be restored", name],
        );
        assert_eq!(folder.read("data/anteroom.db"), "scribbled over");
    }

    let restored = folder.run("restore copy.db").await;
    let kept = restored.stderr.split("kept as ").nth(1).unwrap().split(".\n").next().unwrap();
    assert_eq!(folder.read(kept), "scribbled over");
    let shown =
        folder.json(&format!("client secret {}", added["client_id"].as_str().unwrap())).await;
    assert_eq!(shown["client_secret"], added["client_secret"]);
}

#[tokio::test]
async fn an_ephemeral_server_points_to_the_config_export() {
    let server = Anteroom::start().await;
    assert_mentions(server.refused("back_up", json!({"path": null})).await, &["config export"]);
}

#[tokio::test]
async fn a_restore_that_fails_makes_no_key_for_a_lost_database() {
    let folder = Folder::new().await;
    folder.text("key list").await;
    fs::remove_file(folder.path("data/anteroom.db")).unwrap();
    let before = folder.data_files();
    assert_mentions(folder.fails("restore typo.db").await, &["Nothing was changed"]);
    assert_eq!(folder.data_files(), before);
}

#[tokio::test]
async fn a_restore_keeps_a_grant_that_began_after_its_client_was_enabled_again() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let app = server.user_defined(USUAL).await;
    let ended = app.tokens().await;
    folder.text("backup copy.db").await;
    server.change(&app.id, "disable").await;
    server.change(&app.id, "enable").await;
    let tokens = app.tokens().await;

    folder.text("restore copy.db").await;
    app.refresh(&tokens, USUAL).await.ok();
    assert_eq!(app.refresh(&ended, USUAL).await.verdict(), "refresh_token.unknown");
}
