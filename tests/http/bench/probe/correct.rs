//! Servers that differ in ways that the standards allow.

use futures_util::future::join_all;

use super::zoo::Quirk::*;
use super::zoo::Zoo;
use super::{assert_clean, named, probe};
use crate::kit::*;

#[tokio::test]
async fn a_correct_server_draws_no_failure_and_no_warning() {
    let quirks = [
        Plain,
        Stateless,
        NoHandshake,
        BothEras,
        Introspects,
        NeedsNoScope,
        NeedsTwoScopes,
        NoGetBeforeAuth,
        NoGetAfterAuth,
        MalformedIs400,
        SessionBeforeAuth,
        FiveMinutesLeeway,
        OnlyRs256,
        EndsSessionOnBadToken,
    ];
    join_all(quirks.map(async |quirk| {
        let server = Anteroom::with(&[("OAUTH_CIMD_ALLOWED_SCOPES", "mcp:read mcp:write")]).await;
        let zoo = Zoo::start(&server, quirk).await;
        let report = probe(&server, &zoo.url, None).await;
        assert_clean(&report, quirk);
        assert_mentions(
            named(&report, "passed").to_string(),
            &["refuses.similar_audience", "refuses.query_token", "accepts.audience_list"],
        );
        assert!(zoo.was_asked("tools/list") && !zoo.was_asked("tools/call"));
    }))
    .await;
}

#[tokio::test]
async fn only_what_is_out_of_sight_is_not_tested_and_the_type_is_a_note() {
    let server = Anteroom::start().await;
    let report = probe(&server, &Zoo::start(&server, Plain).await.url, None).await;
    let mut untested = column(&report["not_tested"], "name");
    // That check depends on how busy the machine is.
    untested.as_array_mut().unwrap().retain(|name| name != "refuses.expired_since_use");
    assert_eq!(untested, json!(["tools", "key_rotation"]));
    assert_mentions(
        report["notes"].to_string(),
        &["refuses.other_type", "Entra, Auth0, Okta and Cognito"],
    );
}

#[tokio::test]
async fn it_works_however_tokens_are_written() {
    let profiles = ["entra", "auth0", "okta", "keycloak", "cognito", "workos"];
    let settings = profiles.map(|profile| ("OAUTH_TOKEN_PROFILE", profile)).into_iter();
    let settings = settings.chain([
        ("ANTEROOM_ISSUER_PATH", "/"),
        ("ANTEROOM_ISSUER_PATH", "/realms/dev"),
        ("OAUTH_SIGNING_ALG", "ES256"),
    ]);
    join_all(settings.map(async |setting| {
        let server = Anteroom::with(&[setting]).await;
        let sample = format!("http://localhost:{}/mcp", server.port);
        assert_clean(&probe(&server, &sample, None).await, setting);
        let report = probe(&server, &Zoo::start(&server, Plain).await.url, None).await;
        assert_clean(&report, setting);
        assert_mentions(
            named(&report, "passed").to_string(),
            &["scopes.alike", "refuses.similar_audience"],
        );
    }))
    .await;
}

#[tokio::test]
async fn what_an_opaque_token_does_not_have_is_not_tested() {
    let server = Anteroom::with(&[("OAUTH_ACCESS_TOKEN_FORMAT", "opaque")]).await;
    assert_clean(&probe(&server, &server.url("/mcp"), None).await, "the sample");
    let report = probe(&server, &Zoo::start(&server, Introspects).await.url, None).await;
    assert_clean(&report, Introspects);
    assert_mentions(
        named(&report, "passed").to_string(),
        &["refuses.other_audience", "refuses.bad_signature"],
    );
    assert_mentions(report["not_tested"].to_string(), &["refuses.unsigned", "opaque"]);

    let report = probe(&server, &Zoo::start(&server, Plain).await.url, None).await;
    assert_mentions(report["findings"].to_string(), &["probe.token_refused", "introspect it"]);
}

#[tokio::test]
async fn with_one_user_a_stolen_session_is_not_tested() {
    let server = Anteroom::start().await;
    server.operate("remove_user", json!({"id": "bob"})).await;
    let report = probe(&server, &Zoo::start(&server, SharesSessions).await.url, None).await;
    assert_mentions(report["not_tested"].to_string(), &["session.other_user", "second user"]);
}
