//! Settings as such: their defaults, sources and changes. What each does is tested with its feature.

use tokio::net::{TcpListener, TcpStream};

use crate::kit::*;

fn set(name: &str, value: &str) -> Value {
    json!({"change": "set", "name": name, "value": value})
}

fn row(rows: &Value, name: &str) -> Value {
    rows.as_array().unwrap().iter().find(|row| row["name"] == name).unwrap().clone()
}

#[tokio::test]
async fn the_defaults_are_the_documented_ones() {
    let rows = Folder::new().await.json("setting list").await;
    for (name, value) in [
        ("OAUTH_CIMD_ENABLED", "true"),
        ("OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES", "false"),
        ("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "false"),
        ("OAUTH_CIMD_ALLOW_CONFIDENTIAL", "false"),
        ("OAUTH_CIMD_PRIVATE_HOSTS", ""),
        ("OAUTH_DCR_MODE", "open"),
        ("OAUTH_DCR_RATE_LIMIT", "500"),
        ("OAUTH_DCR_MAX_CLIENTS", "100000"),
        ("OAUTH_DCR_UNUSED_TTL", "7d"),
        ("OAUTH_EXCESS_SCOPES", "trim"),
        ("OAUTH_SIGNING_ALG", "RS256"),
        ("OAUTH_ACCESS_TOKEN_TTL", "15m"),
        ("OAUTH_REFRESH_TOKEN_TTL", "30d"),
        ("OAUTH_REFRESH_GRACE", "30s"),
        ("ANTEROOM_PORT", "7591"),
        ("ANTEROOM_INSECURE_OPEN_SIGN_IN", "false"),
    ] {
        assert_has(&row(&rows, name), json!({"value": value, "source": "default"}));
    }
}

#[tokio::test]
async fn a_bad_value_of_any_setting_is_an_error_that_names_both_and_changes_nothing() {
    let server = Anteroom::start().await;
    let before = server.operate("list_settings", USUAL).await;
    let open = before.as_array().unwrap().iter().filter(|row| row["locked"] == false);
    for name in open.map(|row| row["name"].as_str().unwrap()) {
        let changes = [set("OAUTH_DCR_MODE", "off"), set(name, "no\\value")];
        let message = server.refused("change_policy", json!({"changes": changes})).await;
        assert_mentions(message, &[name, "no\\value"]);
    }
    assert_eq!(server.operate("list_settings", USUAL).await, before);
}

#[tokio::test]
async fn a_flag_beats_the_environment_which_beats_an_env_file_which_beats_what_is_stored() {
    let folder = Folder::new().await;
    let [stored, file, variable, flag] =
        ["stored", "file", "variable", "flag"].map(|source| format!("http://{source}.localhost"));
    folder.text(&format!("setting set ANTEROOM_ISSUER {stored}")).await;
    folder.write("settings.env", format!("ANTEROOM_ISSUER={file}"));
    let with_variable = folder.env("ANTEROOM_ISSUER", &variable);
    for (folder, flags, issuer) in [
        (&folder, "", &stored),
        (&folder, "--env-file settings.env", &file),
        (&with_variable, "--env-file settings.env", &variable),
        (&with_variable, &format!("--issuer {flag}"), &flag),
    ] {
        let server = folder.serve(flags).await;
        assert_eq!(server.discovery().await["issuer"], *issuer);
        let unset = folder.run("setting set ANTEROOM_ISSUER http://stored.localhost").await;
        assert_eq!(unset.status, i32::from(*issuer != stored), "what would not count is refused");
    }
}

#[tokio::test]
async fn every_change_is_audited_with_its_value_before_and_after() {
    let server = Anteroom::with(&[("OAUTH_DCR_MODE", "review"), ("OAUTH_DCR_MODE", "off")]).await;
    let unset = json!({"change": "unset", "name": "OAUTH_DCR_MODE"});
    server.operate("change_policy", json!({"changes": [unset]})).await;
    let log = server.audit("OAUTH_DCR_MODE").await;
    assert_eq!(column(&log, "before"), json!([null, "review", "off"]));
    assert_eq!(column(&log, "after"), json!(["review", "off", null]));
}

#[tokio::test]
async fn a_preview_says_who_would_gain_or_lose_and_changes_nothing() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    app.tokens().await;
    let changes = [set("OAUTH_CIMD_ALLOWED_SCOPES", "mcp:write")];
    let preview = server.operate("preview_policy", json!({"changes": changes})).await;
    let expected = json!({"client_id": app.id, "gains": ["mcp:write"], "loses": ["mcp:read"]});
    assert_has(&preview["impacts"][0], expected);
    assert_eq!(&app.tokens().await["scope"], "mcp:read");
}

#[tokio::test]
async fn a_new_issuer_applies_at_once_and_ends_the_old_ones_access_tokens() {
    let server = Anteroom::start().await;
    let tokens = server.dcr(USUAL).await.tokens().await;
    server.set("ANTEROOM_ISSUER", "https://auth.test/").await;
    let tunnel = server.with_header("host", "auth.test");
    assert_eq!(tunnel.discovery().await["token_endpoint"], "https://auth.test/token");
    assert_eq!(tunnel.whoami(&tokens).await.verdict(), "token.issuer");
}

#[tokio::test]
async fn a_new_port_or_address_moves_the_listener_unless_it_is_taken() {
    let folder = Folder::new().await;
    folder.text("setting set ANTEROOM_PORT 0").await;
    let server = folder.start("serve --json").await;
    let listening = async || server.admin.status().await.unwrap().listening;

    let taken = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = taken.local_addr().unwrap().port();
    let command = format!("setting set ANTEROOM_PORT {port}");
    assert_mentions(folder.fails(&command).await, &[&format!("Port {port} is in use")]);
    assert_eq!(server.discovery().await["issuer"], server.issuer);

    folder.text("setting set ANTEROOM_LISTEN 127.0.0.2").await;
    folder.text(&command).await;
    assert_eq!(listening().await, [format!("127.0.0.2:{port}")]);
    TcpStream::connect(("127.0.0.2", port)).await.unwrap();
    assert_eq!(server.admin.status().await.unwrap().issuer, format!("http://localhost:{port}"));
}
