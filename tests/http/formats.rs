//! A data folder of each released format, in `tests/formats`, opens whole.

use std::fs;
use std::path::{Path, PathBuf};

use crate::kit::*;

fn formats() -> Vec<PathBuf> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats").read_dir().unwrap();
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect()
}

fn json_in(path: PathBuf) -> Value {
    anteroom_core::json::read(fs::read(path).unwrap()).unwrap()
}

/// Later versions may add members, and nothing else.
#[track_caller]
fn assert_kept(found: &Value, expected: &Value, path: &str) {
    match (found, expected) {
        (Value::Object(_), Value::Object(members)) => {
            for (name, member) in members {
                assert_kept(&found[name], member, &format!("{path}.{name}"));
            }
        }
        (Value::Array(found), Value::Array(items)) if found.len() == items.len() => {
            found.iter().zip(items).for_each(|(found, item)| assert_kept(found, item, path));
        }
        _ => assert_eq!(found, expected, "{path}"),
    }
}

async fn assert_opens_whole(format: &Path, folder: Folder) {
    let expected = json_in(format.join("expected.json"));
    let server = folder.serve("").await;
    for listing in expected["listings"].as_array().unwrap() {
        let operation = listing["operation"].as_str().unwrap();
        let found = server.operate(operation, listing["args"].clone()).await;
        assert_kept(&found, &listing["result"], operation);
    }
    let unchanged =
        server.operate("check_config", json!({"file": {"text": expected["config"]}})).await;
    assert_eq!(unchanged["edits"], json!([]));

    let app = |name: &str| App::new(Driver::clone(&server), &expected[name]);
    app("robot").client_credentials(USUAL).await.ok();
    let shown = server.operate("show_secret", json!({"client_id": app("robot").id})).await;
    assert_eq!(shown["client_secret"], expected["rotated"]["client_secret"]);
    app("registered").manage("GET", USUAL).await.ok();
    let refresh = json!({"grant_type": "refresh_token", "refresh_token": expected["tokens"]["refresh_token"]});
    app("registered").post("/token", refresh).await.ok();
    server.set("OAUTH_DCR_MODE", "token").await;
    server.bearing(expected["initial"]["token"].as_str().unwrap()).register(USUAL).await.ok();
    server.set("ANTEROOM_TLS", "true").await;
    assert_eq!(folder.read("data/ca.pem"), fs::read_to_string(format.join("ca.pem")).unwrap());
}

fn copy(format: &Path, files: &[&str], folder: &Folder) {
    fs::create_dir(folder.path("data")).unwrap();
    for name in files {
        folder.write(&format!("data/{name}"), fs::read(format.join(name)).unwrap());
    }
}

#[test]
fn each_migration_has_its_data_folder() {
    let migrations = Path::new(env!("CARGO_MANIFEST_DIR")).join("migrations").read_dir().unwrap();
    let of_sqlite = migrations.filter(|entry| entry.as_ref().unwrap().path().is_file());
    assert_eq!(formats().len(), of_sqlite.count(), "run: node tests/formats/record.js N");
}

#[tokio::test]
async fn with_its_secrets_in_a_file() {
    for format in formats() {
        let folder = Folder::new().await;
        copy(&format, &["anteroom.db", "secrets.json"], &folder);
        assert_opens_whole(&format, folder).await;
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn with_its_secrets_in_the_keychain() {
    let keychain = Keychain::start().await;
    for format in formats() {
        let folder = keychain.folder().await;
        copy(&format, &["anteroom.db"], &folder);
        let moved = "UPDATE meta SET value = 'keychain' WHERE name = 'secrets';
            UPDATE meta SET value = 'f01de7' WHERE name = 'folder_id'";
        sql(&folder.path("data"), moved).await;
        for (entry, secret) in json_in(format.join("secrets.json")).as_object().unwrap() {
            keychain.store(&format!("f01de7/{entry}"), secret.as_str().unwrap());
        }
        assert_opens_whole(&format, folder).await;
    }
}
