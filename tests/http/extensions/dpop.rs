//! RFC 9449.

use super::*;

async fn bound_tokens(app: &App, key: &Signer, params: Value) -> Reply {
    key.proving(app).redeem(&app.authorize(params).await["code"], USUAL).await.ok()
}

async fn whoami(server: &Driver, key: &Signer, tokens: &Reply, claims: Value) -> Reply {
    key.holding(server, "/mcp", &tokens["access_token"], claims).call("whoami").await
}

#[tokio::test]
async fn a_token_is_bound_to_a_key_of_any_type() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    for key in [Signer::es256(), Signer::rs256(), Signer::ed_dsa()] {
        let tokens = bound_tokens(&app, &key, json!({"scope": "openid mcp:read"})).await;
        let (token, cnf) = (&tokens["access_token"], json!({"jkt": key.jkt()}));
        assert_eq!((&tokens["token_type"], &tokens.claims()["cnf"]), ("DPoP", &cnf));
        assert_has(&app.introspect(token).await, json!({"token_type": "DPoP", "cnf": cnf}));
        whoami(&server, &key, &tokens, USUAL).await.ok();
        key.holding(&server, "/userinfo", token, USUAL).post("/userinfo", &USUAL).await.ok();
        assert_eq!(
            server.bearing(token).get("/userinfo").await.refusal(),
            (401, "invalid_token", "dpop.scheme")
        );
    }
}

#[tokio::test]
async fn each_fault_of_a_proof_is_refused_by_name_at_both_servers() {
    let (server, key) = (Anteroom::start().await, Signer::es256());
    let app = server.machine().await;
    let token = key.proving(&app).client_credentials(USUAL).await["access_token"].to_owned();
    let (now, private) = (server.clock.now().seconds(), merged(key.jwk(), json!({"d": "AA"})));
    for (header, claims, reason) in [
        (json!({"typ": "JWT"}), USUAL, "dpop.malformed"),
        (json!({"alg": "none"}), USUAL, "dpop.malformed"),
        (json!({"alg": "HS256"}), USUAL, "dpop.malformed"),
        (json!({"crit": ["exp"]}), USUAL, "dpop.malformed"),
        (json!({"jwk": null}), USUAL, "dpop.malformed"),
        (json!({"jwk": private}), USUAL, "dpop.malformed"),
        (json!({"alg": "ES384"}), USUAL, "dpop.signature"),
        (USUAL, json!({"jti": null}), "dpop.claims"),
        (USUAL, json!({"htm": "post"}), "dpop.claims"),
        (USUAL, json!({"htu": server.url("/revoke")}), "dpop.claims"),
        (USUAL, json!({"htu": null}), "dpop.claims"),
        (USUAL, json!({"iat": now - 400}), "dpop.claims"),
        (USUAL, json!({"iat": now + 400}), "dpop.claims"),
        (USUAL, json!({"iat": now.to_string()}), "dpop.claims"),
    ] {
        let claims = layered(json!({"ath": hash(&token)}), claims);
        let sending = |path| {
            server.with_header("dpop", &key.proof(&server, path, header.clone(), claims.clone()))
        };
        let reply = app.at(&sending("/token")).client_credentials(USUAL).await;
        assert_eq!(reply.refusal(), (400, "invalid_dpop_proof", reason), "{header} {claims}");
        assert!(reply.json["sent"].is_string() && reply.json["expected"].is_string());
        let reply = sending("/mcp")
            .with_header("authorization", &format!("DPoP {token}"))
            .call("whoami")
            .await;
        assert_eq!(reply.refusal(), (401, "invalid_dpop_proof", reason), "{header} {claims}");
        assert!(reply.header("www-authenticate").starts_with(r#"DPoP error="invalid_dpop_proof""#));
    }
    assert_eq!(
        key.proving(&key.proving(&app)).client_credentials(USUAL).await.verdict(),
        "dpop.malformed"
    );
    let replaying = key.proving(&app);
    assert_eq!(
        winners(&["dpop.replayed"], async || replaying.client_credentials(USUAL).await).await,
        1
    );
}

#[tokio::test]
async fn htu_is_the_public_address_in_any_spelling_and_never_what_host_says() {
    let (server, key) = (Anteroom::start().await, Signer::es256());
    let app = server.machine().await;
    let ask = async |server: &Driver, htu: String| {
        let proof = key.proof(server, "", USUAL, json!({"htu": htu}));
        app.at(&server.with_header("dpop", &proof)).client_credentials(USUAL).await
    };
    ask(&server, format!("HTTP://LOCALHOST:{}/a/../%74oken?b#c", server.port)).await.ok();
    let elsewhere = server.with_header("host", "localhost:1");
    assert_eq!(ask(&elsewhere, "http://localhost:1/token".into()).await.verdict(), "dpop.claims");
}

#[tokio::test]
async fn a_resource_takes_a_bound_token_only_with_its_keys_proof_for_that_token() {
    let (server, key) = (Anteroom::start().await, Signer::es256());
    let app = server.dcr(USUAL).await;
    let (tokens, unbound) = (bound_tokens(&app, &key, USUAL).await, app.tokens().await);
    let no_proof =
        server.with_header("authorization", &format!("DPoP {}", &tokens["access_token"]));
    let used = key.holding(&server, "/mcp", &tokens["access_token"], USUAL);
    used.call("whoami").await.ok();
    for (reply, error, reason) in [
        (server.whoami(&tokens).await, "invalid_token", "dpop.scheme"),
        (whoami(&server, &key, &unbound, USUAL).await, "invalid_token", "dpop.scheme"),
        (
            whoami(&server, &Signer::es256(), &tokens, USUAL).await,
            "invalid_token",
            "dpop.other_key",
        ),
        (
            whoami(&server, &key, &tokens, json!({"ath": null})).await,
            "invalid_dpop_proof",
            "dpop.claims",
        ),
        (
            whoami(&server, &key, &tokens, json!({"ath": hash("a")})).await,
            "invalid_dpop_proof",
            "dpop.claims",
        ),
        (no_proof.call("whoami").await, "invalid_dpop_proof", "dpop.missing"),
        (used.call("whoami").await, "invalid_dpop_proof", "dpop.replayed"),
    ] {
        assert_eq!(reply.refusal(), (401, error, reason));
    }

    let events = server.events().await;
    let decoded = &events.as_array().unwrap().last().unwrap()["request"]["decoded"][0];
    assert_eq!((&decoded["in"], &decoded["claims"]["htm"]), (&json!("DPoP"), &json!("POST")));
    assert!(!events.to_string().contains("eyJ"));
}

#[tokio::test]
async fn only_a_public_clients_refresh_token_is_bound_even_within_the_grace() {
    let (server, key, other) = (Anteroom::start().await, Signer::es256(), Signer::es256());
    let public = server.dcr(USUAL).await;
    let first = bound_tokens(&public, &key, USUAL).await;
    let second = key.proving(&public).refresh(&first, USUAL).await.ok();
    for wait in ["0s", "1m"] {
        server.pass(wait);
        assert_eq!(
            public.refresh(&first, USUAL).await.refusal(),
            (400, "invalid_grant", "dpop.missing")
        );
        assert_eq!(other.proving(&public).refresh(&first, USUAL).await.verdict(), "dpop.other_key");
    }
    key.proving(&public).refresh(&second, USUAL).await.ok();

    let confidential = server.user_defined(USUAL).await;
    let tokens = bound_tokens(&confidential, &key, USUAL).await;
    let moved = other.proving(&confidential).refresh(&tokens, USUAL).await;
    assert_eq!(moved.claims()["cnf"]["jkt"], other.jkt());
}

#[tokio::test]
async fn a_thief_cannot_bind_a_bearer_refresh_token_out_of_its_owners_reach() {
    let (server, thief) = (Anteroom::start().await, Signer::es256());
    let app = server.dcr(USUAL).await;
    for wait in ["0s", "1m"] {
        let stolen = app.tokens().await;
        let bound = thief.proving(&app).refresh(&stolen, USUAL).await.ok();
        assert_eq!(app.refresh(&bound, USUAL).await.verdict(), "dpop.missing");
        server.pass(wait);
        assert_eq!(app.refresh(&stolen, USUAL).await.verdict(), "refresh_token.replayed");
        let later = thief.proving(&app).refresh(&bound, USUAL).await;
        assert_eq!(later.verdict(), "refresh_token.unknown");
    }

    let stolen = app.tokens().await;
    let owners = app.refresh(&stolen, USUAL).await.ok();
    thief.proving(&app).refresh(&stolen, USUAL).await.ok();
    app.refresh(&owners, USUAL).await.ok();
}

#[tokio::test]
async fn a_code_is_bound_by_dpop_jkt_or_by_the_proof_of_its_push() {
    let (server, key, other) = (Anteroom::start().await, Signer::es256(), Signer::es256());
    let app = server.dcr(USUAL).await;
    let push = async |params| {
        let pushing = server.with_header("dpop", &key.proof(&server, "/par", USUAL, USUAL));
        app.at(&pushing).post("/par", app.authorization(params)).await
    };
    let pushed = app.authorize(json!({"request_uri": &push(USUAL).await["request_uri"]})).await;
    for redirect in [app.authorize(json!({"dpop_jkt": key.jkt()})).await, pushed] {
        assert_eq!(app.redeem(&redirect["code"], USUAL).await.verdict(), "dpop.missing");
        assert_eq!(
            other.proving(&app).redeem(&redirect["code"], USUAL).await.verdict(),
            "dpop.other_key"
        );
        key.proving(&app).redeem(&redirect["code"], USUAL).await.ok();
    }
    assert_eq!(
        push(json!({"dpop_jkt": other.jkt()})).await.refusal(),
        (400, "invalid_dpop_proof", "dpop.other_key")
    );
    assert_eq!(
        app.authorize(json!({"dpop_jkt": "short"})).await.verdict(),
        "request.bad_parameter"
    );
}

#[tokio::test]
async fn a_nonce_is_asked_for_before_anything_is_spent_and_is_no_refusal() {
    let (server, key) = (Anteroom::with(&[("OAUTH_DPOP_NONCE", "true")]).await, Signer::es256());
    let app = server.dcr(USUAL).await;
    let code = app.code().await;
    let asked = key.proving(&app).redeem(&code, USUAL).await;
    assert_eq!(asked.refusal(), (400, "use_dpop_nonce", "dpop.nonce"));
    let nonce = json!({"nonce": asked.header("dpop-nonce")});
    let proof = key.proof(&server, "/token", USUAL, nonce.clone());
    let tokens = app.at(&server.with_header("dpop", &proof)).redeem(&code, USUAL).await.ok();

    let asked = whoami(&server, &key, &tokens, nonce).await;
    assert_eq!(asked.refusal(), (401, "use_dpop_nonce", "dpop.nonce"));
    assert_mentions(asked.header("www-authenticate"), &[r#"DPoP error="use_dpop_nonce""#, "algs="]);
    let nonce = json!({"nonce": asked.header("dpop-nonce")});
    for (wait, verdict) in [("0s", OK), ("4m", OK), ("7m", "dpop.nonce")] {
        server.pass(wait);
        assert_eq!(whoami(&server, &key, &tokens, nonce.clone()).await.verdict(), verdict);
    }
    assert_eq!(server.operate("list_refusals", json!({"query": {}})).await, json!([]));
}

#[tokio::test]
async fn dpop_bound_access_tokens_is_honoured_for_each_kind_of_client() {
    let (server, key) = (Anteroom::fetching().await, Signer::es256());
    for &kind in Kind::ALL {
        let app = server.client_of(kind, json!({"dpop_bound_access_tokens": true})).await;
        assert_eq!(app.sign_in(USUAL).await.refusal(), (400, "invalid_dpop_proof", "dpop.missing"));
        bound_tokens(&app, &key, USUAL).await;
    }
    assert_eq!(
        server.register(json!({"dpop_bound_access_tokens": 1})).await.verdict(),
        "metadata.wrong_type"
    );
}

#[tokio::test]
async fn the_setting_decides_what_is_advertised_and_taken() {
    let (server, key) = (Anteroom::start().await, Signer::es256());
    let app = server.dcr(USUAL).await;
    let (bound, unbound) = (bound_tokens(&app, &key, USUAL).await, app.tokens().await);
    let resource = async || server.get("/.well-known/oauth-protected-resource/mcp").await.json;
    assert!(server.call("whoami").await.header("www-authenticate").starts_with("Bearer "));

    server.set("OAUTH_DPOP", "required").await;
    assert_eq!(resource().await["dpop_bound_access_tokens_required"], true);
    assert!(server.call("whoami").await.header("www-authenticate").starts_with("DPoP "));
    assert_eq!(server.whoami(&unbound).await.verdict(), "dpop.scheme");
    assert_eq!(app.sign_in(USUAL).await.verdict(), "dpop.missing");

    server.set("OAUTH_DPOP", "off").await;
    for metadata in [resource().await, server.discovery().await] {
        assert_has(&metadata, json!({"dpop_signing_alg_values_supported": null}));
    }
    assert_eq!(&bound_tokens(&app, &key, USUAL).await["token_type"], "Bearer");
    assert_eq!(server.whoami(&bound).await.verdict(), "dpop.off");
    mend(&server, "dpop.off").await;
    whoami(&server, &key, &bound, USUAL).await.ok();
}

#[tokio::test]
async fn a_gateway_checks_the_proof_and_keeps_it_from_its_server() {
    let (server, host, key) = (Anteroom::start().await, Host::http().await, Signer::es256());
    let url = host.serve("/mcp", Response::json(&json!({}))).replace("app.test", "127.0.0.1");
    server.operate("add_gateway", json!({"gateway": {"name": "files", "url": url}})).await;
    let path = "/gateway/files";
    let app = server.machine().await;
    let tokens = key.proving(&app).client_credentials(json!({"resource": server.url(path)})).await;
    let token = &tokens["access_token"];
    assert_eq!(server.bearing(token).json("POST", path, &USUAL).await.verdict(), "dpop.scheme");
    key.holding(&server, path, token, USUAL).json("POST", path, &USUAL).await.ok();
    assert_eq!(
        host.requests().iter().map(|head| head.contains("dpop")).collect::<Vec<_>>(),
        [false]
    );
}
