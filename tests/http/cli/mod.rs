//! The program: each command's JSON, its words for people, and its exit status.

mod clients;
mod documents;
mod logs;
mod policy;
mod serve;
mod tokens;

use crate::kit::*;

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[tokio::test]
async fn wrong_usage_is_status_2_and_touches_no_data() {
    let folder = Folder::new().await;
    for line in [
        "",
        "frobnicate",
        "client",
        "client add",
        "client add --name A --grant password",
        "client add --name A --public --jwks-uri https://app.test/jwks",
        "client show",
        "scope add files",
        "scope add files --tier huge",
        "setting set OAUTH_NO_SUCH_THING 1",
        "serve --port 70000",
        "check",
    ] {
        let ran = folder.run(line).await;
        assert_eq!((ran.status, &*ran.stdout), (2, ""), "{line}");
        assert_mentions(ran.stderr, &["--help"]);
    }
    assert_mentions(folder.text("--version").await, &[env!("CARGO_PKG_VERSION")]);
    assert!(!folder.path("data").exists());
}

#[tokio::test]
async fn what_does_not_exist_is_named_with_status_1_whether_or_not_a_server_runs() {
    let folder = Folder::new().await;
    let assert_all_fail = async || {
        for command in [
            "client show",
            "client edit --name A",
            "client secret",
            "client rotate",
            "client disable",
            "client enable",
            "client remove",
            "client approve",
            "client promote",
            "document add",
            "document remove",
            "snapshot show",
            "snapshot diff",
            "snapshot acknowledge",
            "check",
            "scope remove",
            "token --user",
            "user edit",
            "user remove",
            "grant revoke",
            "consent revoke",
            "initial-token remove",
        ] {
            assert_mentions(folder.fails(&format!("--json {command} absent")).await, &["absent"]);
        }
    };
    assert_all_fail().await;
    let _server = folder.serve("").await;
    assert_all_fail().await;
}

#[tokio::test]
async fn completions_and_man_pages_reach_the_flags_of_subcommands() {
    let folder = Folder::new().await;
    for shell in ["bash", "zsh", "fish"] {
        assert_mentions(folder.text(&format!("completions {shell}")).await, &["redirect-uri"]);
    }
    folder.text("manual man").await;
    let page = std::fs::read_to_string(folder.path("man/anteroom-client-add.1")).unwrap();
    assert_mentions(page, &[r"redirect\-uri"]);
    assert_mentions(folder.fails("manual man/anteroom.1").await, &["Cannot write to man/"]);
    assert!(!folder.path("data").exists());
}

#[tokio::test]
async fn an_empty_list_is_an_empty_array() {
    let folder = Folder::new().await;
    for noun in ["client", "document", "snapshot", "grant", "consent", "initial-token"] {
        assert_eq!(folder.json(&format!("{noun} list")).await, json!([]), "{noun}");
    }
}

#[tokio::test]
async fn commands_at_the_same_time_take_turns_with_a_folder() {
    let folder = Folder::new().await;
    futures_util::future::join_all((0..5).map(|_| folder.json("client add --name A"))).await;
    assert_eq!(folder.json("status").await["clients"]["user_defined"], 5);
    assert_eq!(folder.json("--data other status").await["clients"]["user_defined"], 0);
}
