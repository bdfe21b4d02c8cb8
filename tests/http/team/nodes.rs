//! Two nodes are one server.

use super::*;

const DEVICE: &str = "urn:ietf:params:oauth:grant-type:device_code";

#[tokio::test]
async fn each_step_of_a_sign_in_may_reach_another_node_and_is_in_one_flow() {
    let nodes = Nodes::start().await;
    assert_eq!(nodes.one.get("/jwks").await.json, nodes.two.get("/jwks").await.json);
    let local = nodes.local("https://app.test/client.json", USUAL).await;
    for app in [nodes.dcr(USUAL).await, nodes.user_defined(USUAL).await, local] {
        let tokens = app.refresh(&app.tokens().await, USUAL).await.ok();
        nodes.whoami(&tokens).await.ok();
        nodes.whoami(&tokens).await.ok();
        let flows = nodes.operate("list_flows", json!({"query": {"client_id": app.id}})).await;
        assert_eq!(column(&flows["rows"], "refusals"), json!([0]), "{flows}");
    }
}

#[tokio::test]
async fn a_pushed_request_and_a_device_are_answered_once() {
    let nodes = Nodes::start().await;
    let app = nodes.dcr(json!({"grant_types": ["authorization_code", DEVICE]})).await;
    let pushed = app.post("/par", app.authorization(USUAL)).await;
    let visit = json!({"client_id": app.id, "request_uri": &pushed["request_uri"]});
    let answers = winners(&["par.request_uri"], async || {
        let browser = nodes.browser();
        browser.approve(browser.authorize(&visit).await).await
    });
    assert_eq!(answers.await, 1);

    let device = app.post("/device_authorization", json!({})).await.ok();
    let form = json!({"grant_type": DEVICE, "device_code": &device["device_code"]});
    assert_eq!(app.post("/token", form.clone()).await.verdict(), "device.pending");
    let browser = nodes.browser();
    let page = browser.open("/authorize/device", &json!({"user_code": &device["user_code"]})).await;
    browser.approve(page).await.ok();
    assert_eq!(
        winners(&["device.unknown"], async || app.post("/token", form.clone()).await).await,
        1
    );
}

#[tokio::test]
async fn each_race_has_one_winner() {
    let nodes = Nodes::start().await;
    nodes.set("OAUTH_REFRESH_GRACE", "0s").await;
    let app = nodes.dcr(USUAL).await;

    let (browser, request) = (nodes.browser(), app.authorization(USUAL));
    let page = browser.identify(browser.authorize(&request).await).await;
    let allow = async || browser.submit(&page, json!({"decision": "allow"})).await;
    assert_eq!(winners(&["sign_in.expired"], allow).await, 1);

    let code = app.code().await;
    assert_eq!(
        winners(&["code.replayed", "code.unknown"], async || app.redeem(&code, USUAL).await).await,
        1
    );

    let tokens = app.tokens().await;
    let lost = ["refresh_token.replayed", "refresh_token.unknown"];
    assert_eq!(winners(&lost, async || app.refresh(&tokens, USUAL).await).await, 1);

    nodes.set("OAUTH_DCR_MAX_CLIENTS", "2").await;
    assert_eq!(winners(&["registration.full"], async || nodes.register(USUAL).await).await, 1);
}

#[tokio::test]
async fn rate_limits_are_shared() {
    let nodes = Nodes::start().await;
    nodes.set("OAUTH_DCR_RATE_LIMIT", "5").await;
    assert_eq!(
        winners(&["registration.rate_limited"], async || nodes.register(USUAL).await).await,
        5
    );
}

#[tokio::test]
async fn a_change_holds_on_every_node_at_the_next_request() {
    let nodes = Nodes::start().await;
    let app = nodes.dcr(USUAL).await;
    let (revoked, kept) = (app.tokens().await, app.tokens().await);
    for node in [&nodes.one, &nodes.two] {
        node.whoami(&revoked).await.ok();
    }
    app.at(&nodes.one).revoke(&revoked["access_token"]).await.ok();
    assert_eq!(nodes.two.whoami(&revoked).await.verdict(), "token.revoked");

    nodes.cli.text("key rotate").await;
    let rotated = app.at(&nodes.one).refresh(&kept, USUAL).await.ok();
    assert_ne!(
        decode(&rotated["access_token"]).header["kid"],
        decode(&kept["access_token"]).header["kid"]
    );
    nodes.two.whoami(&rotated).await.ok();

    nodes.one.change(&app.id, "disable").await;
    assert_eq!(app.at(&nodes.two).refresh(&rotated, USUAL).await.verdict(), "client.disabled");

    nodes.one.set("OAUTH_DCR_MODE", "off").await;
    assert_eq!(nodes.two.discovery().await.get("registration_endpoint"), None);
}

#[tokio::test]
async fn the_cli_acts_with_the_nodes_settings_and_is_named_in_the_audit_log() {
    let nodes = Nodes::start().await;
    let cli = nodes.cli.env("ANTEROOM_OPERATOR", "carol");
    nodes.two.call_tool(cli.text("token").await.trim(), "whoami").await.ok();
    cli.text("user add dave").await;
    assert_mentions(nodes.audit("dave").await[0].to_string(), &["carol as anteroom"]);
    assert_mentions(
        cli.text("status").await,
        &["PostgreSQL at 127.0.0.1:", "http://anteroom.localhost"],
    );
    assert_mentions(cli.fails("backup").await, &["pg_dump"]);
}

#[tokio::test]
async fn no_secret_is_stored_in_the_clear_and_the_password_is_shown_nowhere() {
    let nodes = Nodes::start().await;
    let app = nodes.user_defined(USUAL).await;
    let (tokens, page) = (app.tokens().await, app.consent_page(json!({"prompt": "consent"})).await);
    nodes.events().await;
    let ticket = page.between(r#"name="request" value=""#, "\"").unwrap();
    let stored = nodes.database.dump().await;
    let sealed = "SELECT string_agg(encode(sealed, 'escape'), ' ') FROM (SELECT sealed FROM secrets UNION SELECT sealed FROM held) AS all_sealed";
    let stored = stored + &nodes.database.sql(sealed).await.unwrap();
    for secret in [app.secret.as_deref().unwrap(), &tokens["refresh_token"], ticket] {
        assert!(!stored.contains(secret), "{secret}");
    }

    let mut shown = nodes.one.log() + &stored;
    for command in ["status", "--json status", "setting list", "config export", "audit", "--help"] {
        shown += &nodes.cli.text(command).await;
    }
    assert!(!shown.contains(nodes.database.postgres.password()) && !shown.contains(VAULT_KEY));
}

#[tokio::test]
async fn metrics_need_the_token_that_the_nodes_share() {
    let database = Postgres::shared().database().await;
    let token = "a-token-for-all-nodes";
    let node = database.program().await.env("ANTEROOM_ADMIN_TOKEN", token).serve(ISSUER).await;
    node.dcr(USUAL).await;
    node.app("nobody").begin(USUAL).await;

    let console: url::Url = node.addresses["console"].as_str().unwrap().parse().unwrap();
    let admin = node.at_port(console.port().unwrap());
    assert_eq!(admin.get("/metrics").await.status, 401);
    assert_eq!(node.bearing(token).get("/metrics").await.status, 404);
    assert_mentions(
        admin.bearing(token).get("/metrics").await.text,
        &[
            r#"anteroom_requests_total{endpoint="register",status="201"} 1"#,
            r#"anteroom_refusals_total{reason="client.unknown"} 1"#,
            r#"anteroom_clients{kind="dcr"} 1"#,
            "anteroom_database_up 1",
        ],
    );
}

#[tokio::test]
async fn the_token_that_the_nodes_share_stays_out_of_their_output() {
    let database = Postgres::shared().database().await;
    let program = database.program().await.env("ANTEROOM_ADMIN_TOKEN", "a-token-for-all-nodes");
    let _node = program.spawn("serve --port 0", "output");
    eventually("it has started", async || program.read("output").contains("Database")).await;
    assert_mentions(program.read("output"), &["#token=$ANTEROOM_ADMIN_TOKEN"]);
}

#[tokio::test]
async fn an_operator_cannot_store_what_the_nodes_would_refuse() {
    let database = Postgres::shared().database().await;
    let cli = database.program().await;
    let node = cli.serve(&format!("{ISSUER} --listen 127.0.0.1,127.0.0.2")).await;
    // Whether the nodes are exposed decides which settings they take.
    assert_mentions(cli.text("setting list").await, &["127.0.0.2"]);
    let path = format!("setting set OAUTH_CIMD_EXTRA_CA {}", database.postgres.certificate);
    assert_mentions(cli.fails(&path).await, &["each node takes"]);
    node.discovery().await;
}

#[tokio::test]
async fn a_version_that_one_node_has_seen_replaces_the_one_that_another_has_cached() {
    let host = Host::http().await;
    let nodes = Nodes::start().await;
    nodes.set("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true").await;
    let publish = |name| host.serve("/a", host.document("/a", json!({"client_name": name})));
    let app = nodes.app(&publish("Old"));
    assert_mentions(app.at(&nodes.one).consent_page(USUAL).await.shown(), &["Old"]);
    publish("New");
    for node in [&nodes.two, &nodes.one, &nodes.two] {
        assert_mentions(app.at(node).consent_page(USUAL).await.shown(), &["New"]);
    }
    assert_eq!(
        column(&nodes.audit(&app.id).await, "action"),
        json!(["client.discover", "client.update"])
    );
}

#[tokio::test]
async fn an_operators_role_needs_no_right_to_create_tables() {
    let nodes = Nodes::start().await;
    let role = "CREATE ROLE carol LOGIN PASSWORD 'hers';
        GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO carol";
    nodes.database.sql(role).await;
    let url = nodes.database.url();
    let hers = format!("postgres://carol:hers@{}", url.split_once('@').unwrap().1);
    nodes.cli.env("ANTEROOM_DATABASE_URL", &hers).text("user add dave").await;
    assert_mentions(nodes.audit("dave").await[0].to_string(), &["carol"]);
}
