//! The Identity Assertion JWT Authorization Grant, in both roles.

use super::*;

struct Enterprise {
    server: Anteroom,
    issuer: Issuer,
    app: App,
}

impl Enterprise {
    async fn start(entry: Value) -> Self {
        let server = Anteroom::fetching().await;
        let issuer = Issuer::trusted(&server, merged(json!({"purpose": "id-jag"}), entry)).await;
        let app = server
            .user_defined(json!({"grant_types": [JWT_BEARER], "scope": "mcp:read mcp:write"}))
            .await;
        Self { server, issuer, app }
    }

    fn grant(&self, claims: Value) -> String {
        grant(&self.issuer, &self.app, claims)
    }

    async fn redeem(&self, claims: Value, params: Value) -> Reply {
        redeem(&self.app, &self.grant(claims), params).await
    }
}

pub(super) fn grant(issuer: &Issuer, app: &App, claims: Value) -> String {
    let usual = json!({"sub": "U019", "client_id": app.id, "resource": app.server.url("/mcp"), "scope": "mcp:read"});
    issuer.sign(&app.server, json!({"typ": "oauth-id-jag+jwt"}), layered(usual, claims))
}

async fn redeem(app: &App, grant: &str, params: Value) -> Reply {
    app.post("/token", merged(json!({"grant_type": JWT_BEARER, "assertion": grant}), params)).await
}

#[tokio::test]
async fn a_grant_gives_one_token_for_its_resource_which_ends_with_its_client_or_issuer() {
    let it = Enterprise::start(USUAL).await;
    let profiles = &it.server.discovery().await["authorization_grant_profiles_supported"];
    assert_eq!(*profiles, json!(["urn:ietf:params:oauth:grant-profile:id-jag"]));
    let grant = it.grant(USUAL);
    assert_eq!(
        winners(&["grant.replayed"], async || redeem(&it.app, &grant, USUAL).await).await,
        1
    );

    let (foreign, alices) =
        (it.redeem(USUAL, USUAL).await, it.redeem(json!({"sub": "alice"}), USUAL).await);
    for (tokens, sub) in [(&foreign, "U019"), (&alices, "alice")] {
        assert_has(
            &tokens.claims(),
            json!({"sub": sub, "client_id": it.app.id, "aud": it.server.url("/mcp")}),
        );
        assert_has(&tokens.json, json!({"scope": "mcp:read", "refresh_token": null}));
        it.server.whoami(tokens).await.ok();
    }
    for action in ["disable", "enable"] {
        it.server.change(&it.app.id, action).await;
    }
    let later = it.redeem(json!({"sub": "alice"}), USUAL).await.ok();
    for tokens in [foreign, alices] {
        assert_eq!(it.server.whoami(&tokens).await.verdict(), "token.revoked");
    }
    it.issuer.remove(&it.server).await;
    assert_eq!(it.server.whoami(&later).await.verdict(), "token.revoked");
}

#[tokio::test]
async fn each_fault_of_a_grant_is_refused_by_name() {
    let rules =
        json!({"subjects": ["U*"], "resources": ["https://rs.test/a", "https://rs.test/b"]});
    let it = Enterprise::start(rules).await;
    let (issuer, now) = (&it.server.issuer, it.server.clock.now().seconds());
    let usual = |claims| layered(json!({"resource": "https://rs.test/a"}), claims);
    for (claims, error, reason) in [
        (json!({"iss": "https://other.test"}), "invalid_grant", "issuer.untrusted"),
        (json!({"aud": it.server.url("/token")}), "invalid_grant", "grant.claims"),
        (json!({"aud": [issuer, "https://other.test"]}), "invalid_grant", "grant.claims"),
        (json!({"client_id": "another"}), "invalid_grant", "grant.claims"),
        (json!({"exp": now - 120}), "invalid_grant", "grant.claims"),
        (json!({"exp": now + 200_000}), "invalid_grant", "grant.claims"),
        (json!({"resource": 1}), "invalid_grant", "grant.claims"),
        (json!({"scope": ["mcp:read"]}), "invalid_grant", "grant.claims"),
        (json!({"cnf": {"x5t#S256": "a"}}), "invalid_grant", "grant.claims"),
        (json!({"resource": "https://rs.test/c"}), "invalid_grant", "issuer.rules"),
        (json!({"sub": "alice"}), "access_denied", "issuer.rules"),
    ] {
        assert_eq!(
            it.redeem(usual(claims.clone()), USUAL).await.refusal(),
            (400, error, reason),
            "{claims}"
        );
    }
    it.redeem(usual(json!({"aud": [issuer]})), USUAL).await.ok();
    let wider = it.redeem(usual(USUAL), json!({"resource": "https://rs.test/b"})).await;
    assert_eq!(wider.refusal(), (400, "invalid_target", "resource.not_granted"));
}

#[tokio::test]
async fn neither_kind_of_jwt_passes_for_the_other() {
    let it = Enterprise::start(USUAL).await;
    let untyped = it.issuer.key.sign(USUAL, &decode(&it.grant(USUAL)).claims);
    let reply = redeem(&it.app, &untyped, USUAL).await;
    assert_eq!(reply.refusal(), (400, "invalid_grant", "issuer.untrusted"));
    assert_mentions(&reply["fix"], &["oauth-id-jag+jwt"]);
    let it = Enterprise::start(json!({"purpose": "workload", "subjects": ["*"]})).await;
    assert_eq!(it.redeem(USUAL, USUAL).await.verdict(), "issuer.untrusted");
}

#[tokio::test]
async fn scopes_only_narrow() {
    let it = Enterprise::start(json!({"scope": "mcp:read mcp:admin"})).await;
    for (held, asked, expected) in [
        (Some("mcp:read mcp:write mcp:admin"), None, Ok(Some("mcp:read"))),
        (Some("mcp:read"), Some("mcp:read mcp:write"), Ok(Some("mcp:read"))),
        (None, None, Ok(Some("mcp:read"))),
        (Some("openid"), None, Ok(None)),
        (Some("mcp:read"), Some("mcp:write"), Err("invalid_scope")),
        (Some("mcp:admin"), None, Err("invalid_scope")),
        (Some("mcp:write"), None, Err("access_denied")),
    ] {
        let reply = it.redeem(json!({"scope": held}), json!({"scope": asked})).await;
        let outcome = reply.json["error"].as_str().map_or(Ok(reply.json["scope"].as_str()), Err);
        assert_eq!(outcome, expected, "{held:?} {asked:?}");
    }
}

#[tokio::test]
async fn a_public_client_needs_a_document_or_the_grants_key() {
    let (it, key) = (Enterprise::start(USUAL).await, Signer::es256());
    let members = json!({"grant_types": [JWT_BEARER], "redirect_uris": null});
    let cimd = it.server.cimd(members.clone());
    redeem(&cimd, &it.grant(json!({"client_id": cimd.id})), USUAL).await.ok();
    it.server.explanation("grant.public_client").await;

    let dcr = it.server.dcr(members).await;
    let reply = redeem(&dcr, &it.grant(json!({"client_id": dcr.id})), USUAL).await;
    assert_eq!(reply.refusal(), (400, "invalid_client", "grant.public_client"));
    let bound = it.grant(json!({"client_id": dcr.id, "cnf": {"jkt": key.jkt()}}));
    assert_eq!(
        redeem(&Signer::es256().proving(&dcr), &bound, USUAL).await.verdict(),
        "dpop.other_key"
    );
    assert_eq!(&redeem(&key.proving(&dcr), &bound, USUAL).await["token_type"], "DPoP");
}

async fn signed_in(server: &Driver) -> (App, Reply) {
    let grants =
        json!({"grant_types": ["authorization_code", "refresh_token", EXCHANGE, JWT_BEARER]});
    let app = server.user_defined(grants).await;
    let tokens = app.sign_in(json!({"scope": "openid"})).await.ok();
    (app, tokens)
}

async fn ask_for_grant(app: &App, tokens: &Reply, params: Value) -> Reply {
    let usual = json!({
        "grant_type": EXCHANGE,
        "requested_token_type": token_type("id-jag"),
        "subject_token": &tokens["id_token"],
        "subject_token_type": token_type("id_token"),
        "audience": app.server.issuer,
    });
    app.post("/token", merged(usual, params)).await
}

#[tokio::test]
async fn as_the_identity_provider_it_issues_a_grant_that_it_redeems_only_once_trusted() {
    let server = Anteroom::start().await;
    let (app, tokens) = signed_in(&server).await;
    let asked = json!({"resource": "HTTPS://RS.test/mcp/", "scope": "mcp:read their:own"});
    let by_refresh = json!({"subject_token": &tokens["refresh_token"], "subject_token_type": token_type("refresh_token")});
    for subject in [USUAL, by_refresh] {
        let issued = ask_for_grant(&app, &tokens, merged(asked.clone(), subject)).await.ok();
        assert_has(
            &issued.json,
            json!({"issued_token_type": token_type("id-jag"), "token_type": "N_A", "refresh_token": null}),
        );
        assert_has(
            &decode(&issued["access_token"]).header,
            json!({"typ": "oauth-id-jag+jwt", "alg": "RS256"}),
        );
        assert_has(
            &issued.claims(),
            merged(
                asked.clone(),
                json!({"sub": "alice", "aud": server.issuer, "client_id": app.id}),
            ),
        );
    }

    let grant = ask_for_grant(&app, &tokens, asked).await;
    assert_eq!(server.whoami(&grant).await.verdict(), "token.malformed");
    let as_id_token =
        ask_for_grant(&app, &tokens, json!({"subject_token": &grant["access_token"]})).await;
    assert_eq!(as_id_token.verdict(), "exchange.token");
    assert_eq!(redeem(&app, &grant["access_token"], USUAL).await.verdict(), "issuer.untrusted");
    mend(&server, "issuer.untrusted").await;
    assert_eq!(&redeem(&app, &grant["access_token"], USUAL).await["scope"], "mcp:read");
}

#[tokio::test]
async fn as_the_identity_provider_it_refuses_each_bad_request_by_name() {
    let server = Anteroom::start().await;
    let ((app, tokens), (_, anothers)) = (signed_in(&server).await, signed_in(&server).await);
    let elsewhere = json!({"audience": "https://as.test"});
    for (params, error, reason) in [
        (json!({"subject_token": &tokens["access_token"]}), "invalid_request", "exchange.token"),
        (json!({"subject_token": &anothers["id_token"]}), "invalid_request", "exchange.token"),
        (
            json!({"subject_token_type": token_type("access_token")}),
            "invalid_request",
            "exchange.request",
        ),
        (
            json!({"audience": [server.issuer, "https://as.test"]}),
            "invalid_request",
            "request.repeated_parameter",
        ),
        (json!({"audience": null}), "invalid_request", "request.missing_parameter"),
        (json!({"resource": "mcp"}), "invalid_target", "resource.malformed"),
        (elsewhere.clone(), "invalid_target", "exchange.audience"),
    ] {
        assert_eq!(ask_for_grant(&app, &tokens, params).await.refusal(), (400, error, reason));
    }
    assert_eq!(
        &ask_for_grant(&app.with_secret(None), &tokens, USUAL).await["error"],
        "invalid_client"
    );
    mend(&server, "exchange.audience").await;
    for params in [elsewhere, USUAL] {
        ask_for_grant(&app, &tokens, params).await.ok();
    }

    server.pass("15m");
    assert_eq!(ask_for_grant(&app, &tokens, USUAL).await.verdict(), "exchange.token");
    let refreshed = app.refresh(&tokens, USUAL).await;
    app.revoke(&refreshed["refresh_token"]).await;
    assert_eq!(ask_for_grant(&app, &refreshed, USUAL).await.verdict(), "exchange.token");
}

#[tokio::test]
async fn the_grant_that_an_id_jag_gave_keeps_no_id_token_alive() {
    let server = Anteroom::start().await;
    server
        .operate("add_issuer", json!({"entry": {"issuer": server.issuer, "purpose": "id-jag"}}))
        .await;
    let (app, tokens) = signed_in(&server).await;
    redeem(&app, &ask_for_grant(&app, &tokens, USUAL).await["access_token"], USUAL).await.ok();
    app.revoke(&tokens["refresh_token"]).await.ok();
    assert_eq!(ask_for_grant(&app, &tokens, USUAL).await.verdict(), "exchange.token");
}

#[tokio::test]
async fn no_foreign_subject_is_a_users_id() {
    let company = Enterprise::start(USUAL).await;
    let subject = json!({"owner": {"user": "alice"}, "draft": {"subject": "auth0|1"}});
    company.server.operate("set_claims", subject).await;
    assert_eq!(
        company.redeem(json!({"sub": "alice"}), USUAL).await.verdict(),
        "grant.subject_taken"
    );
}

#[tokio::test]
async fn a_refresh_token_gives_a_grant_only_as_it_would_give_an_id_token() {
    let server = Anteroom::start().await;
    let (app, tokens) = signed_in(&server).await;
    let ask = async |holding: &Reply| {
        let subject = json!({"subject_token": &holding["refresh_token"], "subject_token_type": token_type("refresh_token")});
        ask_for_grant(&app, &tokens, subject).await
    };
    assert_mentions(&ask(&app.tokens().await).await["error_description"], &["openid"]);

    let latest = app.refresh(&tokens, USUAL).await.ok();
    server.pass("1m");
    ask(&latest).await.ok();
    assert_eq!(ask(&tokens).await.verdict(), "exchange.token");
    assert_eq!(app.refresh(&latest, USUAL).await.verdict(), "refresh_token.unknown");
}

#[tokio::test]
async fn under_the_entra_profile_another_servers_scope_stays_as_it_is() {
    let server = Anteroom::with(&[("OAUTH_TOKEN_PROFILE", "entra")]).await;
    let (app, tokens) = signed_in(&server).await;
    let issued = ask_for_grant(&app, &tokens, json!({"scope": "api://theirs/read"})).await.ok();
    assert_eq!(issued.claims()["scope"], "api://theirs/read");
}

#[tokio::test]
async fn of_a_grants_resources_only_those_that_its_issuer_may_name_count() {
    let (allowed, other) = ("https://allowed.test/mcp", "https://other.test/mcp");
    let it = Enterprise::start(json!({"resources": [allowed]})).await;
    let both = json!({"resource": [other, allowed]});
    for params in [USUAL, json!({"resource": allowed})] {
        assert_eq!(it.redeem(both.clone(), params).await.ok().claims()["aud"], allowed);
    }
    assert_eq!(it.redeem(both, json!({"resource": other})).await.verdict(), "issuer.rules");
}

#[tokio::test]
async fn an_exchanged_token_ends_with_the_trust_in_its_actors_issuer() {
    let it = Enterprise::start(USUAL).await;
    it.server.edit(&it.app.id, json!({"grant_types": [JWT_BEARER, EXCHANGE]})).await;
    let (actor, received) =
        (it.redeem(USUAL, USUAL).await, it.server.dcr(USUAL).await.tokens().await);
    let acting = json!({"actor_token": &actor["access_token"], "actor_token_type": token_type("access_token")});
    let exchanged = exchange::exchange(&it.app, &received, acting).await.ok();
    it.server.whoami(&exchanged).await.ok();
    it.issuer.remove(&it.server).await;
    assert_eq!(it.server.whoami(&exchanged).await.verdict(), "token.revoked");
}

#[tokio::test]
async fn an_id_token_is_kept_alive_by_no_other_users_sign_in_and_by_no_later_one() {
    let server = Anteroom::auto_approving().await;
    let (app, alices) = signed_in(&server).await;
    app.sign_in(json!({"scope": "openid", "login_hint": "bob"})).await.ok();
    app.revoke(&alices["refresh_token"]).await.ok();
    server.pass("2s");
    let later = app.sign_in(json!({"scope": "openid"})).await.ok();
    assert_mentions(
        &ask_for_grant(&app, &alices, USUAL).await["error_description"],
        &["has ended"],
    );
    ask_for_grant(&app, &later, USUAL).await.ok();
}

#[tokio::test]
async fn its_own_id_jag_passes_for_no_id_token() {
    let server = Anteroom::start().await;
    let (app, tokens) = signed_in(&server).await;
    let id_jag = ask_for_grant(&app, &tokens, USUAL).await.ok();
    let again =
        ask_for_grant(&app, &tokens, json!({"subject_token": &id_jag["access_token"]})).await;
    assert_mentions(&again["error_description"], &["is an ID-JAG"]);
}
