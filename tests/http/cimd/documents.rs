//! What a client id and its document have to say, and what the client then gets.

use crate::kit::*;

#[tokio::test]
async fn a_url_is_fetched_on_first_use_and_becomes_a_client() {
    let server = Anteroom::fetching().await;
    for name in ["oauth-authorization-server", "openid-configuration"] {
        let discovery = server.get(&format!("/.well-known/{name}")).await;
        assert_eq!(discovery.json["client_id_metadata_document_supported"], true);
    }
    let app = server.cimd(USUAL);
    assert_eq!(server.host.connections(), 0);
    assert_eq!(app.tokens().await.claims()["client_id"], app.id);
    assert_eq!(server.host.connections(), 1);
    assert_has(&server.client(&app.id).await, json!({"kind": "cimd", "local": false}));
}

#[tokio::test]
async fn the_query_is_part_of_the_identity() {
    let server = Anteroom::fetching().await;
    let [one, two] = ["/client.json?tenant=1", "/client.json?tenant=2"]
        .map(|path| server.app(&server.host.serve(path, server.host.document(path, USUAL))));
    let tokens = one.tokens().await;
    server.explanation("client_id.has_query").await;
    assert_eq!(two.refresh(&tokens, USUAL).await.verdict(), "token.other_client");
}

#[tokio::test]
async fn the_document_names_its_url_character_for_character() {
    let server = Anteroom::fetching().await;
    let url = server.host.url("/client.json");
    for named in
        [format!("{url}/"), format!("{url}?"), format!("{url} "), url.replace("app", "APP")]
    {
        server.host.publish(json!({"client_id": named}));
        let reply = server.app(&url).client_credentials(USUAL).await;
        assert_eq!(reply.refusal(), (400, "invalid_client", "metadata.client_id_mismatch"));
        assert_has(&reply.json, json!({"sent": named, "expected": url}));
    }
}

#[tokio::test]
async fn a_malformed_id_is_refused_before_anything_is_looked_up() {
    let server = Anteroom::fetching().await;
    let url = server.host.publish(USUAL);
    for (id, reason) in [
        (server.host.url("/"), "client_id.malformed"),
        (server.host.url("/a/../client.json"), "client_id.malformed"),
        (format!("{url}#part"), "client_id.malformed"),
        (url.replace("//", "//user@"), "client_id.malformed"),
        (url.replace("https", "http"), "client_id.not_https"),
    ] {
        assert_eq!(server.app(&id).begin(USUAL).await.refusal(), (400, "invalid_client", reason));
    }
    server.set("OAUTH_DEFAULT_RESOURCE", &url).await;
    assert_eq!(server.app(&url).begin(USUAL).await.verdict(), "client_id.is_server");
    assert!(server.dns.asked().is_empty());
}

#[tokio::test]
async fn a_document_needs_only_its_id_and_a_redirect_uri() {
    let server = Anteroom::fetching().await;
    let bare =
        json!({"client_name": null, "grant_types": null, "token_endpoint_auth_method": null});
    let app = server.cimd(bare);
    assert_mentions(app.consent_page(USUAL).await.shown(), &["app.test asks for access"]);
    server.explanation("metadata.no_name").await;
    app.tokens().await;
}

#[tokio::test]
async fn other_members_are_accepted_whatever_they_hold() {
    let server = Anteroom::fetching().await;
    let members = json!({
        "client_uri": "https://elsewhere.test/",
        "tos_uri": "not a URL",
        "client_name#fr": "Exemple",
        "x-vendor": {"nested": [1, null]},
    });
    server.cimd(members).tokens().await;
}

#[tokio::test]
async fn a_faulty_document_gets_an_error_page_and_no_redirect() {
    let server = Anteroom::fetching().await;
    let private = json!({"keys": [{"kty": "oct", "k": "AA"}]});
    for (members, reason) in [
        (json!({"client_id": null}), "metadata.client_id_mismatch"),
        (json!({"redirect_uris": null}), "redirect_uri.none"),
        (json!({"redirect_uris": []}), "redirect_uri.none"),
        (json!({"redirect_uris": ["http://app.test/"]}), "redirect_uri.unusable"),
        (json!({"grant_types": ["implicit"]}), "metadata.no_grant"),
        (json!({"client_secret": "published"}), "metadata.secret"),
        (json!({"token_endpoint_auth_method": "client_secret_post"}), "metadata.secret"),
        (json!({"token_endpoint_auth_method": "tls_client_auth"}), "metadata.auth_method"),
        (json!({"jwks": private}), "metadata.keys"),
    ] {
        let id = server.host.publish(members);
        assert_eq!(server.app(&id).begin(USUAL).await.refusal(), (400, "invalid_client", reason));
    }
    assert_eq!(server.client_ids().await, json!([]));
}

#[tokio::test]
async fn a_cimd_client_is_public_and_needs_pkce() {
    let server = Anteroom::fetching().await;
    let app = server.cimd(USUAL);
    assert_eq!(app.sign_in(json!({"code_challenge": null})).await.verdict(), "pkce.missing");
    let reply = app.redeem(&app.code().await, json!({"client_secret": "invented"})).await;
    assert_eq!(reply.refusal(), (400, "invalid_client", "authentication.wrong_method"));
}

#[tokio::test]
async fn scopes_are_the_servers_list_cut_to_the_documents() {
    let server = Anteroom::fetching().await;
    server.set("OAUTH_CIMD_ALLOWED_SCOPES", "mcp:read, mcp:write").await;
    for (declared, granted) in [
        (json!(null), "openid mcp:read mcp:write"),
        (json!("mcp:write"), "mcp:write"),
        (json!("openid mcp:read mcp:admin"), "openid mcp:read"),
    ] {
        server.pass("5m");
        let app = server.cimd(json!({"scope": declared}));
        let tokens = app.sign_in(json!({"scope": "openid mcp:read mcp:write mcp:admin"})).await;
        assert_eq!(&tokens["scope"], granted);
    }
}

#[tokio::test]
async fn a_refresh_token_takes_the_grant_and_offline_access_and_its_absence_is_explained() {
    let server = Anteroom::fetching().await;
    for (members, why_not) in [
        (json!({}), None),
        (json!({"scope": "mcp:read offline_access"}), None),
        (json!({"scope": "mcp:read"}), Some("scope does not list offline_access")),
        (json!({"grant_types": ["authorization_code"]}), Some("does not list refresh_token")),
        (
            json!({"grant_types": null, "scope": "offline_access"}),
            Some("does not list refresh_token"),
        ),
    ] {
        server.pass("5m");
        let app = server.cimd(members);
        let tokens = app.tokens().await;
        match why_not {
            None => drop(app.refresh(&tokens, USUAL).await.ok()),
            Some(why) => {
                assert_has(&tokens.json, json!({"refresh_token": null}));
                assert_mentions(&tokens["refresh_token_withheld"], &[why]);
            }
        }
    }
}

#[tokio::test]
async fn inspecting_lists_every_problem_with_its_path_and_records_nothing() {
    let server = Anteroom::fetching().await;
    let url = server.host.publish(json!({
        "client_id": "https://app.test/other.json",
        "client_secret": "published",
        "redirect_uris": ["file:///callback", 7],
        "grant_types": "authorization_code",
    }));
    let inspection = server.operate("inspect_document", json!({"subject": {"url": url}})).await;
    let checks = inspection["checks"].as_array().unwrap().iter();
    let failed = checks.filter(|check| check["verdict"] == "failed");
    assert_eq!(
        failed.map(|check| &check["explanation"]["path"]).collect::<Vec<_>>(),
        [
            "$.client_id",
            "$.client_secret",
            "$.grant_types",
            "$.redirect_uris[1]",
            "$.redirect_uris[0]"
        ]
    );
    assert_eq!(server.operate("list_documents", USUAL).await, json!([]));
}
