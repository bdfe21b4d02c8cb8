//! Whatever a stranger sent reads back, and a row that does not hides no other.

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::kit::*;

const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// Text that is made of what parsers, masks and databases treat specially.
fn awkward_text() -> impl Strategy<Value = String> {
    let jwt = format!("yJ{}.b.c", "a".repeat(40));
    #[rustfmt::skip]
    let pieces = [
        RAW_VALUE, "$serde_json::private::Number", "\u{1E}", "\0", "\\", "\"", "\\u", "\u{202E}",
        "\u{10FFFF}", "e", &jwt, "anteroom_secret_", "password=", "://a@", "{", "[", "é", " ",
    ];
    let piece = prop::sample::select(pieces.map(String::from).to_vec());
    prop::collection::vec(piece, 1..4).prop_map(|pieces| pieces.concat())
}

fn awkward_json() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        awkward_text().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        prop::sample::select(vec![json!(f64::MAX), json!(u64::MAX), json!(i64::MIN), json!(null)]),
    ];
    leaf.prop_recursive(4, 16, 3, |inner| {
        let name = prop_oneof![awkward_text(), Just(RAW_VALUE.to_owned())];
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            prop::collection::vec((name, inner), 1..3).prop_map(Value::from_iter),
        ]
    })
}

/// Every list, as the command line reads it from another process.
async fn everything(folder: &Folder) -> String {
    let mut all = String::new();
    for noun in ["client", "document", "snapshot", "grant", "consent", "gateway", "user", "key"] {
        all += &folder.json(&format!("{noun} list")).await.to_string();
    }
    for command in ["audit", "activity"] {
        all += &folder.text(&format!("{command} --json")).await;
    }
    all
}

async fn change_policy(folder: &Folder) {
    for command in [
        "setting set OAUTH_DCR_MODE review",
        "scope add files:read --tier read",
        "host block blocked.test",
    ] {
        folder.text(command).await;
    }
}

#[tokio::test]
async fn every_stored_type_reads_back_whatever_was_sent() {
    let (host, mut runner) = (Host::https().await, TestRunner::deterministic());
    let folder = Folder::new().await.env("OAUTH_CIMD_PRIVATE_HOSTS", "app.test");
    let folder = folder.env("OAUTH_CIMD_EXTRA_CA", host.ca_file()).env("OAUTH_DCR_RATE_LIMIT", "0");
    let server = folder.serve("").await;

    for case in 0..40 {
        let strategy = (awkward_text(), awkward_json());
        let (text, value) = strategy.new_tree(&mut runner).unwrap().current();
        let members = json!({"client_name": format!("A{text}"), "x": value, "jwks": {"keys": [], "x": value}});
        let path = format!("/{case}.json");
        let url = host.serve(&path, host.document(&path, members.clone()));
        let local = server.local(&format!("https://local.test{path}"), members.clone()).await;

        for app in [server.dcr(members).await, server.app(&url), local] {
            let params = json!({"nonce": text, "state": text, "scope": "openid mcp:read"});
            let tokens = app.sign_in(params).await.ok();
            assert_eq!(decode(&tokens["id_token"]).claims["nonce"], text);
            let tokens = app.refresh(&tokens, USUAL).await.ok();
            let call =
                json!({"method": "tools/call", "params": {"name": text, "arguments": value}});
            server.bearing(&tokens["access_token"]).json("POST", "/mcp", &call).await;

            let kept = server.client(&app.id).await;
            let sent = anteroom_core::json::read::<Value>(value.to_string()).unwrap();
            assert_eq!(kept["jwks"]["x"], sent);
        }
        server.query("/authorize", &json!({"x": text, "client_id": text})).await;
        for snapshot in server.admin.list_snapshots(url).await.unwrap() {
            assert!(!json!(snapshot).to_string().contains("unreadable"), "{snapshot:?}");
        }
        let tool = format!("t{}", text.replace(|c: char| !c.is_ascii_graphic(), ""));
        let gateway = json!({"name": format!("g{case}"), "url": "http://localhost:1", "tools": {tool: "mcp:read"}});
        server.operate("add_gateway", json!({"gateway": gateway})).await;
    }

    let audit = server.operate("list_audit", json!({"query": {}})).await;
    let flows = server.operate("list_flows", json!({"query": {}})).await;
    let all = format!("{}{audit}{flows}{}", everything(&folder).await, server.events().await);
    assert!(!all.contains("unreadable record"));
    assert!(!server.log().contains("damaged"), "{}", server.log());
    assert_eq!(server.client_ids().await.as_array().unwrap().len(), 120);
    change_policy(&folder).await;
}

#[tokio::test]
async fn an_unreadable_row_fails_no_list_and_resists_no_removal() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let (damaged, blocked) =
        (server.dcr(USUAL).await, server.local("https://a.test/c", USUAL).await);
    damaged.tokens().await;
    folder.text("gateway add notes http://localhost:1 --tool add=mcp:write").await;
    server.stop().await;
    let damage = "UPDATE clients SET metadata = '{', declared = '{';
        UPDATE grants SET scopes = '{', resources = '{', refresh = '{';
        UPDATE snapshots SET headers = '{', checks = '{'; UPDATE gateways SET tools = '{';
        UPDATE audit SET was = '{', became = '{'; UPDATE events SET event = '{';
        UPDATE flows SET flow = '{'";
    sql(&folder.path("data"), damage).await;

    let server = folder.serve("").await;
    let sound = server.dcr(USUAL).await;
    assert_mentions(everything(&folder).await, &[&damaged.id, &sound.id, "unreadable record"]);
    assert_eq!(damaged.at(&server).sign_in(USUAL).await.verdict(), "redirect_uri.not_registered");
    change_policy(&folder).await;
    for command in ["client show", "client disable", "client remove"] {
        folder.text(&format!("{command} {}", damaged.id)).await;
    }
    folder.text(&format!("client block {}", blocked.id)).await;
    folder.text("gateway remove notes").await;
    assert_eq!(folder.json("status").await["clients"]["dcr"], 1);
}

#[tokio::test]
async fn a_data_folder_that_format_1_poisoned_opens_and_is_collected() {
    let (folder, format) = (Folder::new().await, Path::new("tests/formats/1"));
    fs::create_dir(folder.path("data")).unwrap();
    for name in ["anteroom.db", "secrets.json"] {
        folder.write(&format!("data/{name}"), fs::read(format.join(name)).unwrap());
    }
    let poison = r#"
        UPDATE clients SET last_used_at = 0, declared = '{"x":{"$serde_json::private::RawValue":1}}',
          metadata = json_set(metadata, '$.jwks', json('{"keys":[],"x":{"$serde_json::private::RawValue":1}}'))
          WHERE kind != 'user-defined';
        UPDATE audit SET became = '{"jwks":{"$serde_json::private::RawValue":1}}';
        UPDATE events SET event = '{"x":"\u001[redacted]"}' WHERE id = 1"#;
    sql(&folder.path("data"), poison).await;

    assert_mentions(everything(&folder).await, &[RAW_VALUE, "Robot"]);
    assert_ne!(folder.json("status").await["clients"]["dcr"], 0);
    change_policy(&folder).await;

    let _server = folder.env("OAUTH_DCR_UNUSED_TTL", "1s").serve("").await;
    let is_clean = async || folder.json("status").await["clients"]["dcr"] == 0;
    eventually("the collector has removed the poisoned clients", is_clean).await;
}
