//! RFC 7523 §2.1, for workloads.

use super::*;

const JOB: &str = "repo:acme/app:ref:main";

pub(super) async fn present(
    server: &Driver,
    issuer: &Issuer,
    claims: Value,
    params: Value,
) -> Reply {
    let assertion = issuer.sign(server, USUAL, layered(json!({"sub": JOB}), claims));
    server
        .post("/token", &merged(json!({"grant_type": JWT_BEARER, "assertion": assertion}), params))
        .await
}

pub(super) async fn platform(server: &Driver, entry: Value) -> Issuer {
    Issuer::trusted(
        server,
        layered(json!({"purpose": "workload", "subjects": ["repo:acme/*"]}), entry),
    )
    .await
}

#[tokio::test]
async fn a_workload_needs_no_client_and_may_use_one_jwt_again() {
    let server = Anteroom::start().await;
    let issuer = platform(&server, USUAL).await;
    for aud in [json!(server.issuer), json!([server.url("/token"), "https://other.test"])] {
        let tokens =
            present(&server, &issuer, json!({"aud": aud, "jti": "same"}), USUAL).await.ok();
        assert_has(&tokens.claims(), json!({"sub": JOB, "client_id": JOB, "scope": "mcp:read"}));
        assert_has(&tokens.json, json!({"refresh_token": null}));
        server.whoami(&tokens).await.ok();
    }
    present(&server, &issuer, USUAL, json!({"client_id": "made-up"})).await.ok();
    let app = server.machine().await;
    let wrong = json!({"client_id": app.id, "client_secret": "wrong"});
    assert_eq!(
        present(&server, &issuer, USUAL, wrong).await.verdict(),
        "authentication.wrong_secret"
    );
}

#[tokio::test]
async fn each_fault_of_the_jwt_is_an_invalid_grant() {
    let server = Anteroom::start().await;
    let app = server.machine().await;
    let issuer = platform(&server, json!({"subjects": ["repo:acme/*", "alice", "app_*"]})).await;
    let now = server.clock.now().seconds();
    for (claims, reason) in [
        (json!({"iss": "https://issuer.test/"}), "issuer.untrusted"),
        (json!({"iss": null}), "grant.claims"),
        (json!({"sub": null}), "grant.claims"),
        (json!({"sub": "repo:acme/\n"}), "grant.claims"),
        (json!({"sub": "repo:acme2/app"}), "issuer.rules"),
        (json!({"sub": "alice"}), "grant.subject_taken"),
        (json!({"sub": app.id}), "grant.subject_taken"),
        (json!({"aud": server.url("/mcp")}), "grant.claims"),
        (json!({"aud": null}), "grant.claims"),
        (json!({"exp": now - 120}), "grant.claims"),
        (json!({"exp": null}), "grant.claims"),
        (json!({"nbf": now + 120}), "grant.claims"),
        (json!({"iat": null}), "grant.claims"),
        (json!({"cnf": {"jkt": Signer::es256().jkt()}}), "dpop.missing"),
        (json!({"jti": null}), "grant.claims"),
    ] {
        let reply = present(&server, &issuer, claims.clone(), USUAL).await;
        assert_eq!(reply.refusal(), (400, "invalid_grant", reason), "{claims}");
        assert!(reply.json["sent"].is_string() && reply.json["expected"].is_string());
    }
    assert_eq!(present(&server, &Issuer::new(), USUAL, USUAL).await.verdict(), "issuer.signature");
    for header in [json!({"alg": "none"}), json!({"typ": "dpop+jwt"}), json!({"crit": ["b64"]})] {
        let assertion = json!({"assertion": issuer.sign(&server, header, json!({"sub": JOB}))});
        assert_eq!(
            present(&server, &issuer, USUAL, assertion).await.refusal(),
            (400, "invalid_grant", "grant.malformed")
        );
    }
}

#[tokio::test]
async fn it_reaches_what_is_listed_and_a_remedy_lists_more() {
    let server = Anteroom::start().await;
    let issuer = platform(&server, json!({"resources": [server.url("/mcp")]})).await;
    for (claims, params, error) in [
        (USUAL, json!({"resource": "https://other.test/mcp"}), "invalid_target"),
        (USUAL, json!({"scope": "mcp:write"}), "invalid_scope"),
        (json!({"sub": "repo:other/app"}), USUAL, "invalid_grant"),
    ] {
        let reply = present(&server, &issuer, claims.clone(), params.clone()).await;
        assert_eq!(reply.refusal(), (400, error, "issuer.rules"));
        assert_ne!(mend(&server, "issuer.rules").await["risks"], json!([]));
        present(&server, &issuer, claims, params).await.ok();
    }
    let named = json!({"audience": "https://third.test/mcp"});
    assert_eq!(present(&server, &issuer, USUAL, named).await.verdict(), "issuer.rules");
    present(&server, &issuer, json!({"sub": "*"}), USUAL).await;
    assert_eq!(server.explanation("issuer.rules").await["remedy"], Value::Null);
}

#[tokio::test]
async fn its_tokens_end_with_the_trust_in_it_for_good() {
    let server = Anteroom::start().await;
    let issuer = platform(&server, USUAL).await;
    let tokens = present(&server, &issuer, USUAL, USUAL).await;
    let entry = json!({"issuer": issuer.url, "purpose": "workload", "subjects": ["another"]});
    server.operate("edit_issuer", json!({"entry": entry})).await;
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
    issuer.remove(&server).await;
    platform(&server, USUAL).await;
    assert_eq!(server.whoami(&tokens).await.verdict(), "token.revoked");
    let actions = json!(["issuer.add", "issuer.edit", "issuer.remove", "issuer.add"]);
    assert_eq!(column(&server.audit(&issuer.url).await, "action"), actions);
}

#[tokio::test]
async fn an_audience_takes_the_place_of_the_default_resource() {
    let (server, api) = (Anteroom::start().await, "https://api.test/mcp");
    let issuer = platform(&server, json!({"resources": [api]})).await;
    let tokens = present(&server, &issuer, USUAL, json!({"audience": api})).await.ok();
    assert_eq!(tokens.claims()["aud"], api);
}

#[tokio::test]
async fn credentials_that_a_workload_sends_have_to_be_right() {
    let server = Anteroom::start().await;
    let issuer = platform(&server, USUAL).await;
    let secret_alone = present(&server, &issuer, USUAL, json!({"client_secret": "guess"})).await;
    assert_eq!(&secret_alone["error"], "invalid_client");
    let garbled =
        present(&server.with_header("authorization", "Basic !"), &issuer, USUAL, USUAL).await;
    assert_eq!(garbled.verdict(), "authentication.malformed");
}
