//! Tokens on demand.

use anteroom_server::types::TokenFlaw;

use crate::kit::*;

async fn mint(folder: &Folder, flags: &str) -> String {
    folder.text(&format!("token {flags}")).await.trim().into()
}

#[tokio::test]
async fn each_flag_shapes_the_token() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    let (app, robot) = (server.user_defined(USUAL).await, server.machine().await);
    for (flags, expected) in [
        ("--no-scope".into(), json!({"scope": null, "aud": server.url("/mcp")})),
        ("--audience 'my api'".into(), json!({"aud": "my api"})),
        (
            "--resource https://a.test/mcp --audience b --audience c".into(),
            json!({"aud": ["https://a.test/mcp", "b", "c"]}),
        ),
        (r#"--claim roles=["admin"] --user bob"#.into(), json!({"roles": ["admin"], "sub": "bob"})),
        (format!("--client {}", app.id), json!({"client_id": app.id, "sub": "alice"})),
        (format!("--client {}", robot.id), json!({"client_id": robot.id, "sub": robot.id})),
    ] {
        let flags: String = flags;
        let token = mint(&folder, &flags).await;
        assert_has(&decode(&token).claims, expected);
        assert_eq!(robot.introspect(&token).await["active"], true, "{flags}");
    }

    let lasting = mint(&folder, "--ttl 30d").await;
    let claims = decode(&lasting).claims;
    assert_eq!(claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(), 30 * 86_400);
    for (flags, cause) in
        [("--ttl 0s", "flaw expired"), ("--ttl soon", "soon"), ("--client absent", "absent")]
    {
        assert_mentions(folder.fails(&format!("token {flags}")).await, &[cause]);
    }
    let unknown = folder.run("token --flaw rusty").await;
    assert_eq!(unknown.status, 2);
    assert_mentions(unknown.stderr, TokenFlaw::WORDS);
}

#[tokio::test]
async fn a_long_lived_token_outlasts_a_rotation_of_the_keys() {
    let server = Anteroom::start().await;
    let minted = server.operate("issue_token", json!({"request": {"ttl": "30d"}})).await;
    server.operate("rotate_keys", USUAL).await;
    server.pass("29d");
    server.call_tool(minted["access_token"].as_str().unwrap(), "whoami").await.ok();
}

#[tokio::test]
async fn a_flawed_token_has_that_flaw_and_no_other() {
    let server = Anteroom::start().await;
    let issue = async |flaw: Option<&str>| {
        let minted = server.operate("issue_token", json!({"request": {"flaw": flaw}})).await;
        minted["access_token"].as_str().unwrap().to_owned()
    };
    let sound = decode(&issue(None).await);
    for (flaw, reason, differing) in [
        ("expired", "token.expired", &[][..]),
        ("not-yet-valid", "token.not_yet_valid", &["nbf"]),
        ("wrong-issuer", "token.issuer", &["iss"]),
        ("wrong-audience", "token.audience", &["aud"]),
        ("no-audience", "token.audience", &["aud"]),
        ("bad-signature", "token.signature", &[]),
        ("unsigned", "token.signature", &["alg"]),
        ("unknown-key", "token.signature", &["kid"]),
        ("id-token", "token.malformed", &["aud", "client_id", "scope", "typ"]),
    ] {
        let token = issue(Some(flaw)).await;
        assert_eq!(
            server.call_tool(&token, "whoami").await.refusal(),
            (401, "invalid_token", reason)
        );
        let flawed = decode(&token);
        let differs = |name: &&str| {
            flawed.claims[name] != sound.claims[name] || flawed.header[name] != sound.header[name]
        };
        let names = ["alg", "aud", "client_id", "iss", "kid", "nbf", "scope", "sub", "typ"];
        assert_eq!(names.into_iter().filter(differs).collect::<Vec<_>>(), differing, "{flaw}");
    }
}
