//! RFC 9126, and the response mode `form_post`.

use super::*;

async fn push(app: &App, params: Value) -> Reply {
    app.post("/par", app.authorization(params)).await
}

fn visit(app: &App, pushed: &Reply) -> Value {
    json!({"client_id": app.id, "request_uri": &pushed["request_uri"]})
}

#[tokio::test]
async fn only_the_pushed_parameters_count_and_only_once() {
    let server = Anteroom::fetching().await;
    for &kind in Kind::ALL {
        let app = server.client_of(kind, USUAL).await;
        let pushed = push(&app, json!({"state": "pushed"})).await;
        assert_eq!((pushed.status, &pushed.json["expires_in"]), (201, &json!(90)));
        let query = merged(
            visit(&app, &pushed),
            json!({"state": "other", "redirect_uri": "https://other.test/"}),
        );

        let (first, second) = (server.browser(), server.browser());
        let pages = (first.authorize(&query).await, second.authorize(&query).await);
        let redirect = first.approve(pages.0).await;
        assert!(
            redirect.header("location").starts_with(CALLBACK) && &redirect["state"] == "pushed"
        );
        assert_eq!(
            second.approve(pages.1).await.refusal(),
            (400, "invalid_request_uri", "par.request_uri")
        );
        assert_eq!(first.authorize(&query).await.verdict(), "par.request_uri");
        app.redeem(&redirect["code"], USUAL).await.ok();
    }
}

#[tokio::test]
async fn a_push_is_judged_as_an_authorization_request_is_and_answered_in_json() {
    let server = Anteroom::start().await;
    let app = server.user_defined(USUAL).await;
    assert_eq!(
        push(&app.with_secret(Some("wrong")), USUAL).await.refusal(),
        (401, "invalid_client", "authentication.wrong_secret")
    );
    for (params, error, reason) in [
        (json!({"request_uri": "urn:example"}), "invalid_request", "par.nested"),
        (
            json!({"redirect_uri": "https://other.test/"}),
            "invalid_request",
            "redirect_uri.not_registered",
        ),
        (json!({"code_challenge": null}), "invalid_request", "pkce.missing"),
        (json!({"scope": "mcp:admin"}), "invalid_scope", "scope.not_allowed"),
    ] {
        assert_eq!(push(&app, params).await.refusal(), (400, error, reason));
    }
    assert_eq!(server.get("/par").await.status_and_verdict(), (405, "request.method"));

    let signer = Signer::es256();
    let keys = json!({"token_endpoint_auth_method": "private_key_jwt", "jwks": signer.jwks()});
    let app = server.user_defined(keys).await;
    for path in ["", "/token", "/par"] {
        push(&app, app.assertion(&signer, USUAL, json!({"aud": server.url(path)}))).await.ok();
    }
}

#[tokio::test]
async fn a_request_uri_is_one_clients_for_a_moment_under_the_present_policy() {
    let server = Anteroom::start().await;
    let (app, other) = (server.user_defined(USUAL).await, server.dcr(USUAL).await);
    let pushed = push(&app, json!({"scope": "mcp:read"})).await;
    assert_eq!(
        server.browser().authorize(&visit(&other, &pushed)).await.verdict(),
        "par.request_uri"
    );
    server.edit(&app.id, json!({"scope": "mcp:write"})).await;
    assert_eq!(app.authorize(visit(&app, &pushed)).await.verdict(), "scope.not_allowed");
    server.pass("90s");
    assert_eq!(app.authorize(visit(&app, &pushed)).await.verdict(), "par.request_uri");
}

#[tokio::test]
async fn the_server_or_the_client_can_demand_it() {
    let server = Anteroom::start().await;
    let demanding = server.dcr(json!({"require_pushed_authorization_requests": true})).await;
    assert_eq!(
        demanding.authorize(USUAL).await.refusal(),
        (303, "invalid_request", "par.required")
    );
    server.set("OAUTH_REQUIRE_PAR", "true").await;
    assert_eq!(server.discovery().await["require_pushed_authorization_requests"], true);
    let app = server.dcr(USUAL).await;
    assert_eq!(app.authorize(USUAL).await.verdict(), "par.required");
    app.sign_in(visit(&app, &push(&app, USUAL).await)).await.ok();
}

#[tokio::test]
async fn a_form_carries_codes_errors_and_faults_and_escapes_each_value() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"redirect_uris": [CALLBACK, "cursor://app/callback"]})).await;
    let posted =
        async |params| app.authorize(merged(json!({"response_mode": "form_post"}), params)).await;
    let field = |page: &Reply, name: &str| {
        page.between(&format!(r#"name="{name}" value=""#), "\"").map(str::to_owned)
    };

    let page = posted(json!({"state": "\"><b>"})).await;
    assert_eq!(
        (page.status, page.form(), page.header("cache-control")),
        (200, Some(CALLBACK), "no-store")
    );
    assert_eq!(field(&page, "state").unwrap(), "&#34;&#62;&#60;b&#62;");
    assert_eq!(field(&page, "iss").unwrap(), server.issuer);
    app.redeem(&field(&page, "code").unwrap(), USUAL).await.ok();

    assert_eq!(
        field(&posted(json!({"scope": "mcp:admin"})).await, "error").unwrap(),
        "invalid_scope"
    );
    server.operate("add_fault", json!({"name": "no-iss", "limits": {}})).await;
    assert_eq!(field(&posted(USUAL).await, "iss"), None);
    let to_app = posted(json!({"redirect_uri": "cursor://app/callback"})).await;
    assert_eq!(to_app.refusal(), (303, "invalid_request", "request.bad_parameter"));
}
