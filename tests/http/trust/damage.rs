//! A data folder that cannot be used is reported and left as it is.

use std::fs;

use crate::kit::*;

const DATABASE: &str = "data/anteroom.db";

async fn used_folder() -> Folder {
    let folder = Folder::new().await;
    folder.text("client add --name Kept").await;
    folder.text("key list").await;
    folder
}

async fn assert_refused_untouched(folder: &Folder, commands: &[&str], cause: &[&str]) {
    let kept = || {
        [DATABASE, "data/secrets.json"].map(|name| fs::read(folder.path(name)).unwrap_or_default())
    };
    let before = kept();
    for command in commands {
        assert_mentions(folder.fails(command).await, cause);
        assert!(kept() == before, "{command} changed the folder");
    }
}

#[tokio::test]
async fn a_damaged_database_is_a_clear_error_and_is_not_replaced() {
    let folder = used_folder().await;
    folder.text("backup copy.db").await;
    let whole = fs::read(folder.path(DATABASE)).unwrap();
    let scribbled = [&whole[..4096], &vec![0xAA; whole.len() - 4096]].concat();
    let commands = ["serve --port 0", "client list"];
    for bytes in
        [&b"a letter, saved under the wrong name"[..], &whole[..whole.len() / 2], &scribbled]
    {
        folder.write(DATABASE, bytes);
        assert_refused_untouched(&folder, &commands, &["anteroom.db", "damaged"]).await;
    }

    // An empty database looks like a new folder's, which would get new keys.
    folder.write(DATABASE, "");
    assert_refused_untouched(&folder, &commands, &["anteroom.db", "empty or missing"]).await;
    folder.text("restore copy.db").await;
    assert_eq!(column(&folder.json("client list").await, "client_name"), json!(["Kept"]));
}

#[tokio::test]
async fn a_database_from_a_newer_version_is_a_clear_error_and_is_not_changed() {
    let folder = used_folder().await;
    let migration =
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
                     VALUES (9999, 'from the future', TRUE, x'00', 0)";
    sql(&folder.path("data"), migration).await;
    assert_refused_untouched(
        &folder,
        &["serve --port 0", "client add --name A"],
        &["newer Anteroom"],
    )
    .await;
}

#[tokio::test]
async fn lost_or_damaged_secrets_are_a_clear_error_and_no_reason_to_make_new_keys() {
    let folder = used_folder().await;
    let commands = ["serve --port 0", "token", "key rotate"];
    let whole = folder.read("data/secrets.json");
    folder.write("data/secrets.json", &whole[..whole.len() / 2]);
    assert_refused_untouched(&folder, &commands, &["secrets.json", "damaged"]).await;
    fs::remove_file(folder.path("data/secrets.json")).unwrap();
    assert_refused_untouched(&folder, &commands, &["secrets.json", "Restore it"]).await;
    folder.write("data/secrets.json", whole);
    folder.serve("").await;
}
