use crate::kit::*;

/// Three lines that would change something.
const SOUND: &str = "[[scopes]]\nname = 'files:read'\ntier = 'read'\n";

#[tokio::test]
async fn a_mistake_is_named_with_its_line_and_nothing_is_applied() {
    let server = Anteroom::start().await;
    let before = server.operate("export_config", USUAL).await;
    for (rest, line, why) in [
        ("[settings\n", 4, "not TOML"),
        ("[settings]\nport\u{A0}= 1", 5, "no-break space"),
        ("[settings]\nissuer = “a”", 5, "curly quote"),
        ("// mine", 4, "a comment begins with #"),
        ("port: 1", 4, "YAML"),
        ("[colours]\n", 4, "colours is not known"),
        ("[settings]\n\nOAUTH_DCR_MOOD = 'open'", 6, "no setting"),
        ("[settings]\nOAUTH_DCR_MODE = 'shut'", 5, "expected one of open"),
        ("[settings]\nport = 1\nANTEROOM_PORT = 2", 6, "on line 5 too"),
        ("[settings]\nOAUTH_CIMD_EXTRA_CA = '/no/such.pem'", 5, "/no/such.pem"),
        ("[settings]\nlisten = '0.0.0.0'\nOAUTH_CIMD_ALLOW_INSECURE_FETCH = true", 6, "exposed"),
        ("[[scopes]]\nname = 'a'", 4, "no tier"),
        ("[[scopes]]\nname = 'openid'\ntier = 'read'", 4, "identity scopes are fixed"),
        ("[users]\nid = 'carol'", 4, "[[users]]"),
        ("[[users]]\nid = 'carol'\nemail = 'nowhere'", 4, "not an email address"),
        ("[[users]]\nid = 'carol'\npassword = 'hunter2hunter2'", 6, "password_env"),
        ("[[users]]\nid = 'carol'\npassword_env = 'UNSET'", 4, "UNSET is not set"),
        ("[[clients]]\nid = 'a'\nredirect_uris = ['javascript:x']", 6, "javascript"),
        ("[[clients]]\nid = 'a'\ngrants = ['implicit']", 6, "implicit"),
        ("[[clients]]\nid = 'a'\nredirct_uris = []", 6, "Known: client_id"),
        ("[[clients]]\nid = 'a'\npublic = true\ngrants = 'client_credentials'", 7, "public client"),
        ("[[clients]]\nid = 'a'\nclient_secret_env = 'SHORT'", 4, "16 characters"),
        ("[[clients]]\nid = 'https://a.example/c'", 5, "[[documents]]"),
        ("[[clients]]\nid = 'a'\n[[clients]]\nname = 'A'", 6, "on line 4 too"),
        ("[[documents]]\njson = '{}'", 4, "client_id"),
        ("[[documents]]\nfile = '/no/such.json'", 5, "/no/such.json"),
        ("[[gateways]]\nname = 'a'\nurl = 'localhost:1'", 6, "not an http or https URL"),
    ] {
        let file = json!({"text": SOUND.to_owned() + rest, "environment": {"SHORT": "short"}});
        let message = server.refused("apply_config", json!({"file": file})).await;
        assert_mentions(&message, &[&format!("Line {line}: "), why]);
        assert!(!message.contains("hunter2"));
    }
    assert_eq!(server.operate("export_config", USUAL).await, before);
}

#[tokio::test]
async fn a_start_names_every_mistake_and_stores_nothing() {
    let folder = Folder::new().await;
    folder.write(
        "a.toml",
        SOUND.to_owned() + "[[users]]\nid = 'a b'\n[[clients]]\nid = 'a'\ngrants = []",
    );
    let message = folder.fails("serve --port 0 --config a.toml").await;
    assert_mentions(message, &["a.toml, line 4: ", "a.toml, line 8: ", "Nothing was applied"]);
    assert!(!folder.text("scope list").await.contains("files:read"));
}

#[tokio::test]
async fn an_empty_file_is_called_empty() {
    let folder = Folder::new().await;
    for text in ["", "\u{FEFF}\n", "# nothing yet\n"] {
        folder.write("a.toml", text);
        let ran = folder.run("config apply a.toml").await;
        assert_mentions(ran.stdout, &["The file is empty"]);
    }
}
