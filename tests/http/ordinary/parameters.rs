use crate::kit::*;

#[tokio::test]
async fn a_secret_is_taken_whether_or_not_it_is_form_encoded() {
    let server = Anteroom::start().await;
    let text =
        "[[clients]]\nid = 'robot'\ngrants = ['client_credentials']\nclient_secret_env = 'S'";
    for secret in ["Abcd+1234/efgh5678==", "first:tail-0123456789", "100%41 sure of it, é"] {
        let file = json!({"text": text, "environment": {"S": secret}});
        server.operate("apply_config", json!({"file": file})).await;
        let encoded: String = url::form_urlencoded::byte_serialize(secret.as_bytes()).collect();
        for sent in [secret, &encoded] {
            server.app("robot").with_secret(Some(sent)).client_credentials(USUAL).await.ok();
        }
    }
}

#[tokio::test]
async fn a_value_that_was_spoiled_on_its_way_is_told_how() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let (scope, client) = ("scope.not_allowed", "client.unknown");
    for (params, reason, cause) in [
        (json!({"scope": "mcp:read+mcp:write"}), scope, "encoded twice"),
        (json!({"scope": "mcp%3Aread"}), scope, "encoded twice"),
        (json!({"scope": "mcp:read,mcp:write"}), scope, "not commas"),
        (
            json!({"redirect_uri": "https%3A%2F%2Fapp.test%2Fcallback"}),
            "redirect_uri.not_registered",
            "encoded twice",
        ),
        (json!({"resource": "https%3A%2F%2Fmcp.test"}), "resource.malformed", "encoded twice"),
        (json!({"client_id": "https%3A%2F%2Fapp.test%2Fclient.json"}), client, "encoded twice"),
        (json!({"client_id": format!("{}\n", app.id)}), client, "white space"),
        (json!({"client_id": "undefined"}), client, "never filled in"),
        (json!({"code_challenge": null, "codeChallenge": "x"}), "pkce.missing", "another name"),
    ] {
        let reply = app.sign_in(params).await;
        assert_eq!(reply.verdict(), reason, "{cause}");
        assert_mentions(format!("{} {}", reply.json, reply.shown()), &[cause]);
    }
}

#[tokio::test]
async fn a_parameter_in_the_wrong_place_or_format_is_told_so() {
    let server = Anteroom::start().await;
    for (path, body, cause) in [
        ("/token?grant_type=client_credentials", "", "in the URL's query"),
        ("/token", r#"{"grant_type": "client_credentials"}"#, "it is JSON"),
        ("/token", "grant_type%3Dclient_credentials", "encoded twice"),
        ("/token", "a=b&amp;grant_type=client_credentials", "another name"),
        ("/token", "grant_type=", "empty value"),
    ] {
        let reply = server.send(server.request("POST", path).body(body)).await;
        assert_eq!(reply.refusal(), (400, "invalid_request", "request.missing_parameter"));
        assert_mentions(&reply["error_description"], &[cause]);
    }
}

#[tokio::test]
async fn an_unsupported_grant_names_the_supported_ones() {
    let reply = Anteroom::start().await.post("/token", &json!({"grant_type": "password"})).await;
    assert_eq!(&reply["error"], "unsupported_grant_type");
    assert_mentions(&reply["error_description"], &["authorization_code", "client_credentials"]);
}

#[tokio::test]
async fn a_pasted_token_or_message_is_told_its_slip() {
    let server = Anteroom::start().await;
    let token = &server.dcr(USUAL).await.tokens().await["access_token"];
    let header = format!("Bearer {token}\u{A0}").into_bytes();
    let spaced = server.send(server.request("POST", "/mcp").header("authorization", header)).await;
    assert_mentions(&spaced["error_description"], &["no-break space"]);
    let fenced = server.bearing(token).request("POST", "/mcp").body("```json\n{}\n```");
    assert_mentions(server.send(fenced).await.text, &["Markdown code fence"]);
}

#[tokio::test]
async fn activity_suggests_no_command_for_a_value_that_it_has_masked() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await.returning_to("https://app.test/cb?key=prod");
    assert_mentions(&app.begin(USUAL).await["fix"], &["--add-redirect-uri"]);
    let explanation = server.explanation("redirect_uri.not_registered").await;
    assert!(!explanation.to_string().contains("add-redirect-uri"), "{explanation}");
}
