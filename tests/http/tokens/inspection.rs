//! Introspection and revocation.

use crate::kit::*;

#[tokio::test]
async fn a_confidential_user_defined_client_introspects_any_token_and_others_only_their_own() {
    let server = Anteroom::fetching().await;
    let owner = server.dcr(USUAL).await;
    let tokens = owner.tokens().await;
    for (caller, sees) in [
        (owner.clone(), true),
        (server.user_defined(USUAL).await, true),
        (server.client_of(Kind::UserDefined, USUAL).await, false),
        (server.dcr(json!({"token_endpoint_auth_method": null})).await, false),
        (server.cimd(USUAL), false),
    ] {
        for token in [&tokens["access_token"], &tokens["refresh_token"]] {
            let answer = caller.introspect(token).await;
            if sees {
                assert_has(&answer, json!({"active": true, "sub": "alice", "client_id": owner.id}))
            } else {
                assert_eq!(answer, json!({"active": false}), "{}", caller.id)
            }
        }
    }
}

#[tokio::test]
async fn introspection_needs_a_caller_and_says_nothing_of_a_dead_token() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    let tokens = app.tokens().await;
    let asked = json!({"token": &tokens["access_token"]});
    let anonymous = server.post("/introspect", &asked).await;
    let without_secret = app.with_secret(None).post("/introspect", asked).await;
    for reply in [anonymous, without_secret] {
        assert_eq!(reply.refusal(), (401, "invalid_client", "authentication.missing"));
    }

    let successor = app.refresh(&tokens, USUAL).await;
    server.pass("1m");
    for dead in ["guess", &tokens["refresh_token"]] {
        assert_eq!(app.introspect(dead).await, json!({"active": false}));
    }
    app.refresh(&successor, USUAL).await.ok();
}

#[tokio::test]
async fn revoking_an_access_token_ends_it_alone_and_a_refresh_token_the_grant() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let first = app.tokens().await;
    let wrong_hint = json!({"token": &first["access_token"], "token_type_hint": "refresh_token"});
    app.post("/revoke", wrong_hint).await.ok();
    assert_eq!(server.whoami(&first).await.verdict(), "token.revoked");

    let second = app.refresh(&first, USUAL).await;
    server.whoami(&second).await.ok();
    app.revoke(&second["refresh_token"]).await.ok();
    assert_eq!(server.whoami(&second).await.verdict(), "token.revoked");
    assert_eq!(app.refresh(&second, USUAL).await.verdict(), "refresh_token.unknown");
    for dead in ["guess", &first["access_token"], &second["refresh_token"]] {
        assert_eq!(app.revoke(dead).await.status, 200);
    }
}

#[tokio::test]
async fn no_client_revokes_anothers_token() {
    let server = Anteroom::start().await;
    let (tokens, other) = (server.dcr(USUAL).await.tokens().await, server.machine().await);
    for token in [&tokens["access_token"], &tokens["refresh_token"]] {
        assert_eq!(
            other.revoke(token).await.refusal(),
            (400, "invalid_grant", "token.other_client")
        );
    }
    server.whoami(&tokens).await.ok();
}
