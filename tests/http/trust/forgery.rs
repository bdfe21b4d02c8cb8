//! Forms and tokens that are not what they claim to be.

use aws_lc_rs::hmac;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};

use crate::kit::*;

#[tokio::test]
async fn a_form_counts_only_in_the_browser_that_was_shown_it() {
    let server = Anteroom::start().await;
    let (app, victim, attacker) = (server.dcr(USUAL).await, server.browser(), server.browser());
    let request = app.authorization(json!({"prompt": "login consent"}));
    victim.identify(victim.authorize(&request).await).await;
    let sign_in = attacker.authorize(&request).await;
    let consent = attacker.identify(attacker.authorize(&request).await).await;

    for page in [sign_in, consent] {
        for browser in [&victim, &server.browser()] {
            assert_eq!(browser.approve(page.clone()).await.verdict(), "sign_in.other_browser");
        }
        attacker.approve(page.clone()).await.ok();
        let late = victim.approve(page).await;
        assert_eq!(late.status_and_verdict(), (400, "sign_in.expired"), "nor once it is finished");
    }
}

#[tokio::test]
async fn consent_grants_the_request_that_was_shown_to_the_user_who_saw_it() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let page = browser.identify(browser.authorize(&app.authorization(USUAL)).await).await;
    let other_tab = browser
        .authorize(&app.authorization(json!({"prompt": "login", "scope": "mcp:write"})))
        .await;
    browser.submit(&other_tab, json!({"user": "bob"})).await;

    let tampered =
        json!({"decision": "allow", "scope": "mcp:write", "redirect_uri": LOOPBACK, "user": "bob"});
    let redirect = browser.submit(&page, tampered).await;
    assert!(redirect.header("location").starts_with(CALLBACK));
    let claims = app.redeem(&redirect["code"], USUAL).await.claims();
    assert_has(&claims, json!({"sub": "alice", "scope": "mcp:read"}));
}

#[tokio::test]
async fn consent_cannot_be_posted_in_place_of_a_sign_in() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.tunnelled().dcr(USUAL).await, server.tunnelled().browser());
    let mut page = browser.authorize(&app.authorization(USUAL)).await;
    page.text = page.text.replace("/authorize/sign-in", "/authorize/consent");
    let reply = browser.submit(&page, json!({"decision": "allow", "user": "alice"})).await;
    assert_eq!(reply.form(), Some("/authorize/sign-in"));
}

#[tokio::test]
async fn no_page_can_be_framed_or_cached_and_no_script_reads_a_cookie() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    let pages = [
        app.begin(USUAL).await,
        app.consent_page(USUAL).await,
        server.app("lost").begin(USUAL).await,
    ];
    for page in &pages {
        assert_eq!(
            [page.header("x-frame-options"), page.header("cache-control")],
            ["DENY", "no-store"]
        );
        assert_mentions(
            page.header("content-security-policy"),
            &["default-src 'none'", "frame-ancestors 'none'"],
        );
    }
    let cookies: Vec<_> = pages[1].headers.get_all("set-cookie").iter().collect();
    assert_eq!(cookies.len(), 2);
    for cookie in cookies {
        assert_mentions(cookie.to_str().unwrap(), &["HttpOnly", "SameSite=Lax", "Path=/authorize"]);
    }
}

#[tokio::test]
async fn a_token_for_one_resource_fails_at_another_and_no_refresh_widens_it() {
    let server = Anteroom::start().await;
    let app = server.dcr(USUAL).await;
    for resource in
        ["https://mcp.test/mcp", &server.issuer, &server.url("/mcp/more"), "http://localhost:1/mcp"]
    {
        let tokens = app.sign_in(json!({"resource": resource})).await;
        assert_eq!(
            server.whoami(&tokens).await.refusal(),
            (401, "invalid_token", "token.audience")
        );
        for (wider, error) in [
            (json!({"resource": [resource, server.url("/mcp")]}), "invalid_target"),
            (json!({"scope": "mcp:read mcp:write"}), "invalid_scope"),
        ] {
            assert_eq!(&app.refresh(&tokens, wider).await["error"], error);
        }
    }
}

#[tokio::test]
async fn only_an_access_token_that_this_server_signed_is_taken_anywhere() {
    let (server, twin) = (Anteroom::start().await, Anteroom::start().await);
    let (app, attacker) = (server.user_defined(USUAL).await, Signer::rs256());
    let tokens = app.sign_in(json!({"scope": "openid mcp:read"})).await;
    let real = decode(&tokens["access_token"]);
    let unsigned = |header, claims| {
        let parts = [merged(real.header.clone(), header), merged(real.claims.clone(), claims)];
        parts.map(|part| BASE64URL.encode(part.to_string())).join(".")
    };
    let keyed_with = |public: &[u8]| {
        let signed = unsigned(json!({"alg": "HS256"}), USUAL);
        let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, public), signed.as_bytes());
        format!("{signed}.{}", BASE64URL.encode(tag))
    };
    let jwk = server.get("/jwks").await.json["keys"][0].clone();
    let own_key = json!({"typ": "at+jwt", "jwk": attacker.jwks()["keys"][0], "jku": server.host.url("/jwks")});

    let (kind, signature) = ("token.malformed", "token.signature");
    for (token, reason) in [
        (tokens["id_token"].to_owned(), kind),
        (tokens["refresh_token"].to_owned(), kind),
        (unsigned(json!({"alg": "none"}), USUAL) + ".", signature),
        (unsigned(json!({"alg": "None", "kid": null}), USUAL) + ".", signature),
        (format!("{}.", real.signed), signature),
        (format!("{}.{}", unsigned(USUAL, json!({"sub": "bob"})), real.signature), signature),
        (keyed_with(jwk.to_string().as_bytes()), signature),
        (keyed_with(&BASE64URL.decode(jwk["n"].as_str().unwrap()).unwrap()), signature),
        (attacker.sign(real.header.clone(), &real.claims), signature),
        (attacker.sign(own_key, &real.claims), signature),
        (twin.dcr(USUAL).await.tokens().await["access_token"].to_owned(), signature),
    ] {
        for reply in [
            server.call_tool(&token, "whoami").await,
            server.bearing(&token).get("/userinfo").await,
        ] {
            assert_eq!(reply.refusal(), (401, "invalid_token", reason), "{token}");
        }
        assert_has(&app.introspect(&token).await, json!({"token_type": null, "aud": null}));
    }
    assert!(server.dns.asked().is_empty());
    server.whoami(&tokens).await.ok();
}
