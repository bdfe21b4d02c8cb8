//! Software statements (RFC 7591 §2.3).

use super::*;

async fn publisher(server: &Driver) -> Issuer {
    Issuer::trusted(server, json!({"purpose": "statement"})).await
}

fn stating(server: &Driver, publisher: &Issuer, claims: Value) -> Value {
    let usual = json!({"aud": null, "client_name": "Acme", "redirect_uris": [CALLBACK]});
    json!({"software_statement": publisher.sign(server, USUAL, layered(usual, claims))})
}

#[tokio::test]
async fn a_trusted_statement_beats_the_plain_members_and_verifies_the_client_while_trusted() {
    let server = Anteroom::start().await;
    let publisher = publisher(&server).await;
    let statement = stating(&server, &publisher, USUAL);
    let plain = json!({"client_name": "Other", "redirect_uris": ["https://other.test/cb"], "software_id": "a"});
    let app = server.dcr(merged(plain.clone(), statement.clone())).await;
    let expected = json!({"client_name": "Acme", "redirect_uris": [CALLBACK], "software_id": "a", "verified_publisher": publisher.url});
    assert_has(&app.record, merged(expected.clone(), statement.clone()));
    assert_mentions(app.consent_page(USUAL).await.shown(), &["Verified", &publisher.url]);

    let update = merged(plain, json!({"client_id": app.id, "verified_publisher": publisher.url}));
    assert_has(
        &app.manage("PUT", update.clone()).await.ok().json,
        json!({"verified_publisher": null}),
    );
    assert_has(&app.manage("PUT", merged(update, statement)).await.json, expected);
    publisher.remove(&server).await;
    assert_mentions(app.consent_page(USUAL).await.shown(), &["unverified"]);
}

#[tokio::test]
async fn a_bad_statement_is_ignored_until_some_publisher_is_trusted_and_then_refused() {
    let server = Anteroom::start().await;
    let ignored = server.register(stating(&server, &Issuer::new(), USUAL)).await.ok();
    assert_has(&ignored.json, json!({"client_name": "Example", "software_statement": null}));
    assert_eq!(
        server.explanation("issuer.untrusted").await["remedy"]["label"],
        "Trust this issuer"
    );

    let publisher = publisher(&server).await;
    let with = |claims| stating(&server, &publisher, claims);
    let invalid = "invalid_software_statement";
    for (members, error, reason) in [
        (json!({"software_statement": "a.b.c"}), invalid, "statement.invalid"),
        (json!({"software_statement": {}}), invalid, "statement.invalid"),
        (with(json!({"iss": 1})), invalid, "statement.invalid"),
        (with(json!({"exp": 1})), invalid, "statement.invalid"),
        (stating(&server, &Issuer::new(), USUAL), invalid, "issuer.signature"),
        (
            with(json!({"iss": "https://other.test"})),
            "unapproved_software_statement",
            "issuer.untrusted",
        ),
        (
            with(json!({"redirect_uris": ["javascript:0"]})),
            "invalid_redirect_uri",
            "redirect_uri.unusable",
        ),
    ] {
        assert_eq!(server.register(members).await.refusal(), (400, error, reason));
    }
}

#[tokio::test]
async fn a_copied_statement_verifies_no_other_client() {
    let server = Anteroom::start().await;
    let publisher = publisher(&server).await;
    let unbound = server.dcr(stating(&server, &publisher, json!({"redirect_uris": null}))).await;
    assert_has(&unbound.record, json!({"client_name": "Acme", "verified_publisher": null}));

    let (own, other) = ("https://acme.test/client.json", "https://other.test/client.json");
    let elsewhere = json!({"redirect_uris": [CALLBACK, "https://other.test/cb"]});
    for (url, members, claims, is_verified) in [
        (own, USUAL, USUAL, true),
        (own, elsewhere.clone(), json!({"client_id": own}), true),
        (other, elsewhere, USUAL, false),
        (other, USUAL, json!({"client_id": own}), false),
        (own, USUAL, json!({"exp": 1}), false),
    ] {
        let app =
            server.local(url, merged(stating(&server, &publisher, claims.clone()), members)).await;
        let page = app.consent_page(USUAL).await;
        assert_eq!(
            (page.asks_consent(), page.shown().contains("Verified")),
            (true, is_verified),
            "{url} {claims}"
        );
    }
}

#[tokio::test]
async fn policy_can_demand_one_of_every_client_that_describes_itself() {
    let server = Anteroom::fetching().await;
    let (publisher, earlier) = (publisher(&server).await, server.dcr(USUAL).await);
    let tokens = earlier.tokens().await;
    server.set("OAUTH_REQUIRE_SOFTWARE_STATEMENT", "true").await;
    assert_eq!(
        server.register(USUAL).await.refusal(),
        (400, "unapproved_software_statement", "statement.required")
    );
    assert_eq!(earlier.refresh(&tokens, USUAL).await.verdict(), "statement.required");
    let local = server.local("https://other.test/client.json", USUAL).await;
    assert_eq!(local.begin(USUAL).await.verdict(), "statement.required");
    let inspection =
        server.operate("inspect_document", json!({"subject": {"url": local.id}})).await;
    assert_eq!(inspection["accepted"], false);

    let statement = stating(&server, &publisher, USUAL);
    for app in [
        server.dcr(statement.clone()).await,
        server.cimd(statement),
        server.user_defined(USUAL).await,
    ] {
        app.tokens().await;
    }
}

#[tokio::test]
async fn redirects_verify_no_client_that_can_do_without_them_and_a_harmless_edit_keeps_the_mark() {
    let server = Anteroom::start().await;
    let publisher = Issuer::trusted(&server, json!({"purpose": "statement"})).await;
    let statement = stating(&server, &publisher, USUAL);
    let device = json!({"grant_types": ["authorization_code", DEVICE]});
    let copier = server.dcr(merged(statement.clone(), device)).await;
    assert_has(&copier.record, json!({"verified_publisher": null}));

    let app = server.dcr(statement).await;
    for (draft, mark) in [
        (json!({"post_logout_redirect_uris": [CALLBACK]}), json!(publisher.url)),
        (json!({"redirect_uris": ["https://other.test/cb"]}), Value::Null),
    ] {
        assert_eq!(server.edit(&app.id, draft).await["verified_publisher"], mark);
    }
}
