use crate::kit::*;

const URL: &str = "https://unpublished.test/client.json";

async fn fetching_from(host: &Host) -> Folder {
    let folder = Folder::new().await.env("OAUTH_CIMD_PRIVATE_HOSTS", "app.test");
    folder.env("OAUTH_CIMD_EXTRA_CA", host.ca_file())
}

#[tokio::test]
async fn check_lists_every_problem_of_a_file_or_url_with_its_path() {
    let host = Host::https().await;
    let folder = fetching_from(&host).await;
    let faults = json!({"client_secret": "published", "redirect_uris": ["data:,"], "scope": 7});
    for (members, status, paths) in
        [(faults, 1, &["$.client_secret", "$.redirect_uris[0]", "$.scope"][..]), (USUAL, 0, &[])]
    {
        folder.write("client.json", document(URL, members.clone()).to_string());
        for subject in ["client.json", &host.publish(members)] {
            let ran = folder.run(&format!("check {subject}")).await;
            assert_eq!(ran.status, status);
            assert_mentions(ran.stdout, paths);

            let ran = folder.run(&format!("check {subject} --json")).await;
            let report: Value = anteroom_core::json::read(&ran.stdout).unwrap();
            assert_eq!((ran.status, &report["accepted"]), (status, &json!(status == 0)));
            let failed =
                report["checks"].as_array().unwrap().iter().filter(|it| it["verdict"] == "failed");
            assert_eq!(failed.map(|it| &it["explanation"]["path"]).collect::<Vec<_>>(), paths);
        }
    }
    assert_eq!(folder.json("client list").await, json!([]));
}

#[tokio::test]
async fn check_holds_a_file_to_the_size_and_a_url_to_the_address_rule() {
    let (folder, host) = (Folder::new().await, Host::https().await);
    folder.write("large.json", document(URL, json!({"padding": "x".repeat(6000)})).to_string());
    for (subject, reason) in
        [("large.json", "fetch.too_large"), (&host.publish(USUAL), "fetch.special_address")]
    {
        let ran = folder.run(&format!("check {subject}")).await;
        assert_eq!(ran.status, 1);
        assert_mentions(ran.stdout, &[reason]);
    }
    assert_eq!(host.connections(), 0);
}

#[tokio::test]
async fn a_local_document_is_added_listed_blocked_and_removed() {
    let folder = Folder::new().await;
    let server = folder.serve("").await;
    folder.write("client.json", document(URL, json!({"redirect_uris": []})).to_string());
    assert_mentions(folder.fails("document add client.json").await, &["$.redirect_uris"]);
    folder.write("client.json", document(URL, USUAL).to_string());
    let expected = json!({"client_id": URL, "kind": "cimd", "local": true});
    assert_has(&folder.json("document add client.json").await, expected);
    assert_eq!(column(&folder.json("document list").await, "client_id"), json!([URL]));
    assert_mentions(folder.text("client list").await, &["cimd (local)"]);

    for (line, verdict) in [
        (&*format!("client block {URL}"), "client.disabled"),
        (&format!("client unblock {URL}"), OK),
        ("host block unpublished.test", "client_id.host_blocked"),
        ("host unblock Unpublished.test", OK),
        (&format!("document remove {URL}"), "fetch.no_such_host"),
    ] {
        folder.json(line).await;
        assert_eq!(server.app(URL).sign_in(USUAL).await.verdict(), verdict, "{line}");
    }
}

#[tokio::test]
async fn snapshots_are_refreshed_listed_shown_and_compared() {
    let host = Host::https().await;
    let (folder, url) = (fetching_from(&host).await, host.publish(USUAL));
    let snapshot = async |command: &str| folder.json(&format!("snapshot {command} {url}")).await;
    assert_eq!(snapshot("refresh").await["accepted"], true);
    host.publish(json!({"redirect_uris": [LOOPBACK]}));
    snapshot("refresh").await;

    assert_eq!(column(&snapshot("list").await, "security_change"), json!([true, false]));
    assert_has(
        &snapshot("diff").await["changes"][0],
        json!({"member": "redirect_uris", "added": [LOOPBACK]}),
    );
    let diff = folder.text(&format!("snapshot diff {url}")).await;
    assert_mentions(
        diff,
        &["security-relevant", &format!("- \"{CALLBACK}"), &format!("+ \"{LOOPBACK}")],
    );
    assert_mentions(
        folder.text(&format!("snapshot show {url}")).await,
        &["content-type", LOOPBACK],
    );
    snapshot("acknowledge").await;
    snapshot("evict").await;
    assert_has(&folder.json("snapshot list").await[0], json!({"url": url, "changed": false}));

    host.publish(json!({"redirect_uris": []}));
    assert_eq!(folder.run(&format!("snapshot refresh {url}")).await.status, 1);
}

#[tokio::test]
async fn check_tells_first_what_a_sign_in_would_refuse_or_drop() {
    let folder = Folder::new().await;
    let keys = json!({"token_endpoint_auth_methods_supported": ["none", "private_key_jwt"], "jwks": {"keys": [{"kty": "EC"}]}});
    for (members, warning) in [
        (json!({"scope": "mcp:write"}), "would end in invalid_scope"),
        (json!({"scope": "openid"}), "would end in invalid_scope"),
        (json!({"scope": "mcp:read mcp:admin"}), "mcp:admin"),
        (json!({"grant_types": ["authorization_code"]}), "refresh"),
        (json!({"logo_uri": "https://localhost/logo.png"}), "$.logo_uri"),
        (keys, "None of the keys"),
    ] {
        folder.write("client.json", document(URL, members).to_string());
        let report = folder.json("check client.json").await;
        let warned =
            report["checks"].as_array().unwrap().iter().filter(|it| it["verdict"] == "warned");
        assert_mentions(warned.map(Value::to_string).collect::<String>(), &[warning]);
    }
}

#[tokio::test]
async fn check_names_the_slip_in_a_file_that_is_not_json() {
    let (folder, sound) = (Folder::new().await, document(URL, USUAL));
    for (text, cause) in [
        (format!("// mine\n{sound}"), "a comment"),
        (format!("```json\n{sound}\n```"), "Markdown code fence"),
    ] {
        folder.write("client.json", text);
        assert_mentions(folder.run("check client.json").await.stdout, &[cause]);
    }
}
