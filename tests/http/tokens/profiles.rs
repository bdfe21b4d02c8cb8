//! Tokens and endpoints in a provider's likeness, and requests as its clients send them.

use std::sync::Arc;

use anteroom_core::profile::TokenProfile;

use crate::kit::*;

/// The kit joins paths to `issuer`, so that stays the origin.
async fn set_up(settings: &[(&str, &str)]) -> (Anteroom, App) {
    let server = Anteroom::start().await;
    for (name, value) in settings {
        server.set(name, value).await;
    }
    let claims = json!({"roles": ["admin"], "groups": ["staff"], "tenant": "acme"});
    server
        .operate("set_claims", json!({"owner": {"user": "alice"}, "draft": {"claims": claims}}))
        .await;
    let app = server
        .user_defined(
            json!({"grant_types": ["authorization_code", "refresh_token", "client_credentials"]}),
        )
        .await;
    (server, app)
}

#[tokio::test]
async fn each_profile_writes_a_token_as_its_provider_does() {
    for (profile, typ, issuer_path) in [
        ("standard", json!("at+jwt"), ""),
        ("entra", json!("JWT"), "/00000000-0000-4000-8000-000000007591/v2.0"),
        ("auth0", json!("JWT"), "/"),
        ("okta", json!(null), "/oauth2/default"),
        ("keycloak", json!("JWT"), "/realms/anteroom"),
        ("cognito", json!(null), "/us-east-1_anteroom"),
        ("workos", json!(null), ""),
    ] {
        let (server, app) = set_up(&[("OAUTH_TOKEN_PROFILE", profile)]).await;
        let (id, mcp) = (&app.id, server.url("/mcp"));
        let (params, expected) = match profile {
            "entra" => (
                json!({"scope": "api://4711/mcp:read"}),
                json!({"aud": "4711", "scp": "mcp:read", "scope": null, "azp": id, "roles": ["admin"], "tid": "acme", "ver": "2.0"}),
            ),
            "auth0" => (
                json!({"audience": "api", "scope": "openid mcp:read"}),
                json!({"aud": ["api", server.url("/userinfo")], "azp": id, "permissions": ["admin"], "org_id": "acme"}),
            ),
            "okta" => (
                USUAL,
                json!({"aud": mcp, "scp": ["mcp:read"], "cid": id, "groups": ["staff"], "uid": "alice", "ver": 1}),
            ),
            "keycloak" => (
                USUAL,
                json!({"azp": id, "realm_access": {"roles": ["admin"]}, "roles": null, "typ": "Bearer"}),
            ),
            "cognito" => (
                USUAL,
                json!({"aud": null, "client_id": id, "cognito:groups": ["staff"], "username": "alice", "token_use": "access"}),
            ),
            "workos" => (USUAL, json!({"aud": mcp, "client_id": id, "org_id": "acme"})),
            _ => (
                USUAL,
                json!({"aud": mcp, "client_id": id, "scope": "mcp:read", "tenant": "acme", "anteroom_aud": null}),
            ),
        };
        let token = decode(&app.sign_in(params).await.ok()["access_token"]);
        assert_eq!(
            (&token.header["typ"], &token.claims["iss"]),
            (&typ, &json!(server.url(issuer_path)))
        );
        assert_has(&token.claims, expected);
    }
}

#[tokio::test]
async fn the_servers_own_routes_work_under_every_profile_and_format() {
    for (profile, format) in TokenProfile::WORDS.iter().flat_map(|it| [(it, "jwt"), (it, "opaque")])
    {
        let (server, app) =
            set_up(&[("OAUTH_TOKEN_PROFILE", profile), ("OAUTH_ACCESS_TOKEN_FORMAT", format)])
                .await;
        let tokens = app.sign_in(json!({"scope": "openid mcp:read"})).await.ok();
        assert_eq!(tokens["access_token"].contains('.'), format == "jwt");
        server.bearing(&tokens["access_token"]).get("/userinfo").await.ok();
        assert_eq!(
            server.call_tool(&tokens["access_token"], "add_note").await.verdict(),
            "token.insufficient_scope"
        );
        assert_eq!(
            server.call_tool(&tokens["id_token"], "whoami").await.verdict(),
            "token.malformed"
        );
        let elsewhere = app.sign_in(json!({"resource": "https://other.test/mcp"})).await;
        assert_eq!(server.whoami(&elsewhere).await.verdict(), "token.audience", "{profile}");

        for tokens in [app.refresh(&tokens, USUAL).await, app.client_credentials(USUAL).await] {
            server.whoami(&tokens).await.ok();
            let described = app.introspect(&tokens["access_token"]).await;
            assert_has(
                &described,
                json!({"active": true, "client_id": app.id, "scope": &tokens["scope"]}),
            );
            assert!(!server.events().await.to_string().contains(&tokens["access_token"][40..]));
            app.revoke(&tokens["access_token"]).await.ok();
            assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
        }
        assert_eq!(
            server.operate("try_mechanism", json!({"kind": "dcr"})).await["succeeded"],
            true
        );
    }
}

#[tokio::test]
async fn a_client_finds_and_uses_every_endpoint_under_the_issuers_path() {
    let profiles = TokenProfile::WORDS.iter().map(|it| ("OAUTH_TOKEN_PROFILE", *it));
    for setting in
        profiles.chain([("ANTEROOM_ISSUER_PATH", "/"), ("ANTEROOM_ISSUER_PATH", "/Realms/dev/")])
    {
        let (server, app) = set_up(&[setting]).await;
        let path_of =
            |url: &Value| url.as_str().unwrap().strip_prefix(&server.issuer).unwrap().to_owned();
        let issuer = server.get("/.well-known/oauth-protected-resource/mcp").await.json["authorization_servers"][0].clone();
        let path = path_of(&issuer).trim_end_matches('/').to_owned();
        let found =
            server.get(&format!("/.well-known/oauth-authorization-server{path}")).await.ok().json;
        assert_eq!(
            server.get(&format!("{path}/.well-known/openid-configuration")).await.json,
            found
        );
        assert_eq!(found["issuer"], issuer);
        assert_eq!(app.authorize(USUAL).await.json["iss"], issuer);

        let at = |name: &str| path_of(&found[name]);
        assert!(server.get(&at("jwks_uri")).await.json["keys"].is_array());
        assert_eq!(
            server.json("POST", &at("registration_endpoint"), &metadata(USUAL)).await.status,
            201
        );
        let page = server.query(&at("authorization_endpoint"), &app.authorization(USUAL)).await;
        assert!(page.form().is_some() || page.header("location").starts_with("/authorize?"));
        assert_eq!(server.get(&at("userinfo_endpoint")).await.verdict(), "token.missing");

        let signer = Arc::new(Signer::es256());
        let keys = json!({"token_endpoint_auth_method": "private_key_jwt", "jwks": signer.jwks(), "grant_types": ["client_credentials"]});
        let robot = server.user_defined(keys).await;
        for aud in [&issuer, &found["token_endpoint"]] {
            let form = merged(
                robot.assertion(&signer, USUAL, json!({"aud": aud})),
                json!({"grant_type": "client_credentials"}),
            );
            let token = json!({"token": &server.post(&at("token_endpoint"), &form).await.ok()["access_token"]});
            assert_eq!(app.post(&at("introspection_endpoint"), token).await.json["active"], true);
        }
        app.post(&at("revocation_endpoint"), json!({"token": "unknown"})).await.ok();
        assert!(
            !server.events().await.to_string().contains("request.misspelled_path"),
            "{setting:?}"
        );
    }
}

#[tokio::test]
async fn an_opaque_token_that_was_changed_is_refused() {
    let (server, app) = set_up(&[("OAUTH_ACCESS_TOKEN_FORMAT", "opaque")]).await;
    let token = app.tokens().await["access_token"].to_owned();
    let report = server.operate("inspect_token", json!({"token": token})).await;
    assert_has(&report, json!({"kind": "access_token", "valid": true}));
    assert_eq!(report["claims"]["roles"], json!(["admin"]));
    for changed in [format!("{}AAAA{}", &token[..60], &token[64..]), token[..20].into()] {
        assert_eq!(server.call_tool(&changed, "whoami").await.verdict(), "token.signature");
    }
}

#[tokio::test]
async fn the_audience_parameter_joins_aud_as_far_as_the_user_was_shown_it() {
    let (server, app) = set_up(&[]).await;
    let (params, mcp) = (json!({"audience": "my-<api>"}), server.url("/mcp"));
    let browser = server.browser();
    browser.approve(browser.authorize(&app.authorization(USUAL)).await).await.ok();
    let page = browser.authorize(&app.authorization(params.clone())).await;
    assert!(page.asks_consent());
    assert_mentions(page.shown(), &["my-<api>"]);

    let tokens = app.redeem(&browser.approve(page).await["code"], json!({"resource": mcp})).await;
    assert_eq!(tokens.claims()["aud"], json!([mcp, "my-<api>"]));
    let wider = app.refresh(&tokens, json!({"audience": "other"})).await;
    assert_eq!(wider.claims()["aud"], json!([mcp, "my-<api>"]));
    assert_mentions(server.explanation("resource.audience_ignored").await.to_string(), &["other"]);
    assert_eq!(app.client_credentials(params).await.claims()["aud"], json!([mcp, "my-<api>"]));
    assert!(
        browser
            .authorize(&app.authorization(json!({"audience": "my-<api>/"})))
            .await
            .asks_consent()
    );

    let both = app.sign_in(json!({"audience": ["a", "b"]})).await.ok();
    assert_eq!(
        app.refresh(&both, json!({"audience": "b"})).await.claims()["aud"],
        json!([mcp, "b"])
    );
}

#[tokio::test]
async fn an_audience_is_held_to_the_rules_of_a_resource() {
    let (_server, app) = set_up(&[]).await;
    for audience in [
        "a\nb",
        "https://rs.test/admin/../public",
        "https://good.test@evil.test/",
        "HTTPS:evil.test",
        "https://\u{430}pple.test",
        "\u{430}pple",
    ] {
        let params = json!({"audience": audience});
        for reply in [app.sign_in(params.clone()).await, app.client_credentials(params).await] {
            assert_eq!(reply.verdict(), "resource.malformed", "{audience}");
        }
    }
}

#[tokio::test]
async fn only_a_confidential_client_may_leave_out_pkce_and_only_if_allowed() {
    let (server, app) = set_up(&[]).await;
    let none = json!({"code_challenge": null, "code_challenge_method": null});
    assert_eq!(app.authorize(none.clone()).await.verdict(), "pkce.missing");
    server
        .operate(
            "apply_remedy",
            json!({"remedy": server.explanation("pkce.missing").await["remedy"]}),
        )
        .await;

    let (code, no_verifier) =
        (app.authorize(none.clone()).await.ok(), json!({"code_verifier": null}));
    assert_eq!(
        app.redeem(&code["code"], USUAL).await.refusal(),
        (400, "invalid_grant", "pkce.mismatch")
    );
    app.redeem(&code["code"], no_verifier.clone()).await.ok();
    assert_eq!(app.redeem(&app.code().await, no_verifier).await.verdict(), "pkce.missing");
    assert_eq!(server.dcr(USUAL).await.authorize(none.clone()).await.verdict(), "pkce.missing");

    let code = app.authorize(none).await.ok();
    server
        .edit(
            &app.id,
            json!({"token_endpoint_auth_method": "none", "grant_types": ["authorization_code"]}),
        )
        .await;
    assert_eq!(
        app.with_secret(None).redeem(&code["code"], json!({"code_verifier": null})).await.refusal(),
        (400, "invalid_grant", "pkce.missing")
    );
}

#[tokio::test]
async fn faults_strike_the_key_set_and_introspection() {
    let (server, app) = set_up(&[]).await;
    let token = json!({"token": &app.tokens().await["access_token"]});
    for name in ["jwks-503", "introspect-503"] {
        server.operate("add_fault", json!({"name": name, "limits": {"times": 1}})).await;
    }
    for reply in [server.get("/jwks").await, app.post("/introspect", token.clone()).await] {
        assert_eq!(reply.refusal(), (503, "temporarily_unavailable", "fault.injected"));
        assert_ne!(reply.header("retry-after"), "");
    }
    assert_eq!(app.post("/introspect", token).await.json["active"], true);

    server.operate("add_fault", json!({"name": "jwks-slow", "limits": {"delay": "1s"}})).await;
    server.get("/jwks").await.ok();
    assert_mentions(server.explanation("fault.injected").await.to_string(), &["jwks-slow"]);
}
