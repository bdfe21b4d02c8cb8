use crate::kit::*;

/// The scope that is granted, or the reason why none is.
async fn outcome(app: &App, scope: &str) -> String {
    let reply = app.sign_in(json!({"scope": scope})).await;
    if reply.verdict() == OK { &reply["scope"] } else { &reply["error"] }.into()
}

#[tokio::test]
async fn the_catalogue_starts_with_the_identity_scopes_and_one_of_each_other_tier() {
    let scopes = Anteroom::start().await.operate("list_scopes", USUAL).await;
    let names = "openid profile email offline_access mcp:read mcp:write mcp:admin";
    let tiers = "identity identity identity identity read write privileged";
    for (member, expected) in [("name", names), ("tier", tiers)] {
        assert_eq!(column(&scopes, member), expected.split(' ').collect::<Value>());
    }
}

#[tokio::test]
async fn what_each_kind_is_granted_by_default() {
    let server = Anteroom::fetching().await;
    let apps = [server.user_defined(USUAL).await, server.dcr(USUAL).await, server.cimd(USUAL)];
    let (read, no) = ("mcp:read", "invalid_scope");
    let identity = "openid profile email offline_access";
    for (asked, granted) in [
        ("", [read, read, read]),
        (identity, [identity; 3]),
        ("mcp:read mcp:write", [no, "mcp:read mcp:write", read]),
        ("mcp:read mcp:admin unheard-of", [no, read, read]),
        ("openid mcp:write", [no, "openid mcp:write", no]),
        ("openid mcp:admin", [no; 3]),
        ("MCP:READ", [no; 3]),
    ] {
        for (app, granted) in apps.iter().zip(granted) {
            assert_eq!(outcome(app, asked).await, granted, "{} asks for {asked}", app.id);
        }
    }
}

#[tokio::test]
async fn consent_the_token_response_and_activity_say_what_was_withheld_and_why() {
    let server = Anteroom::fetching().await;
    let (app, asked) = (server.cimd(USUAL), json!({"scope": "mcp:read mcp:write"}));
    let why = "is not in OAUTH_CIMD_ALLOWED_SCOPES";
    assert_mentions(app.consent_page(asked.clone()).await.shown(), &[&format!("mcp:write {why}")]);
    let tokens = app.sign_in(asked).await;
    assert_eq!(tokens.json["withheld_scopes"], json!([{"scope": "mcp:write", "why": why}]));
    assert_eq!(tokens.claims()["scope"], "mcp:read");
    assert_mentions(server.explanation("scope.withheld").await.to_string(), &["mcp:write", why]);
}

#[tokio::test]
async fn set_to_refuse_any_excess_is_refused() {
    let server = Anteroom::fetching().await;
    server.set("OAUTH_EXCESS_SCOPES", "refuse").await;
    for app in [server.dcr(USUAL).await, server.cimd(USUAL)] {
        assert_eq!(outcome(&app, "mcp:read mcp:admin").await, "invalid_scope");
        assert_eq!(outcome(&app, "openid mcp:read").await, "openid mcp:read");
    }
}

#[tokio::test]
async fn offline_access_is_never_a_reason_to_refuse_a_user_defined_client() {
    let server = Anteroom::start().await;
    let app = server.user_defined(json!({"grant_types": ["authorization_code"]})).await;
    assert_eq!(outcome(&app, "mcp:read offline_access").await, "mcp:read");
}

#[tokio::test]
async fn a_scope_is_open_by_its_tier_until_a_list_says_otherwise() {
    let server = Anteroom::fetching().await;
    let (dcr, cimd) = (server.dcr(USUAL).await, server.cimd(USUAL));
    let no = "invalid_scope";
    let both = async || [outcome(&dcr, "files").await, outcome(&cimd, "files").await];
    assert_eq!(both().await, [no, no]);
    for (tier, granted) in
        [("privileged", [no, no]), ("write", ["files", no]), ("read", ["files", "files"])]
    {
        server.add_scope("files", tier).await;
        assert_eq!(both().await, granted, "{tier}");
    }
    assert_eq!(outcome(&cimd, "").await, "files mcp:read");
    server.set("OAUTH_DCR_ALLOWED_SCOPES", "mcp:read").await;
    server.set("OAUTH_CIMD_ALLOWED_SCOPES", "").await;
    assert_eq!(both().await, [no, no]);
}

#[tokio::test]
async fn a_privileged_scope_takes_both_cimd_settings_and_never_goes_to_a_dcr_client() {
    let server = Anteroom::fetching().await;
    let (dcr, cimd) = (server.dcr(USUAL).await, server.cimd(USUAL));
    let all = "mcp:read mcp:admin users:manage org.Administrator badminton";
    server.set("OAUTH_DCR_ALLOWED_SCOPES", all).await;
    for (listed, switch, granted) in
        [("mcp:read", "true", "mcp:read"), (all, "false", "mcp:read badminton"), (all, "true", all)]
    {
        server.set("OAUTH_CIMD_ALLOWED_SCOPES", listed).await;
        server.set("OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES", switch).await;
        assert_eq!(outcome(&cimd, all).await, granted);
    }
    assert_eq!(outcome(&dcr, all).await, "mcp:read badminton");
    assert_eq!(outcome(&cimd, "").await, "mcp:read", "an uncatalogued scope is no read scope");
}

#[tokio::test]
async fn discovery_lists_only_scopes_that_some_stranger_could_be_granted() {
    let server = Anteroom::start().await;
    server.user_defined(json!({"scope": "own"})).await;
    let identity = ["openid", "profile", "email", "offline_access"];
    for (name, value, permissions) in [
        ("OAUTH_DCR_MODE", "open", &["mcp:read", "mcp:write"][..]),
        ("OAUTH_DCR_MODE", "off", &["mcp:read"]),
        ("OAUTH_CIMD_ALLOWED_SCOPES", "files mcp:admin", &["files"]),
        ("OAUTH_CIMD_ENABLED", "false", &[]),
    ] {
        server.set(name, value).await;
        let expected = json!([&identity, permissions].concat());
        assert_eq!(server.discovery().await["scopes_supported"], expected, "{name}={value}");
    }
}

#[tokio::test]
async fn the_button_on_a_refusal_allows_a_developers_own_scopes_for_every_kind() {
    for &kind in Kind::ALL {
        let server = Anteroom::fetching().await;
        let (app, own) = (server.client_of(kind, USUAL).await, "files:read files:write");
        assert_eq!(outcome(&app, own).await, "invalid_scope");
        let remedy = &server.explanation("scope.not_allowed").await["remedy"];
        server.operate("apply_remedy", json!({"remedy": remedy})).await;
        assert_eq!(outcome(&app, own).await, own, "{kind}");
    }
}

#[tokio::test]
async fn a_scope_that_policy_withdraws_is_in_no_further_token() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let tokens = app.sign_in(json!({"scope": "mcp:read mcp:write"})).await;
    server.set("OAUTH_DCR_ALLOWED_SCOPES", "mcp:read").await;
    let tokens = app.refresh(&tokens, USUAL).await;
    assert_eq!(&tokens["scope"], "mcp:read");
    server.set("OAUTH_DCR_ALLOWED_SCOPES", "").await;
    assert_eq!(
        app.refresh(&tokens, USUAL).await.refusal(),
        (400, "invalid_grant", "scope.withdrawn")
    );
}

#[tokio::test]
async fn taking_a_protection_away_is_a_risk_even_if_it_opens_nothing_yet() {
    let server = Anteroom::start().await;
    server.set("OAUTH_DCR_ALLOWED_SCOPES", "mcp:read").await;
    server.set("ANTEROOM_EXTRA_HOSTS", "shared.test").await;
    for (change, risk) in [
        (json!({"change": "put_scope", "name": "mcp:admin", "tier": "write"}), "as privileged"),
        (json!({"change": "unset", "name": "ANTEROOM_EXTRA_HOSTS"}), "no password"),
    ] {
        let preview = server.operate("preview_policy", json!({"changes": [change]})).await;
        assert_mentions(preview["risks"].to_string(), &[risk]);
    }
}

#[tokio::test]
async fn trusting_someone_new_is_a_risk_and_trusting_fewer_is_not() {
    let server = Anteroom::start().await;
    let risks = async |name: &str, value: &str| {
        let change = json!({"change": "set", "name": name, "value": value});
        server.operate("preview_policy", json!({"changes": [change]})).await["risks"].take()
    };
    for (name, value, risk) in [
        ("OAUTH_CIMD_PRIVATE_HOSTS", "wiki.test", "private hosts"),
        ("OAUTH_CIMD_PROXY", "http://127.0.0.1:9", "every fetch"),
        ("OAUTH_CIMD_EXTRA_CA", server.host.ca_file(), "extra CA"),
        ("ANTEROOM_ALLOWED_ORIGINS", "https://page.test", "MCP routes"),
        ("ANTEROOM_TRUSTED_PROXIES", "127.0.0.1", "rate limits"),
        ("OAUTH_REQUIRE_PKCE", "public", "without PKCE"),
        ("OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES", "true", "privileged scopes"),
        ("ANTEROOM_INSECURE_OPEN_SIGN_IN", "true", "as any user"),
    ] {
        assert_mentions(risks(name, value).await.to_string(), &[risk]);
    }
    assert_eq!(risks("OAUTH_CIMD_PRIVATE_HOSTS", "localhost").await, json!([]));
    server.set("ANTEROOM_ALLOWED_ORIGINS", "https://page.test https://other.test").await;
    assert_eq!(risks("ANTEROOM_ALLOWED_ORIGINS", "https://other.test").await, json!([]));
}
