//! The program is killed, stopped, and denied its disk.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::process::Command;
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::time::sleep;

use crate::kit::*;

/// Each write that the server has confirmed, as its audit entry's subject and action.
type Confirmed = RefCell<BTreeSet<(String, String)>>;

fn confirm(confirmed: &Confirmed, id: &str, action: &str) {
    confirmed.borrow_mut().insert((id.into(), format!("client.{action}")));
}

async fn keep_registering(server: &Driver, confirmed: &Confirmed) {
    loop {
        let app = server.dcr(USUAL).await;
        confirm(confirmed, &app.id, "register");
        app.manage("PUT", metadata(json!({"client_id": app.id, "client_name": "New"}))).await.ok();
        confirm(confirmed, &app.id, "update");
    }
}

async fn keep_editing(server: &Driver, confirmed: &Confirmed) {
    loop {
        let id = server.machine().await.id;
        confirm(confirmed, &id, "add");
        server.operate("rotate_secret", json!({"client_id": id})).await;
        confirm(confirmed, &id, "rotate");
        server.edit(&id, json!({"client_name": "New"})).await;
        confirm(confirmed, &id, "edit");
        server.change(&id, "remove").await;
        confirm(confirmed, &id, "remove");
    }
}

/// Had a rotation been lost, the token that it gave would be refused here after the restart.
async fn keep_refreshing(app: App, tokens: &mut Reply) {
    loop {
        *tokens = app.refresh(tokens, USUAL).await.ok();
    }
}

async fn assert_log_and_records_agree(server: &Driver, confirmed: &Confirmed) {
    let log = server.admin.list_audit(Default::default()).await.unwrap().rows;
    let logged: BTreeSet<_> =
        log.iter().map(|it| (it.subject.clone(), it.action.clone())).collect();
    assert_eq!(confirmed.borrow().difference(&logged).next(), None, "a write was lost");

    let mut replayed = BTreeMap::new();
    for entry in log.into_iter().rev().filter(|entry| entry.action.starts_with("client.")) {
        assert_eq!(replayed.insert(entry.subject, entry.after).unwrap_or_default(), entry.before);
    }
    replayed.retain(|_, client| !client.is_null());
    let rows = server.admin.list_clients(Default::default()).await.unwrap().rows;
    assert_eq!(
        replayed,
        rows.into_iter().map(|it| (it.client.id.clone(), json!(it.client))).collect()
    );
}

/// The vault holds three keys and each client's working secret, and nothing else. Clients that a
/// crash left are then removed, so that the check stays quick.
async fn assert_vault_and_records_agree(server: &Driver, secrets: Vec<String>) {
    let left = server.operate("list_clients", json!({"query": {"kind": "user-defined"}})).await;
    let left = left["rows"].as_array().unwrap();
    assert_eq!(secrets.len(), 3 + left.len());
    for row in left {
        let shown = server.operate("show_secret", json!({"client_id": row["client_id"]})).await;
        let app = App::new(server.clone(), &shown);
        assert!(secrets.contains(app.secret.as_ref().unwrap()));
        app.client_credentials(USUAL).await.ok();
        server.change(&app.id, "remove").await;
    }
}

async fn kill_50_times(folder: Folder, secrets: impl Fn() -> Vec<String>) {
    let folder = folder.env("OAUTH_REFRESH_GRACE", "1h").env("OAUTH_DCR_RATE_LIMIT", "0");
    let mut server = folder.serve("").await;
    let app = server.dcr(USUAL).await;
    let (mut tokens, confirmed) = (app.tokens().await, Confirmed::default());

    for round in 0..50 {
        // Edits are the slowest writes, so the kill waits until a varying number of them is done.
        let edits = || confirmed.borrow().iter().filter(|(id, _)| id.starts_with("app_")).count();
        let enough = edits() + round % 4;
        let moment = async {
            eventually("the edits are done", async || edits() >= enough).await;
            sleep(Duration::from_millis(round as u64 * 37 % 50)).await;
        };
        tokio::select! {
            () = keep_registering(&server, &confirmed) => {}
            () = keep_editing(&server, &confirmed) => {}
            () = keep_refreshing(app.at(&server), &mut tokens) => {}
            () = moment => {}
        }
        drop(server);

        server = folder.serve("").await;
        tokens = app.at(&server).refresh(&tokens, USUAL).await.ok();
        assert_log_and_records_agree(&server, &confirmed).await;
        assert_vault_and_records_agree(&server, secrets()).await;
    }
    assert!(confirmed.borrow().iter().any(|(_, action)| action == "client.rotate"));
    server.stop().await;
    assert_undamaged(&folder.path("data")).await;
    let is_ours = |name: &String| {
        ["anteroom.db", "lock", "secrets.json"].iter().any(|it| name.starts_with(it))
    };
    assert_eq!(folder.data_files().into_keys().find(|name| !is_ours(name)), None);
}

#[tokio::test]
async fn fifty_kills_lose_nothing_with_secrets_in_the_keychain() {
    let keychain = Keychain::start().await;
    kill_50_times(keychain.folder().await, || keychain.secrets()).await;
}

#[tokio::test]
async fn fifty_kills_lose_nothing_with_secrets_in_a_file() {
    let folder = Folder::new().await;
    let entries =
        || anteroom_core::json::read::<BTreeMap<String, String>>(&folder.read("data/secrets.json"));
    kill_50_times(folder.clone(), || entries().unwrap().into_values().collect()).await;
}

#[tokio::test]
async fn sigterm_finishes_the_requests_in_flight() {
    let (host, gate) = (Host::http().await, Gate::new());
    let folder = Folder::new().await.env("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true");
    let mut server = folder.serve("--auto-approve").await;
    let held = host.document("/held", USUAL).delivery(Delivery::Held(gate.clone()));
    let app = server.app(&host.serve("/held", held));

    let stop = async {
        eventually("the fetch has begun", async || host.connections() == 1).await;
        server.terminate();
        let is_closed = async || TcpStream::connect(("127.0.0.1", server.port)).await.is_err();
        eventually("the port is closed", is_closed).await;
        gate.open();
    };
    let (redirect, ()) = tokio::join!(app.begin(USUAL), stop);
    assert_eq!(server.exit_status().await, Some(0));
    assert_mentions(folder.text("activity").await, &["Issued a code"]);
    app.at(&*folder.serve("").await).redeem(&redirect["code"], USUAL).await.ok();
}

/// A limit on the size of files makes writes fail as on a full disk, and needs no privilege.
#[tokio::test]
async fn a_full_disk_is_a_clear_error_that_costs_nothing_and_passes() {
    let folder = Folder::new().await.env("OAUTH_REFRESH_GRACE", "0s");
    let server = folder.under(&["sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh"]).serve("").await;
    let limit_files_to = |bytes: &str| {
        let arguments = [format!("--pid={}", server.id()), format!("--fsize={bytes}:")];
        assert!(Command::new("prlimit").args(arguments).status().unwrap().success());
    };
    let app = server.dcr(USUAL).await;
    let tokens = app.tokens().await;

    limit_files_to("65536");
    for reply in [server.register(USUAL).await, app.refresh(&tokens, USUAL).await] {
        assert_eq!(reply.refusal(), (500, "server_error", "server.failure"));
    }
    for command in ["client add --name A", "setting set OAUTH_DCR_MODE off"] {
        assert_mentions(folder.fails(command).await, &["anteroom.db", "disk is full"]);
    }
    assert_mentions(server.log(), &["disk is full"]);
    server.whoami(&tokens).await.ok();

    limit_files_to("unlimited");
    let (tokens, later) = (app.refresh(&tokens, USUAL).await.ok(), server.dcr(USUAL).await);
    drop(server);
    let server = folder.serve("").await;
    assert_eq!(server.client_ids().await, json!([app.id, later.id]));
    app.at(&server).refresh(&tokens, USUAL).await.ok();
}

#[tokio::test]
async fn a_read_only_folder_is_a_clear_error_and_stays_as_it_is() {
    let folder = Folder::new().await;
    folder.text("client add --name Kept").await;
    let before = folder.data_files();
    let chmod = |mode, path| {
        assert!(
            Command::new("chmod")
                .args(["-R", mode])
                .arg(folder.path(path))
                .status()
                .unwrap()
                .success()
        );
    };
    // Permissions bind root only once it has given up the right to override them.
    let bound = match folder.path("data").metadata().unwrap().uid() {
        0 => folder.under(&["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]),
        _ => folder.clone(),
    };

    for path in ["data", "data/anteroom.db"] {
        chmod("a-w", path);
        for command in ["serve --port 0", "client add --name Lost"] {
            assert_mentions(bound.fails(command).await, &[path, "Permission denied"]);
        }
        chmod("u+w", path);
    }
    assert!(folder.data_files() == before);
    assert_eq!(column(&bound.json("client list").await, "client_name"), json!(["Kept"]));
}
