use crate::kit::*;

const RESOURCE_METADATA: &str = "/.well-known/oauth-protected-resource/mcp";

async fn discover(server: &Driver) {
    assert_eq!(server.call("whoami").await.status, 401);
    server.get(RESOURCE_METADATA).await.ok();
    server.discovery().await;
}

/// The awaited step of each flow, oldest first, once `time` has passed.
async fn stops_after(server: &Anteroom, time: &str) -> Value {
    server.pass(time);
    let flows = server.operate("list_flows", json!({"query": {}})).await;
    flows["rows"].as_array().unwrap().iter().rev().map(|flow| flow["stopped"].clone()).collect()
}

#[tokio::test]
async fn a_flow_stops_15_seconds_after_each_step_and_goes_on_with_the_next() {
    let server = Anteroom::start().await;
    let stops_before = async |step: &str, cause: &str| {
        assert_eq!(stops_after(&server, "0s").await, json!([null]), "{step}");
        assert_eq!(stops_after(&server, "15s").await, json!([step]));
        let detail = server.admin.get_flow(1).await.unwrap();
        assert_mentions(detail.stop.unwrap().causes.join(" "), &[cause]);
        assert_eq!(detail.arrows.last().unwrap().event_id, None);
    };
    server.call("whoami").await;
    stops_before("resource_metadata", "WWW-Authenticate").await;
    server.get(RESOURCE_METADATA).await.ok();
    stops_before("discovery", "cannot reach the issuer").await;
    server.discovery().await;
    stops_before("register", "https").await;
    let app = server.dcr(json!({"redirect_uris": ["http://127.0.0.1:8976/callback"]})).await;
    stops_before("authorize", "no browser").await;
    let code = app.code().await;
    stops_before("token", "listening at 127.0.0.1:8976").await;
    let tokens = app.redeem(&code, USUAL).await.ok();
    stops_before("mcp", "connect again").await;
    server.whoami(&tokens).await.ok();
    assert_eq!(stops_after(&server, "1h").await, json!([null]));
}

#[tokio::test]
async fn a_person_gets_five_minutes() {
    let server = Anteroom::start().await;
    server.dcr(USUAL).await.consent_page(USUAL).await.ok();
    let device = json!({"grant_types": ["urn:ietf:params:oauth:grant-type:device_code"]});
    server.dcr(device).await.post("/device_authorization", USUAL).await.ok();
    assert_eq!(stops_after(&server, "4m").await, json!([null, null]));
    assert_eq!(stops_after(&server, "1m").await, json!(["consent", "consent"]));
}

#[tokio::test]
async fn stopped_flows_are_found_and_counted_and_keep_their_outcome_through_a_restart() {
    let server = Anteroom::on_disk().await;
    server.whoami(&server.dcr(USUAL).await.tokens().await).await.ok();
    let idle = server.dcr(USUAL).await;
    let server = server.restart().await;
    server.pass("16s");
    let found =
        async |stopped| server.operate("list_flows", json!({"query": {"stopped": stopped}})).await;
    assert_eq!(found(false).await["total"], 1);
    let stopped = found(true).await;
    assert_eq!(column(&stopped["rows"], "client_id"), json!([idle.id]));
    assert_eq!(stopped["rows"][0]["outcome"], "accepted");
    let buckets = server.admin.traffic(15).await.unwrap();
    assert_eq!(buckets.iter().map(|bucket| bucket.stopped).sum::<u64>(), 1);
}

#[tokio::test]
async fn a_client_that_owes_nothing_has_not_stopped() {
    let server = Anteroom::start().await;
    let as_agent = |name| server.with_header("user-agent", name);
    let library = as_agent("library");
    library.get("/.well-known/openid-configuration").await.ok();
    let resource_server = as_agent("resource server");
    resource_server.discovery().await;
    resource_server.get("/jwks").await.ok();
    server.pass("3m");

    let app = server.dcr(USUAL).await;
    app.sign_in(json!({"resource": "https://elsewhere.test/mcp"})).await.ok();
    app.sign_in(json!({"resource": null, "scope": "openid"})).await.ok();
    app.returning_to("https://other.test/cb").begin(USUAL).await;
    let tokens = app.tokens().await;
    server.whoami(&tokens).await.ok();
    // It starts again, reads the metadata, and refreshes ahead of time.
    let again = as_agent("again");
    discover(&again).await;
    app.at(&again).refresh(&tokens, USUAL).await.ok();
    server.operate("add_fault", json!({"name": "wrong-iss", "limits": {}})).await;
    app.code().await;
    server.operate("clear_faults", USUAL).await;
    server.operate("probe", json!({"url": server.url("/mcp")})).await;

    let stops = stops_after(&server, "10m").await;
    assert!(stops.as_array().unwrap().iter().all(Value::is_null), "{stops}");
}

#[tokio::test]
async fn discovery_without_a_user_agent_or_in_the_middle_belongs_to_the_flow() {
    let server = Anteroom::start().await;
    server.with_header("user-agent", "python-httpx").call("whoami").await;
    server.get(RESOURCE_METADATA).await.ok();
    server.discovery().await;
    server.dcr(USUAL).await.code().await;
    server.discovery().await;
    assert_eq!(stops_after(&server, "15s").await, json!(["token"]));
}

#[tokio::test]
async fn a_client_that_works_has_not_stopped_for_a_second_user_agent_or_a_second_look() {
    let server = Anteroom::start().await;
    let [transport, library] =
        ["transport", "library"].map(|it| server.with_header("user-agent", it));
    transport.call("whoami").await;
    transport.get(RESOURCE_METADATA).await.ok();
    library.discovery().await;
    let tokens = library.dcr(USUAL).await.tokens().await;
    transport.whoami(&tokens).await.ok();
    transport.get(RESOURCE_METADATA).await.ok();
    transport.discovery().await;
    let stops = stops_after(&server, "15s").await;
    assert!(stops.as_array().unwrap().iter().all(Value::is_null), "{stops}");
}
