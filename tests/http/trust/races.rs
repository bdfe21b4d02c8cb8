//! What may be used once has one winner.

use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::kit::*;

async fn signing_machine(server: &Driver, signer: &Signer) -> App {
    let keys = json!({"token_endpoint_auth_method": "private_key_jwt", "jwks": signer.jwks()});
    server.user_defined(merged(keys, json!({"grant_types": ["client_credentials"]}))).await
}

#[tokio::test]
async fn a_code_an_assertion_and_a_refresh_token_each_have_one_winner_and_none_after_a_kill() {
    let folder = Folder::new().await.env("ANTEROOM_ISSUER", "http://anteroom.localhost");
    let (folder, signer) = (folder.env("OAUTH_REFRESH_GRACE", "0s"), Signer::es256());
    let server = folder.serve("").await;
    let (app, machine) = (server.dcr(USUAL).await, signing_machine(&server, &signer).await);
    let fresh =
        async || (app.code().await, machine.assertion(&signer, USUAL, USUAL), app.tokens().await);
    let race = async |server: &Driver, (code, assertion, tokens): &(String, Value, Reply)| {
        let (app, machine) = (app.at(server), machine.at(server));
        let redeem = async || app.redeem(code, USUAL).await;
        let assert = async || machine.client_credentials(assertion.clone()).await;
        let refresh = async || app.refresh(tokens, USUAL).await;
        // The first replay ends the grant, so later ones find none.
        [
            winners(&["code.replayed", "code.unknown"], redeem).await,
            winners(&["assertion.replayed"], assert).await,
            winners(&["refresh_token.replayed", "refresh_token.unknown"], refresh).await,
        ]
    };

    let (raced, used_once, unused) = (fresh().await, fresh().await, fresh().await);
    assert_eq!(race(&server, &raced).await, [1; 3]);
    app.redeem(&used_once.0, USUAL).await.ok();
    machine.client_credentials(used_once.1.clone()).await.ok();
    app.refresh(&used_once.2, USUAL).await.ok();

    drop(server);
    let server = folder.serve("").await;
    for (credentials, expected) in [(raced, 0), (used_once, 0), (unused, 1)] {
        assert_eq!(race(&server, &credentials).await, [expected; 3]);
    }
}

#[tokio::test]
async fn a_consent_form_the_last_use_of_an_initial_token_and_the_last_place_have_one_winner() {
    let server = Folder::new().await.serve("").await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let page = browser.identify(browser.authorize(&app.authorization(USUAL)).await).await;
    let approve = async || browser.approve(page.clone()).await;
    assert_eq!(winners(&["sign_in.expired"], approve).await, 1);

    server.set("OAUTH_DCR_MAX_CLIENTS", "2").await;
    assert_eq!(winners(&["registration.full"], async || server.register(USUAL).await).await, 1);

    server.set("OAUTH_DCR_MAX_CLIENTS", "100").await;
    server.set("OAUTH_DCR_MODE", "token").await;
    let once = server.admin.add_initial_token("".into(), "1h".into(), Some(1)).await.unwrap();
    let register = async || server.bearing(&once.token).register(USUAL).await;
    assert_eq!(winners(&["registration.initial_token"], register).await, 1);
}

#[tokio::test]
async fn a_replay_that_dawdles_until_the_assertion_has_expired_is_still_a_replay() {
    let (server, signer) = (Anteroom::start().await, Signer::es256());
    let app = signing_machine(&server, &signer).await;
    let assertion = app.assertion(&signer, USUAL, USUAL);
    app.client_credentials(assertion.clone()).await.ok();
    server.set("OAUTH_DCR_UNUSED_TTL", "1m").await;
    let canary = server.dcr(USUAL).await;

    let params = merged(assertion, json!({"grant_type": "client_credentials"}));
    let body =
        params.as_object().unwrap().iter().map(|(k, v)| format!("{k}={}&", v.as_str().unwrap()));
    let body: String = body.collect();
    let head =
        format!("content-length: {}\r\nexpect: 100-continue\r\nconnection: close", body.len());
    let mut stream =
        server.raw(&format!("POST /token HTTP/1.1\r\nhost: localhost\r\n{head}\r\n\r\n")).await;
    stream.read_u8().await.unwrap();

    server.pass("6m 10s");
    eventually("collection has run", async || server.audit(&canary.id).await[1].is_object()).await;
    stream.write_all(body.as_bytes()).await.unwrap();
    assert_mentions(until_closed(stream).await, &["assertion.replayed"]);
}

#[tokio::test]
async fn a_client_that_is_disabled_at_any_page_gets_no_code_even_if_enabled_again() {
    let server = Anteroom::fetching().await;
    for &kind in Kind::ALL {
        let (app, browser) = (server.client_of(kind, USUAL).await, server.browser());
        let request = app.authorization(json!({"prompt": "login consent"}));
        for (actions, reason) in
            [(&["disable", "enable"][..], "client.changed"), (&["disable"], "client.disabled")]
        {
            let sign_in = browser.authorize(&request).await;
            let consent = browser.identify(browser.authorize(&request).await).await;
            for action in actions {
                server.change(&app.id, action).await;
            }
            for page in [sign_in, consent] {
                assert_eq!(browser.approve(page).await.verdict(), reason, "{kind}");
            }
        }
    }
}

#[tokio::test]
async fn a_client_that_is_blocked_while_its_document_is_fetched_gets_no_token() {
    let (server, gate) = (Anteroom::fetching().await, Gate::new());
    let app = server.cimd(USUAL);
    let tokens = app.tokens().await;
    server.pass("5m");
    let held = server.host.document("/client.json", USUAL).delivery(Delivery::Held(gate.clone()));
    server.host.serve("/client.json", held);

    let block = async {
        eventually("the fetch has begun", async || server.host.connections() == 2).await;
        server.change(&app.id, "disable").await;
        gate.open();
    };
    let (refreshed, signed_in, ()) =
        tokio::join!(app.refresh(&tokens, USUAL), app.sign_in(USUAL), block);
    // Disabling has ended the grant by the time that the fetch does.
    assert_eq!(refreshed.status_and_verdict(), (400, "refresh_token.unknown"));
    assert_eq!(signed_in.status_and_verdict(), (400, "client.disabled"));
}

#[tokio::test]
async fn no_token_that_races_with_disabling_its_client_outlives_it() {
    let server = Folder::new().await.serve("--auto-approve").await;
    let grants = ["authorization_code", "refresh_token", "client_credentials"];
    for delay in 0..12 {
        let app = server.user_defined(json!({"grant_types": grants})).await;
        let (tokens, code) = (app.tokens().await, app.code().await);
        let disable = async {
            tokio::time::sleep(Duration::from_millis(delay * 2)).await;
            server.change(&app.id, "disable").await;
        };
        let (a, b, c, d, ()) = tokio::join!(
            app.refresh(&tokens, USUAL),
            app.redeem(&code, USUAL),
            app.sign_in(USUAL),
            app.client_credentials(USUAL),
            disable
        );
        server.change(&app.id, "enable").await;
        // A request that has passed the check of its client then finds its grant ended.
        let reasons = ["client.disabled", "code.unknown", "refresh_token.unknown"];
        for tokens in [tokens, a, b, c, d].iter().filter(|reply| has_won(reply, &reasons)) {
            assert_eq!(server.whoami(tokens).await.verdict(), "token.revoked");
        }
    }
}
