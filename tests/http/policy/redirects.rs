use crate::kit::*;

#[tokio::test]
async fn every_kind_matches_exactly_but_for_the_port_of_http_loopback() {
    let server = Anteroom::fetching().await;
    let registered = [
        CALLBACK,
        LOOPBACK,
        "http://[::1]:8000/v6",
        "http://localhost:8787/named?a=1",
        "https://localhost:8443/tls",
        "cursor://app/callback",
    ];
    for &kind in Kind::ALL {
        let app = server.client_of(kind, json!({"redirect_uris": registered})).await;
        let other_ports =
            ["http://127.0.0.1:5000/callback", "http://[::1]/v6", "http://localhost:1/named?a=1"];
        for uri in registered.into_iter().chain(other_ports) {
            let redirect = app.returning_to(uri).authorize(USUAL).await.ok();
            assert!(redirect.header("location").starts_with(uri), "{kind} {uri}");
        }
        for uri in [
            "https://app.test/callback/",
            "https://app.test/callback?a=1",
            "https://app.test/callback/../callback",
            "https://app.test:443/callback",
            "https://APP.test/callback",
            "https://app.test.other.test/callback",
            "http://localhost/callback",
            "http://127.0.0.1:80@other.test/callback",
            "http://localhost:8787/named",
            "https://localhost:1/tls",
            "cursor://app:1/callback",
        ] {
            let page = app.returning_to(uri).authorize(USUAL).await;
            let expected = (400, "invalid_request", "redirect_uri.not_registered");
            assert_eq!(page.refusal(), expected, "{kind} {uri}");
        }
    }
}

#[tokio::test]
async fn an_unusable_entry_is_dropped_with_a_warning_if_a_usable_one_remains() {
    let server = Anteroom::fetching().await;
    let unusable = [
        "javascript:alert(1)",
        "data:text/html,x",
        "file:///callback",
        "http://app.test/callback",
        "https://*.app.test/callback",
        "https://app.test/callback#part",
        "/callback",
    ];
    for &kind in Kind::ALL {
        let listed = [&[CALLBACK], &unusable[..]].concat();
        let app = server.client_of(kind, json!({"redirect_uris": listed})).await;
        app.tokens().await;
        assert_eq!(server.client(&app.id).await["redirect_uris"], json!([CALLBACK]));
        for uri in unusable {
            let page = app.returning_to(uri).begin(USUAL).await;
            assert_eq!(page.verdict(), "redirect_uri.not_registered", "{kind} {uri}");
        }
    }
    server.explanation("redirect_uri.unusable").await;
}

#[tokio::test]
async fn the_uri_may_be_left_out_only_by_a_client_that_has_one() {
    let server = Anteroom::start().await;
    let omitted = json!({"redirect_uri": null});
    server.dcr(USUAL).await.sign_in(omitted.clone()).await.ok();
    let two = server.dcr(json!({"redirect_uris": [CALLBACK, LOOPBACK]})).await;
    assert_eq!(two.sign_in(omitted).await.verdict(), "redirect_uri.missing");
}

#[tokio::test]
async fn a_mismatch_shows_the_nearest_uri_and_the_part_that_differs() {
    let server = Anteroom::start().await;
    let app = server.dcr(json!({"redirect_uris": [LOOPBACK, CALLBACK]})).await;
    for (sent, nearest, part) in [
        ("https://app.test/callback/", CALLBACK, "the path's trailing slash"),
        ("https://app.test:8443/callback", CALLBACK, "the port (none, not 8443)"),
        ("http://localhost:5000/callback", LOOPBACK, "the host (127.0.0.1, not localhost)"),
    ] {
        let page = app.returning_to(sent).begin(USUAL).await;
        assert_has(&page.json, json!({"sent": sent, "expected": nearest}));
        assert_mentions(page.shown(), &[part]);
    }
}

#[tokio::test]
async fn a_uri_that_is_withdrawn_during_a_sign_in_gets_no_code() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.user_defined(USUAL).await, server.browser());
    let page = browser.authorize(&app.authorization(USUAL)).await;
    server.edit(&app.id, json!({"redirect_uris": [LOOPBACK]})).await;
    assert_eq!(browser.approve(page).await.verdict(), "redirect_uri.not_registered");
}
