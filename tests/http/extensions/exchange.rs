//! RFC 8693.

use super::workload::{platform, present};
use super::*;

const FIRST: &str = "https://first.test/mcp";

async fn mcp_server(server: &Driver, draft: Value) -> App {
    let usual =
        json!({"grant_types": [EXCHANGE, "client_credentials"], "scope": "mcp:read mcp:write"});
    server.user_defined(merged(usual, draft)).await
}

pub(super) async fn exchange(app: &App, tokens: &Reply, params: Value) -> Reply {
    let usual = json!({
        "grant_type": EXCHANGE,
        "subject_token": &tokens["access_token"],
        "subject_token_type": token_type("access_token"),
    });
    app.post("/token", merged(usual, params)).await
}

#[tokio::test]
async fn a_server_acts_for_its_user_with_no_more_and_for_no_longer() {
    let server = Anteroom::start().await;
    let (first, second) =
        (mcp_server(&server, json!({"resource": FIRST})).await, mcp_server(&server, USUAL).await);
    let received = server
        .dcr(USUAL)
        .await
        .sign_in(json!({"resource": FIRST, "scope": "openid mcp:read"}))
        .await;
    server.pass("10m");
    let once = exchange(&first, &received, json!({"resource": server.url("/mcp")})).await.ok();
    assert_has(
        &once.json,
        json!({"issued_token_type": token_type("access_token"), "token_type": "Bearer", "scope": "mcp:read", "refresh_token": null}),
    );
    assert_has(
        &once.claims(),
        json!({"sub": "alice", "client_id": first.id, "act": {"sub": first.id}, "exp": received.claims()["exp"]}),
    );
    server.whoami(&once).await.ok();

    let twice = exchange(&second, &once, json!({"audience": ["a", "b"]})).await.ok();
    assert_has(
        &twice.claims(),
        json!({"aud": ["a", "b"], "act": {"sub": second.id, "act": {"sub": first.id}}}),
    );
    let mut tokens = twice;
    for _ in 0..3 {
        tokens = exchange(&second, &tokens, USUAL).await.ok();
    }
    assert_eq!(exchange(&second, &tokens, USUAL).await.verdict(), "exchange.token");
}

#[tokio::test]
async fn each_bad_request_is_refused_by_name() {
    let server = Anteroom::start().await;
    let (app, user) =
        (mcp_server(&server, json!({"resource": FIRST})).await, server.dcr(USUAL).await);
    let received = user.sign_in(json!({"resource": FIRST, "scope": "openid mcp:read"})).await;
    let (token, access) = (&received["access_token"], token_type("access_token"));
    for (params, error, reason) in [
        (json!({"subject_token": null}), "invalid_request", "request.missing_parameter"),
        (json!({"subject_token_type": null}), "invalid_request", "request.missing_parameter"),
        (json!({"actor_token": token}), "invalid_request", "request.missing_parameter"),
        (json!({"actor_token_type": access}), "invalid_request", "request.missing_parameter"),
        (
            json!({"subject_token_type": token_type("id_token")}),
            "invalid_request",
            "exchange.request",
        ),
        (
            json!({"requested_token_type": token_type("refresh_token")}),
            "invalid_request",
            "exchange.request",
        ),
        (json!({"subject_token": &received["id_token"]}), "invalid_request", "exchange.token"),
        (json!({"subject_token": &received["refresh_token"]}), "invalid_request", "exchange.token"),
        (
            json!({"actor_token": token, "actor_token_type": access}),
            "invalid_request",
            "exchange.token",
        ),
        (
            json!({"subject_token": &user.tokens().await["access_token"]}),
            "invalid_request",
            "exchange.not_meant",
        ),
        (json!({"scope": "mcp:write"}), "invalid_scope", "scope.widened"),
        (json!({"resource": "mcp"}), "invalid_target", "resource.malformed"),
    ] {
        assert_eq!(
            exchange(&app, &received, params.clone()).await.refusal(),
            (400, error, reason),
            "{params}"
        );
    }
    let scopeless = user.sign_in(json!({"resource": FIRST, "scope": "openid"})).await;
    assert_has(&exchange(&app, &scopeless, USUAL).await.ok().claims(), json!({"scope": null}));
    server.pass("15m");
    assert_eq!(exchange(&app, &received, USUAL).await.verdict(), "exchange.token");
}

#[tokio::test]
async fn only_a_confidential_user_defined_client_that_was_given_the_grant_has_it() {
    let server = Anteroom::fetching().await;
    let asking = json!({"grant_types": ["authorization_code", EXCHANGE]});
    let secret = json!({"token_endpoint_auth_method": "client_secret_basic"});
    let dcr = server.dcr(merged(asking.clone(), secret)).await;
    let tokens = dcr.tokens().await;
    for app in [&dcr, &server.cimd(asking.clone()), &server.machine().await] {
        assert_eq!(
            exchange(app, &tokens, USUAL).await.refusal(),
            (400, "unauthorized_client", "grant_type.not_allowed")
        );
    }
    assert_mentions(
        server.refused("edit_client", json!({"client_id": dcr.id, "draft": asking})).await,
        &["promote"],
    );
    assert_mentions(
        server.refused("add_client", json!({"draft": metadata(asking)})).await,
        &["public client"],
    );
}

#[tokio::test]
async fn may_act_names_the_only_actor() {
    let server = Anteroom::start().await;
    let (app, other) = (mcp_server(&server, USUAL).await, mcp_server(&server, USUAL).await);
    let draft = json!({"claims": {"may_act": {"sub": app.id}}});
    server.operate("set_claims", json!({"owner": {"user": "alice"}, "draft": draft})).await;
    let received = server.dcr(USUAL).await.tokens().await;
    assert_eq!(exchange(&other, &received, USUAL).await.verdict(), "exchange.not_meant");
    let own = app.client_credentials(USUAL).await;
    let actor = json!({"actor_token": &own["access_token"], "actor_token_type": token_type("access_token")});
    assert_eq!(exchange(&app, &received, actor).await.claims()["act"], json!({"sub": app.id}));
}

#[tokio::test]
async fn an_exchanged_token_ends_with_anything_that_it_came_from() {
    let server = Anteroom::start().await;
    for end in ["token", "grant", "client", "machine", "actor", "issuer"] {
        let (app, user, machine) =
            (mcp_server(&server, USUAL).await, server.dcr(USUAL).await, server.machine().await);
        let issuer = platform(&server, USUAL).await;
        let received = match end {
            "machine" => machine.client_credentials(USUAL).await,
            "issuer" => present(&server, &issuer, USUAL, USUAL).await,
            _ => user.tokens().await,
        };
        let once = exchange(&app, &received, USUAL).await;
        let twice = exchange(&mcp_server(&server, USUAL).await, &once, USUAL).await;
        assert_eq!(twice.claims()["sub"], received.claims()["sub"]);
        server.whoami(&twice).await.ok();
        match end {
            "token" => drop(user.revoke(&received["access_token"]).await),
            "grant" => drop(user.revoke(&received["refresh_token"]).await),
            "client" => server.change(&user.id, "disable").await,
            "machine" => server.change(&machine.id, "disable").await,
            "actor" => server.change(&app.id, "disable").await,
            _ => issuer.remove(&server).await,
        }
        assert_eq!(server.whoami(&twice).await.verdict(), "token.revoked", "{end}");
    }
}

#[tokio::test]
async fn an_exchange_never_drops_a_binding() {
    let (server, users_key, own_key) = (Anteroom::start().await, Signer::es256(), Signer::es256());
    let user = server.dcr(USUAL).await;
    let code = user.authorize(json!({"resource": FIRST})).await;
    let received = users_key.proving(&user).redeem(&code["code"], USUAL).await;
    let (audience, other) =
        (mcp_server(&server, json!({"resource": FIRST})).await, mcp_server(&server, USUAL).await);
    assert_eq!(
        exchange(&audience, &received, USUAL).await.refusal(),
        (400, "invalid_request", "dpop.missing")
    );
    assert_eq!(
        exchange(&own_key.proving(&other), &received, USUAL).await.verdict(),
        "dpop.other_key"
    );
    let moved = exchange(&own_key.proving(&audience), &received, USUAL).await;
    assert_eq!(moved.claims()["cnf"]["jkt"], own_key.jkt());
}

#[tokio::test]
async fn a_clients_own_token_is_no_exception_and_an_actors_grant_counts() {
    let server = Anteroom::start().await;
    let grants = [EXCHANGE, "authorization_code", "refresh_token"];
    let app = mcp_server(&server, json!({"resource": FIRST, "grant_types": grants})).await;
    let own = app.sign_in(json!({"resource": "https://other.test/a"})).await;
    assert_eq!(exchange(&app, &own, USUAL).await.verdict(), "exchange.not_meant");

    let received = server.dcr(USUAL).await.sign_in(json!({"resource": FIRST})).await;
    let actor = json!({"actor_token": &own["access_token"], "actor_token_type": token_type("access_token")});
    let exchanged = exchange(&app, &received, actor).await;
    server.whoami(&exchanged).await.ok();
    app.revoke(&own["refresh_token"]).await.ok();
    assert_eq!(server.whoami(&exchanged).await.verdict(), "token.revoked");
}

#[tokio::test]
async fn the_claims_are_the_subject_tokens_whatever_its_user_has_gained() {
    let server = Anteroom::with(&[("OAUTH_TOKEN_PROFILE", "okta")]).await;
    let give = async |claims: Value| {
        let draft = json!({"owner": {"user": "alice"}, "draft": {"claims": claims}});
        server.operate("set_claims", draft).await
    };
    give(json!({"roles": ["viewer"]})).await;
    let (app, received) =
        (mcp_server(&server, USUAL).await, server.dcr(USUAL).await.tokens().await);
    give(json!({"roles": ["admin"], "tenant": "acme"})).await;
    assert_has(
        &exchange(&app, &received, USUAL).await.ok().claims(),
        json!({"roles": ["viewer"], "tenant": null, "uid": "alice"}),
    );

    let machines = server.machine().await.client_credentials(USUAL).await;
    assert_has(&exchange(&app, &machines, USUAL).await.ok().claims(), json!({"uid": null}));
}
