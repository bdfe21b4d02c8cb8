//! `private_key_jwt`, for all three kinds of client.

use std::sync::Arc;

use crate::kit::*;

fn confidential(signer: &Signer) -> Value {
    json!({"token_endpoint_auth_method": "private_key_jwt", "jwks": signer.jwks()})
}

fn either_way(signer: &Signer) -> Value {
    let methods = json!({"token_endpoint_auth_methods_supported": ["none", "private_key_jwt"]});
    merged(confidential(signer), methods)
}

async fn machine(server: &Anteroom, keys: Value) -> App {
    server.user_defined(merged(keys, json!({"grant_types": ["client_credentials"]}))).await
}

#[tokio::test]
async fn each_kind_authenticates_with_its_own_key_and_in_no_other_way() {
    let server = Anteroom::fetching().await;
    server.set("OAUTH_CIMD_ALLOW_CONFIDENTIAL", "true").await;
    let signers = [Signer::rs256(), Signer::es256(), Signer::ed_dsa()].map(Arc::new);
    for (&kind, signer) in Kind::ALL.iter().zip(&signers) {
        let app = server.client_of(kind, confidential(signer)).await;
        let code = app.code().await;
        for (caller, reason) in [
            (app.clone(), "authentication.missing"),
            (app.with_secret(Some("invented")), "authentication.wrong_method"),
            (app.signing(&Signer::es256().into()), "assertion.signature"),
        ] {
            assert_eq!(caller.redeem(&code, USUAL).await.verdict(), reason, "{kind}");
        }
        let app = app.signing(signer);
        let tokens = app.redeem(&code, json!({"client_id": null})).await.ok();
        app.refresh(&tokens, USUAL).await.ok();
        assert_eq!(app.introspect(&tokens["access_token"]).await["active"], true);
    }
}

#[tokio::test]
async fn the_claims_name_this_client_this_server_and_this_moment() {
    let (server, signer) = (Anteroom::start().await, Signer::es256());
    let app = machine(&server, confidential(&signer)).await;
    let (now, refused) = (server.clock.now().seconds(), "assertion.claims");
    for (claims, verdict) in [
        (json!({"aud": server.url("/token")}), OK),
        (json!({"aud": [server.issuer, "https://other.test"]}), OK),
        (json!({"iat": now + 30, "nbf": now + 30}), OK),
        (json!({"jti": null}), OK),
        (json!({"iss": "another"}), refused),
        (json!({"sub": "another"}), refused),
        (json!({"aud": "https://other.test/token"}), refused),
        (json!({"aud": null}), refused),
        (json!({"exp": null}), refused),
        (json!({"exp": now - 61}), refused),
        (json!({"exp": now + 2 * 86_400}), refused),
        (json!({"nbf": now + 3600}), refused),
    ] {
        let reply = app.client_credentials(app.assertion(&signer, USUAL, claims.clone())).await;
        assert_eq!(reply.verdict(), verdict, "{claims}");
    }

    server.set("OAUTH_STRICT_ASSERTION_AUDIENCE", "true").await;
    for (path, verdict) in [("", OK), ("/token", refused)] {
        let assertion = app.assertion(&signer, USUAL, json!({"aud": server.url(path)}));
        assert_eq!(app.client_credentials(assertion).await.verdict(), verdict);
    }
}

#[tokio::test]
async fn the_header_is_that_of_a_client_assertion() {
    let (server, signer) = (Anteroom::start().await, Signer::es256());
    let app = machine(&server, confidential(&signer)).await;
    for (header, verdict) in [
        (json!({"typ": "client-authentication+jwt"}), OK),
        (json!({"typ": "JWT", "kid": null}), OK),
        (json!({"typ": "at+jwt"}), "assertion.malformed"),
        (json!({"alg": "none"}), "assertion.malformed"),
        (json!({"alg": "HS256"}), "assertion.malformed"),
        (json!({"crit": ["b64"]}), "assertion.malformed"),
        (json!({"alg": "RS256"}), "assertion.signature"),
        (json!({"kid": "another"}), "assertion.signature"),
    ] {
        let reply = app.client_credentials(app.assertion(&signer, header.clone(), USUAL)).await;
        assert_eq!(reply.verdict(), verdict, "{header}");
    }
}

#[tokio::test]
async fn an_assertion_is_used_once_at_any_endpoint_with_or_without_a_jti() {
    let (server, signer) = (Anteroom::start().await, Signer::es256());
    let app = machine(&server, confidential(&signer)).await;
    for jti in [json!("one"), json!(null)] {
        let assertion = app.assertion(&signer, USUAL, json!({"jti": jti}));
        app.client_credentials(assertion.clone()).await.ok();
        let again = app.client_credentials(assertion.clone()).await;
        assert_eq!(again.refusal(), (400, "invalid_client", "assertion.replayed"));
        let elsewhere = app.post("/revoke", merged(assertion, json!({"token": "any"}))).await;
        assert_eq!(elsewhere.verdict(), "assertion.replayed");
    }

    let other = machine(&server, confidential(&signer)).await;
    other.client_credentials(other.assertion(&signer, USUAL, json!({"jti": "one"}))).await.ok();
}

#[tokio::test]
async fn published_keys_are_cached_and_a_new_key_is_looked_for_but_not_at_a_strangers_pace() {
    let server = Anteroom::fetching().await;
    let [old, new, forged] = [(); 3].map(|()| Arc::new(Signer::es256()));
    let publish = |signer: &Signer| server.host.serve("/jwks", Response::json(&signer.jwks()));
    let keys = json!({"token_endpoint_auth_method": "private_key_jwt", "jwks_uri": publish(&old)});
    let app = machine(&server, keys).await;
    let ask = async |signer| app.signing(signer).client_credentials(USUAL).await;

    assert_eq!([ask(&old).await.status, ask(&old).await.status], [200; 2]);
    assert_eq!(server.host.connections(), 1);
    publish(&new);
    assert_eq!(ask(&new).await.status, 200);
    for signer in [&old, &forged, &forged] {
        assert_eq!(ask(signer).await.verdict(), "assertion.signature");
    }
    assert_eq!(server.host.connections(), 2);
}

#[tokio::test]
async fn keys_are_fetched_under_the_rules_for_documents() {
    let (server, signer) = (Anteroom::fetching().await, Arc::new(Signer::es256()));
    let good = server.host.serve("/jwks", Response::json(&signer.jwks()));
    let moved = Response::json(&USUAL).status(302).header("location", &good);
    let vast = merged(signer.jwks(), json!({"padding": "x".repeat(64 * 1024)}));
    for (jwks_uri, reason) in [
        (good.replace("app.test", "127.0.0.1"), "fetch.special_address"),
        (good.replace("https", "http"), "fetch.scheme"),
        (server.host.serve("/moved", moved), "fetch.redirect"),
        (server.host.serve("/vast", Response::json(&vast)), "fetch.too_large"),
        (server.host.serve("/other", Response::json(&json!({}))), "metadata.keys"),
    ] {
        let keys = json!({"token_endpoint_auth_method": "private_key_jwt", "jwks_uri": jwks_uri});
        let reply = server.dcr(keys).await.signing(&signer).sign_in(USUAL).await;
        assert_eq!(reply.refusal(), (400, "invalid_client", reason));
    }
    assert_eq!(server.host.connections(), 3);
}

#[tokio::test]
async fn a_document_that_offers_both_methods_is_held_to_an_assertion_once_it_sends_one() {
    let (server, signer) = (Anteroom::fetching().await, Arc::new(Signer::es256()));
    let public = server.cimd(either_way(&signer));
    let signing = public.signing(&signer);
    let forged = public.signing(&Signer::es256().into());
    assert_eq!(forged.sign_in(USUAL).await.verdict(), "assertion.signature");

    let unsigned = public.refresh(&public.tokens().await, USUAL).await.ok();
    for tokens in [signing.tokens().await, signing.refresh(&unsigned, USUAL).await.ok()] {
        assert_eq!(public.refresh(&tokens, USUAL).await.verdict(), "assertion.required");
        signing.refresh(&tokens, USUAL).await.ok();
    }
}

#[tokio::test]
async fn allowing_confidential_documents_admits_them_and_makes_an_offer_binding() {
    let (server, signer) = (Anteroom::fetching().await, Arc::new(Signer::es256()));
    let only = server.cimd(confidential(&signer));
    let both = server.local("https://both.test/client.json", either_way(&signer)).await;
    let page = only.begin(USUAL).await;
    assert_eq!(page.verdict(), "metadata.auth_method");
    assert_mentions(&page["fix"], &["setting set OAUTH_CIMD_ALLOW_CONFIDENTIAL true"]);

    server.set("OAUTH_CIMD_ALLOW_CONFIDENTIAL", "true").await;
    for app in [only, both] {
        assert_eq!(app.sign_in(USUAL).await.verdict(), "authentication.missing");
        app.signing(&signer).tokens().await;
    }
}

#[tokio::test]
async fn a_client_that_offers_no_assertion_may_send_none() {
    let (server, signer) = (Anteroom::fetching().await, Arc::new(Signer::es256()));
    let app = server.cimd(json!({"jwks": signer.jwks()})).signing(&signer);
    assert_eq!(app.sign_in(USUAL).await.verdict(), "authentication.wrong_method");
}

#[tokio::test]
async fn keys_that_are_out_of_reach_for_a_while_are_a_503_behind_a_tunnel_too() {
    let (server, signer) = (Anteroom::fetching().await, Arc::new(Signer::es256()));
    server.dns.script("down.test", [dns::Answer::ServerFailure]);
    let failing = server.host.serve("/jwks", Response::json(&USUAL).status(502));
    for (jwks_uri, cause) in [(&*failing, "fetch.status"), ("https://down.test/jwks", "fetch.dns")]
    {
        let keys = json!({"token_endpoint_auth_method": "private_key_jwt", "jwks_uri": jwks_uri});
        let app = machine(&server, keys).await.signing(&signer);
        for (caller, reason) in [(server.clone(), cause), (server.tunnelled(), "fetch.withheld")] {
            let reply = app.at(&caller).client_credentials(USUAL).await;
            assert_eq!(reply.refusal(), (503, "temporarily_unavailable", reason));
        }
    }
}
