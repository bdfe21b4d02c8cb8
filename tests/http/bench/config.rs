use crate::kit::*;

const SECRET: &str = "a secret that the tests know";
const CONFIG: &str = r#"
[settings]
OAUTH_DCR_MODE = "review"
OAUTH_CIMD_ALLOWED_SCOPES = ["mcp:read", "files:read"]
OAUTH_DCR_RATE_LIMIT = 20

[[scopes]]
name = "files:read"
tier = "read"
description = "Read Zoë's files"

[[users]]
id = "carol"
password_env = "CAROL_PASSWORD"

[[clients]]
client_id = "robot"
grant_types = ["client_credentials"]
client_secret_env = "ROBOT_SECRET"

[[clients]]
client_name = "My App"
redirect_uris = ["http://127.0.0.1/callback"]
public = true

[[documents]]
file = "client.json"

[[gateways]]
name = "files"
url = "http://localhost:3000/mcp"
tools = { write_file = "mcp:write" }
"#;

async fn folder() -> Folder {
    let folder = Folder::new().await.env("ROBOT_SECRET", SECRET).env("CAROL_PASSWORD", PASSWORD);
    std::fs::create_dir(folder.path("conf")).unwrap();
    folder.write("conf/anteroom.toml", CONFIG);
    folder
        .write("conf/client.json", format!("{:#}", document("https://app.example/c.json", USUAL)));
    folder
}

#[tokio::test]
async fn a_server_starts_as_its_file_declares_and_a_second_start_changes_nothing() {
    let folder = folder().await;
    let server =
        folder.env("OAUTH_DCR_RATE_LIMIT", "30").serve("--config conf/anteroom.toml").await;
    let mut robot = server.app("robot");
    robot.secret = Some(SECRET.into());
    assert_eq!(&robot.client_credentials(USUAL).await.ok()["scope"], "files:read mcp:read");
    let local = server.app("https://app.example/c.json");
    assert_eq!(&local.sign_in(json!({"scope": "files:read"})).await.ok()["scope"], "files:read");
    assert_has(&server.client("my-app").await, json!({"token_endpoint_auth_method": "none"}));
    assert_eq!(server.get("/gateway/files").await.status_and_verdict(), (401, "token.missing"));

    let settings = folder.json("setting list").await;
    let row =
        |name: &str| settings.as_array().unwrap().iter().find(|row| row["name"] == name).unwrap();
    assert_has(
        row("OAUTH_DCR_MODE"),
        json!({"value": "review", "source": "config", "locked": true}),
    );
    assert_has(row("OAUTH_DCR_RATE_LIMIT"), json!({"value": "30", "source": "environment"}));
    assert_mentions(folder.fails("setting set OAUTH_DCR_MODE open").await, &["config file"]);

    let audit = folder.text("--json audit").await;
    server.stop().await;
    folder.serve("--config conf/anteroom.toml").await.stop().await;
    assert_eq!(folder.text("--json audit").await, audit);
    assert_eq!(folder.json("status").await["dcr_mode"], "open");
}

#[tokio::test]
async fn applying_changes_what_differs_and_leaves_the_rest() {
    let folder = folder().await;
    let server = folder.serve("").await;
    let bystander = server.machine().await;
    let subjects = async |folder: &Folder, verb| {
        column(&folder.json(&format!("config {verb} conf/anteroom.toml")).await["edits"], "subject")
    };
    let all = subjects(&folder, "check").await;
    assert_eq!(all.as_array().unwrap().len(), 9);
    assert_eq!(subjects(&folder, "apply").await, all);
    assert_eq!(subjects(&folder, "apply").await, json!([]));
    assert_eq!(server.operate("status", USUAL).await["dcr_mode"], "review");

    folder.write("conf/anteroom.toml", CONFIG.replace("public = true", "disabled = true"));
    let rotated = folder.env("ROBOT_SECRET", "another secret that is long");
    assert_eq!(subjects(&rotated, "apply").await, json!(["The client robot", "The client my-app"]));
    assert_eq!(
        folder.json("client secret robot").await["client_secret"],
        "another secret that is long"
    );
    assert_has(&server.client("my-app").await, json!({"status": "disabled", "secret": "kept"}));
    bystander.client_credentials(USUAL).await.ok();
}

#[tokio::test]
async fn an_export_has_no_secret_and_builds_the_same_server_again() {
    let folder = folder().await;
    folder.text("config apply conf/anteroom.toml").await;
    let made = folder.json("client add --name 'A \"quoted\" name' --scope other").await;
    let exported = folder.text("config export").await;
    for secret in [SECRET, PASSWORD, "pbkdf2", made["client_secret"].as_str().unwrap()] {
        assert!(!exported.contains(secret), "{secret}");
    }
    folder.text("config export exported.toml").await;
    assert_mentions(folder.fails("config export exported.toml").await, &["exists"]);
    assert_eq!(folder.json("config check exported.toml").await["edits"], json!([]));

    let elsewhere = folder.env("ANTEROOM_DATA", "elsewhere");
    elsewhere.text("config apply exported.toml").await;
    assert_eq!(elsewhere.text("config export").await, exported);
}

#[tokio::test]
async fn a_file_as_people_save_it_means_the_same() {
    let folder = folder().await;
    // Checking a password is slow on purpose.
    let clean = CONFIG.replace("password_env = \"CAROL_PASSWORD\"", "");
    folder.write("conf/anteroom.toml", &clean);
    folder.text("config apply conf/anteroom.toml").await;

    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{clean}").encode_utf16().flat_map(unit).collect()
    };
    let sloppy = clean
        .replace("OAUTH_DCR_MODE = \"review\"", "  dcr-mode='Review '  ")
        .replace("[\"mcp:read\", \"files:read\"]", "\"mcp:read, files:read\"")
        .replace("= 20", "= \"20\"")
        .replace("\"read\"", "\"READ\"")
        .replace("\"carol\"", "\" Carol\"")
        .replace("[[clients]]", "[[Client]]")
        .replace("= true", "= True");
    for bytes in [
        format!("\u{FEFF}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        sloppy.into_bytes(),
    ] {
        folder.write("conf/saved.toml", bytes);
        assert_eq!(folder.json("config check conf/saved.toml").await["edits"], json!([]));
    }
}

#[tokio::test]
async fn the_example_in_the_manual_applies() {
    let page = include_str!("../../../docs/config.md");
    let text = page.split("```").nth(1).unwrap().strip_prefix("toml").unwrap();
    let report =
        Anteroom::start().await.operate("apply_config", json!({"file": {"text": text}})).await;
    assert_eq!(report["edits"].as_array().unwrap().len(), 7);
}
