//! Local documents and env files, as editors save them and people type them.

use crate::kit::*;

const DOCUMENT: &str = r#"{
  "client_id": "https://app.test/client.json",
  "client_name": "Zoë's app",
  "redirect_uris": ["http://127.0.0.1/callback"],
  "grant_types": ["authorization_code", "refresh_token"],
  "response_types": ["code"],
  "token_endpoint_auth_method": "none",
  "scope": "mcp:read offline_access"
}
"#;

const ENV: &str = "# Zoë's policy
OAUTH_DCR_MODE=review
OAUTH_CIMD_ENABLED=false
OAUTH_DCR_ALLOWED_SCOPES=a,b
OAUTH_ACCESS_TOKEN_TTL=5m
";

/// The text in other encodings and line endings, and with each of `typed` put in.
fn variants(clean: &str, typed: &[(&str, &str)]) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let mut all = vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        marked.into(),
        clean.replace('\n', "\r").into(),
        format!("\n{}", clean.replace('\n', " \t\n\n")).into(),
        clean.trim_end().into(),
    ];
    for (plain, odd) in typed {
        assert!(clean.contains(plain), "{plain}");
        all.push(clean.replace(plain, odd).into());
    }
    all
}

#[tokio::test]
async fn a_local_document_gives_the_same_client_however_it_was_saved() {
    let folder = Folder::new().await;
    let clean: Value =
        anteroom_core::json::read(&folder.pipe(DOCUMENT, "document add - --json").await.stdout)
            .unwrap();
    assert_has(&clean, anteroom_core::json::read(DOCUMENT).unwrap());
    let typed = [
        ("\"none\"", "\" None\""),
        ("refresh_token", "REFRESH_TOKEN "),
        ("\"code\"", "\"Code\""),
        ("/callback", "/callback\u{a0}"),
        ("\"https://app.test/client.json\"", "\" https://app.test/client.json \""),
        ("mcp:read ", " mcp:read   "),
        ("'s app", "'s  app "),
    ];
    for bytes in variants(DOCUMENT, &typed) {
        folder.write("client.json", &bytes);
        assert_eq!(
            folder.json("document add client.json").await,
            clean,
            "{}",
            bytes.escape_ascii()
        );
        assert_eq!(
            folder.json("client show https://app.test/client.json").await["granted"]["refusal"],
            USUAL
        );
    }
}

#[tokio::test]
async fn an_env_file_gives_the_same_settings_however_it_was_saved() {
    let folder = Folder::new().await;
    let typed = [
        ("review", " \"Review\" # for now"),
        ("false", "'FALSE'"),
        ("5m", "\u{201c}5M\u{201d}"),
        ("a,b", "\"a\", \"b\""),
        ("a,b", "\"a,\n  b\""),
        ("OAUTH_DCR_MODE=", "export\toauth_dcr_mode = "),
        ("OAUTH_DCR_MODE=", "\u{feff}OAUTH_DCR_MODE="),
        ("# Zoë's policy", "OTHER=\"a \\\" b\"\nPASSED_THROUGH\nOAUTH_DCR_MODE=off"),
    ];
    for bytes in variants(ENV, &typed) {
        folder.write("settings.env", &bytes);
        let server = folder.serve("--env-file settings.env").await;
        let rows = server.admin.list_settings().await.unwrap();
        let value = |name: &str| &*rows.iter().find(|row| row.name.as_str() == name).unwrap().value;
        let names = ENV.lines().filter_map(|line| Some(line.split_once('=')?.0));
        assert_eq!(
            names.map(value).collect::<Vec<_>>(),
            ["review", "false", "a b", "5m"],
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[tokio::test]
async fn a_broken_or_ambiguous_file_gets_a_message_with_the_cause_and_line() {
    let folder = Folder::new().await;
    let (add, serve) = ("document add file", "serve --port 0 --env-file file");
    let latin_1 = DOCUMENT.chars().map(|c| c as u8).collect();
    for (command, bytes, cause) in [
        (add, latin_1, ["line 3", "not UTF-8"]),
        (add, DOCUMENT.replace("access\"", "access\",").into(), ["line 9", "trailing comma"]),
        (
            add,
            DOCUMENT.replace("response_types", "grant_types").into(),
            ["line 6", "grant_types appears twice"],
        ),
        (serve, ENV.replace("MODE=", "MODE: ").into(), ["line 2", "NAME=value"]),
        (serve, ENV.replace("a,b", "\"a,b").into(), ["line 4", "never closes"]),
        (serve, Vec::from(ENV.replace("5m", "soon")), ["line 5", "OAUTH_ACCESS_TOKEN_TTL"]),
    ] {
        folder.write("file", bytes);
        assert_mentions(folder.fails(command).await, &cause);
    }
    folder.write("file", "\nOAUTH_DCR_MOOD=off");
    assert_mentions(folder.serve("--env-file file").await.log(), &["OAUTH_DCR_MOOD", "line 2"]);
}

#[tokio::test]
async fn a_fetched_document_may_have_a_byte_order_mark_and_no_member_twice() {
    let server = Anteroom::fetching().await;
    let text = document(&server.host.url("/c"), USUAL).to_string();
    let serving = |body: String| {
        server.app(&server.host.serve("/c", Response::new("application/json", body)))
    };

    let page = serving(text.replacen('{', r#"{"redirect\u005furis": [],"#, 1)).begin(USUAL).await;
    assert_mentions(page.shown(), &["the member redirect_uris appears twice"]);
    serving(format!("\u{feff}{text}")).tokens().await;
    server.explanation("json.byte_order_mark").await;
}
