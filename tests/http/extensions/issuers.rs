//! The list of trusted issuers, and their keys.

use super::workload::{platform, present};
use super::*;

#[tokio::test]
async fn nothing_is_fetched_until_the_issuer_is_trusted_and_then_its_keys_are_discovered() {
    let server = Anteroom::fetching().await;
    let issuer = Issuer { url: server.host.url("/tenant"), ..Issuer::new() };
    let jwks_uri = server.host.serve("/keys", Response::json(&issuer.key.jwks()));
    let publish = |named: &str| {
        let metadata = Response::json(&json!({"issuer": named, "jwks_uri": jwks_uri}));
        server.host.serve("/.well-known/oauth-authorization-server/tenant", metadata);
    };
    assert_eq!(present(&server, &issuer, USUAL, USUAL).await.verdict(), "issuer.untrusted");
    assert_eq!(server.host.connections(), 0);
    assert!(!server.discovery().await.to_string().contains(JWT_BEARER));

    let command = format!(
        "anteroom issuer add {} --for workload --subject repo:acme/app:ref:main",
        issuer.url
    );
    assert_eq!(mend(&server, "issuer.untrusted").await["command"], command);
    assert!(server.discovery().await.to_string().contains(JWT_BEARER));
    publish("https://other.test");
    assert_eq!(
        present(&server, &issuer, USUAL, USUAL).await.refusal(),
        (400, "invalid_grant", "issuer.keys")
    );
    publish(&issuer.url);
    present(&server, &issuer, USUAL, USUAL).await.ok();
    let fetches = server.host.requests().len();
    present(&server, &issuer, USUAL, USUAL).await.ok();
    assert_eq!(server.host.requests().len(), fetches);

    let rotated = Issuer { key: Signer::es256(), url: issuer.url.clone() };
    server.host.serve("/keys", Response::json(&rotated.key.jwks()));
    present(&server, &rotated, USUAL, USUAL).await.ok();
}

#[tokio::test]
async fn an_issuers_keys_are_fetched_under_the_rules_for_any_fetch() {
    let server = Anteroom::start().await;
    let issuer = Issuer { url: server.host.url(""), ..Issuer::new() };
    platform(&server, json!({"issuer": issuer.url, "jwks": null})).await;
    assert_eq!(present(&server, &issuer, USUAL, USUAL).await.verdict(), "fetch.special_address");
    assert_eq!(
        present(&server.tunnelled(), &issuer, USUAL, USUAL).await.status_and_verdict(),
        (503, "issuer.keys")
    );
    assert_eq!(server.host.connections(), 0);
}

#[tokio::test]
async fn a_bad_entry_names_its_cause() {
    let server = Anteroom::start().await;
    let usual = json!({"issuer": "https://issuer.test", "purpose": "workload", "subjects": ["a"]});
    for (entry, cause) in [
        (json!({"subjects": []}), "needs a subject"),
        (json!({"issuer": "issuer.test"}), "cannot be discovered"),
        (json!({"issuer": " "}), "one line"),
        (json!({"purpose": "statement"}), "do not apply"),
        (json!({"resources": ["mcp"]}), "not an absolute URI"),
        (json!({"jwks": {"kty": "EC"}}), "not a JWK set"),
        (json!({"jwks": {"keys": [{"kty": "oct", "k": "AA"}]}}), "only public keys"),
        (json!({"jwks": {"keys": [{"kty": "EC"}]}}), "can verify"),
        (json!({"jwks": {"keys": [{"kty": "EC"}]}}), "needs a crv"),
        (json!({"jwks": {"keys": [{"kty": "ec"}]}}), "not exactly RSA, EC or OKP"),
        (json!({"jwks": {"keys": [{"kty": "RSA", "use": "enc"}]}}), "use other than sig"),
    ] {
        assert_mentions(
            server.refused("add_issuer", json!({"entry": merged(usual.clone(), entry)})).await,
            &[cause],
        );
    }
}

#[tokio::test]
async fn the_command_line_the_config_file_and_backups_all_have_the_list() {
    let folder = Folder::new().await;
    folder.write("keys.json", Signer::es256().jwks().to_string());
    let add = "issuer add https://issuer.test --for";
    folder
        .text(&format!(
            "{add} workload --jwks keys.json --subject a,b --resource https://rs.test/mcp"
        ))
        .await;
    folder.text(&format!("{add} workload --subject c* --scope mcp:write")).await;
    folder.text(&format!("{add} statement")).await;
    let listed = folder.json("issuer list").await;
    assert_has(&listed[1], json!({"subjects": ["a,b", "c*"], "scope": "mcp:read mcp:write"}));

    let flags = "--grant device_code --grant token-exchange --require-dpop --require-par --resource https://rs.test/mcp --post-logout-redirect-uri https://app.test/bye";
    let client = folder.json(&format!("client add --name A {flags}")).await;
    assert_has(
        &client,
        json!({"grant_types": [DEVICE, EXCHANGE], "dpop_bound_access_tokens": true}),
    );
    let exported = folder.text("config export").await;
    let copy = Folder::new().await;
    copy.write("a.toml", &exported);
    copy.text("config apply a.toml").await;
    assert_eq!(
        (copy.json("issuer list").await, copy.text("config export").await),
        (listed.clone(), exported)
    );

    folder.text("backup copy.db").await;
    folder.text("issuer remove https://issuer.test").await;
    assert_mentions(
        folder.fails("issuer remove https://issuer.test").await,
        &["no trusted issuer"],
    );
    folder.text("restore copy.db").await;
    assert_eq!(folder.json("issuer list").await, listed);
}
