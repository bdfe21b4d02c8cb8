//! Whatever a client sends is shown as text, and is never obeyed.

use crate::kit::*;

const HOSTILE: &str = "=cmd|\"'><script>x</script>\u{1b}[2J\u{9b}2J\u{202e}\r\nforged: line\0```";
/// As much of that as a scope or a URI may hold.
const MARKUP: &str = "'><script>x</script>";

fn assert_inert(text: &str, place: &str) {
    let steers = |c: char| c.is_control() && c != '\n' || c == '\u{202e}';
    assert_eq!(text.replace("\r\n", "\n").find(steers), None, "{place}: {text:?}");
    assert!(!text.lines().any(|line| line.starts_with("forged")), "{place}: {text:?}");
}

/// Has hostile text in each field that a client supplies, and returns the replies and the clients.
async fn misbehave(server: &Driver, host: &Host) -> (Vec<Reply>, [App; 2]) {
    let members = json!({
        "client_name": HOSTILE,
        "software_id": HOSTILE,
        "contacts": [HOSTILE],
        "client_uri": format!("https://app.test/\u{202e}{MARKUP}"),
        "redirect_uris": [format!("app://x/{MARKUP}"), CALLBACK, HOSTILE],
        "grant_types": ["authorization_code", HOSTILE],
        HOSTILE: HOSTILE,
    });
    let url = host.publish(json!({HOSTILE: "before"}));
    server.app(&url).begin(USUAL).await;
    host.publish(members.clone());
    server.admin.refresh_document(url.clone()).await.unwrap();
    let apps =
        [server.dcr(members.clone()).await, App::new(server.clone(), &document(&url, members))];

    let server = server.with_header("user-agent", MARKUP);
    let mut replies =
        vec![server.app(HOSTILE).begin(USUAL).await, server.app(HOSTILE).redeem("", USUAL).await];
    for app in apps.iter().map(|app| app.at(&server)) {
        let shown = json!({"scope": format!("mcp:read {MARKUP}"), "resource": format!("https://mcp.test/{MARKUP}")});
        replies.extend([app.consent_page(shown.clone()).await.ok(), app.sign_in(shown).await.ok()]);
        replies.push(app.returning_to("https://app.test/\u{202e}<script>").begin(USUAL).await);
        for name in
            ["redirect_uri", "response_type", "scope", "resource", "state", "login_hint", "max_age"]
        {
            let params = json!({name: HOSTILE});
            replies.push(app.at(&server.tunnelled()).begin(params.clone()).await);
            replies.push(app.authorize(params).await);
        }
        replies.push(app.post("/token", json!({"grant_type": HOSTILE})).await);
        replies.push(server.call_tool(&app.tokens().await["access_token"], HOSTILE).await);
    }
    replies.push(
        server.call_tool(&Signer::es256().sign(json!({"kid": HOSTILE}), &json!({})), "").await,
    );
    (replies, apps)
}

#[tokio::test]
async fn pages_and_headers_are_not_steered() {
    let server = Anteroom::fetching().await;
    let (replies, _) = misbehave(&server, &server.host).await;
    assert!(
        replies.iter().any(|reply| reply.asks_consent() && reply.shown().contains("<script>x"))
    );
    for reply in replies {
        assert!(reply.status < 500 && !reply.headers.contains_key("forged"));
        if reply.header("content-type").starts_with("text/html") {
            assert!(!reply.text.contains("<script"), "{}", reply.text);
            assert_inert(&reply.text, "a page");
        }
        let description = reply.json["error_description"].as_str().unwrap_or_default();
        assert!(
            description.chars().all(|c| matches!(c, ' '..='~') && !"\"\\".contains(c)),
            "{description}"
        );
    }
    let state = server.dcr(USUAL).await.authorize(json!({"state": HOSTILE})).await;
    assert_eq!(&state["state"], HOSTILE);
}

#[tokio::test]
async fn the_terminal_and_exports_are_not_steered() {
    let (host, folder) =
        (Host::https().await, Folder::new().await.env("OAUTH_CIMD_PRIVATE_HOSTS", "app.test"));
    let server = folder.env("OAUTH_CIMD_EXTRA_CA", host.ca_file()).serve("").await;
    let (_, [dcr, cimd]) = misbehave(&server, &host).await;
    let plain = [
        "client list",
        "activity",
        "activity -v",
        "audit",
        "grant list",
        "consent list",
        "snapshot list",
    ];
    let of_cimd = ["client show", "check", "snapshot show", "snapshot diff"]
        .map(|it| format!("{it} {}", cimd.id));
    for command in plain
        .map(String::from)
        .into_iter()
        .chain(of_cimd)
        .chain([format!("client show {}", dcr.id)])
    {
        for format in ["", "--json"] {
            let ran = folder.run(&format!("{command} {format}")).await;
            assert_eq!(ran.status, 0, "{ran:?}");
            assert_inert(&(ran.stdout + &ran.stderr), &command);
        }
    }
    assert_eq!(
        folder.json(&format!("client show {}", dcr.id)).await["declared"]["client_name"],
        HOSTILE
    );
    assert_inert(&server.log(), "the log");

    for flow in server.admin.list_flows(Default::default()).await.unwrap().rows {
        let report = server.admin.flow_report(flow.id).await.unwrap();
        assert_inert(&report, "a report");
        assert!(report.lines().all(|line| !line.contains("<script") || line.starts_with("    ")));
    }

    for formula in ["=1+1", "+1", "-1", "@SUM(1)"] {
        server.add_scope(formula, "read").await;
    }
    let csv = folder.text("audit --csv").await;
    assert_inert(&csv, "the CSV");
    assert_mentions(&csv, &["\"'=1+1\"", "\"'+1\"", "\"'-1\"", "\"'@SUM(1)\""]);
    for row in csv.lines().skip(1) {
        let unquoted: String = row.split('"').step_by(2).collect();
        assert_eq!(unquoted, ",,,,,,", "{row}");
    }
}

#[cfg(unix)]
#[tokio::test]
async fn a_suggested_command_runs_nothing_of_the_clients_wherever_it_is_copied_from() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let mut commands = Vec::new();
    for attack in ["$(ran)", ";ran;", "x';ran;'", "\"$(ran)\"", "`ran`"] {
        let wrong_uri = json!({"redirect_uri": format!("https://app.test/{attack}")});
        let (page, redirect) =
            (app.begin(wrong_uri).await, app.authorize(json!({"scope": attack})).await);
        for advice in [&page["fix"], &redirect["error_description"]] {
            commands.extend(advice.split_once("can run: ").map(|(_, command)| command.to_owned()));
        }
        let remedy = &server.explanation("redirect_uri.not_registered").await["remedy"];
        let preview = server.operate("preview_remedy", json!({"remedy": remedy})).await;
        commands.push(preview["command"].as_str().unwrap().into());
    }
    assert!(commands.len() >= 10);
    for command in commands {
        let script = format!("anteroom() {{ echo ok; }}; ran() {{ echo ran >&2; }}; {command}");
        let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
        assert_eq!((&*output.stdout, &*output.stderr), (&b"ok\n"[..], &b""[..]), "{command}");
    }
}

#[tokio::test]
async fn a_look_alike_host_shows_as_punycode() {
    let server = Anteroom::start().await;
    let (look_alike, punycode) = ("https://\u{430}pp.test/callback", "xn--pp-6kc.test");
    let app = server.dcr(json!({"redirect_uris": [look_alike], "client_uri": look_alike})).await;
    let app = app.returning_to(look_alike);
    let row = merged(server.client(&app.id).await, json!({"declared": null}));
    let mismatch = server.dcr(USUAL).await.returning_to(look_alike).begin(USUAL).await;
    for shown in [row.to_string(), app.consent_page(USUAL).await.shown(), mismatch.shown()] {
        assert!(shown.contains(punycode) && !shown.contains('\u{430}'), "{shown}");
    }
    app.tokens().await;

    assert_eq!(server.app(look_alike).begin(USUAL).await.verdict(), "client_id.malformed");
    let cimd = server.local(&format!("https://{punycode}/client.json"), USUAL).await;
    assert_mentions(cimd.consent_page(USUAL).await.shown(), &[&format!("Host {punycode}")]);
}
