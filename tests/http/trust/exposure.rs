//! A server that others can reach. A listener off loopback is tested with the rules, since no test
//! opens one.

use anteroom_server::Options;
use futures_util::future::join_all;

use crate::kit::dns::loopback;
use crate::kit::*;

/// The sign-in page shows a refusal's description, and not its reason.
const WRONG_PASSWORD: &str = "The user name or the password is wrong.";

async fn attempt(caller: &Driver, app: &App, user: &str, password: &str) -> Reply {
    let browser = caller.browser();
    let page = browser.authorize(&app.authorization(json!({"prompt": "consent"}))).await;
    browser.submit(&page, json!({"user": user, "password": password})).await
}

async fn assert_needs_password(caller: &Driver, app: &App) {
    let page = app.at(caller).begin(USUAL).await;
    assert!(page.text.contains("type=\"password\"") && !page.text.contains("alice"));
    let refused = attempt(caller, app, "alice", "").await;
    assert_eq!(refused.status, 403);
    assert_mentions(refused.shown(), &[WRONG_PASSWORD]);
}

#[tokio::test]
async fn a_public_issuer_or_extra_host_makes_every_sign_in_need_a_password() {
    for setting in [("ANTEROOM_ISSUER", "https://auth.test"), ("ANTEROOM_EXTRA_HOSTS", "anteroom")]
    {
        let server = Anteroom::with(&[setting]).await;
        let app = server.dcr(USUAL).await;
        assert_needs_password(&server, &app).await;
        server.set("ANTEROOM_INSECURE_OPEN_SIGN_IN", "true").await;
        assert!(attempt(&server, &app, "alice", "").await.asks_consent());
    }
}

#[tokio::test]
async fn a_tunnel_that_rewrites_host_gets_neither_one_click_nor_auto_approve() {
    let server = Anteroom::auto_approving().await;
    let app = server.dcr(USUAL).await;
    for (name, value) in [
        ("forwarded", "for=127.0.0.1"),
        ("via", "1.1 tunnel"),
        ("x-forwarded-for", "127.0.0.1"),
        ("x-forwarded-host", "localhost"),
        ("x-forwarded-proto", ""),
        ("x-forwarded-port", "443"),
        ("x-real-ip", "127.0.0.1"),
        ("cf-connecting-ip", "127.0.0.1"),
    ] {
        assert_needs_password(&server.with_header(name, value), &app).await;
    }
    assert_eq!(app.begin(USUAL).await.ok().status, 303);
}

#[tokio::test]
async fn a_running_server_cannot_be_exposed_beside_auto_approve_or_insecure_fetch() {
    let expose = json!({"changes": [{"change": "set", "name": "ANTEROOM_ISSUER", "value": "https://auth.test"}]});
    let insecure = Anteroom::with(&[("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true")]).await;
    for server in [Anteroom::auto_approving().await, insecure] {
        assert_mentions(
            server.refused("change_policy", expose.clone()).await,
            &["refused while the server is exposed"],
        );
    }

    let options = Options { ephemeral: true, auto_approve: true, ..Options::default() };
    let throwaway =
        [("ANTEROOM_EXTRA_HOSTS", "anteroom"), ("ANTEROOM_INSECURE_OPEN_SIGN_IN", "true")];
    let server = Anteroom::launch(options, &throwaway).await;
    assert_eq!(server.dcr(USUAL).await.begin(USUAL).await.ok().status, 303);
}

#[tokio::test]
async fn a_one_click_session_and_its_consent_page_stop_counting_once_the_server_is_exposed() {
    let server = Anteroom::start().await;
    let (app, browser) = (server.dcr(USUAL).await, server.browser());
    let consent = browser.identify(browser.authorize(&app.authorization(USUAL)).await).await;
    server.set("ANTEROOM_EXTRA_HOSTS", "anteroom").await;
    for page in [browser.approve(consent).await, browser.authorize(&app.authorization(USUAL)).await]
    {
        assert_eq!(page.form(), Some("/authorize/sign-in"));
    }
}

#[tokio::test]
async fn only_the_right_password_signs_in_and_a_new_one_ends_the_sessions() {
    let server = Anteroom::with(&[("ANTEROOM_ISSUER", "https://auth.test")]).await;
    server.set_password("alice", PASSWORD).await;
    let tunnel = server.tunnelled();
    let (app, browser) = (tunnel.dcr(USUAL).await, tunnel.browser());
    let wrong = attempt(&tunnel, &app, "alice", "guess").await;
    for user in ["bob", "mallory"] {
        let reply = attempt(&tunnel, &app, user, PASSWORD).await;
        assert_eq!((reply.status, reply.shown()), (403, wrong.shown()), "no name is given away");
    }

    let request = app.authorization(json!({"prompt": "consent"}));
    let consent = browser.identify(browser.authorize(&request).await).await;
    assert_mentions(consent.header("set-cookie"), &["; Secure"]);
    browser.approve(browser.authorize(&request).await).await.ok();
    server.set_password("alice", "another password").await;
    assert_eq!(browser.authorize(&request).await.form(), Some("/authorize/sign-in"));
    let allowed = browser.submit(&consent, json!({"decision": "allow"})).await;
    assert_has(&allowed.json, json!({"code": null}));
}

#[tokio::test]
async fn guessing_is_slowed_and_one_guesser_locks_no_one_else_out() {
    let server = Anteroom::with(&[("ANTEROOM_TRUSTED_PROXIES", "127.0.0.1")]).await;
    server.set_password("alice", PASSWORD).await;
    let app = server.dcr(USUAL).await;
    let from = |host: usize| server.with_header("x-forwarded-for", &format!("127.0.1.{host}"));
    let judged = async |guesses: Vec<(Driver, &str)>| {
        let replies =
            join_all(guesses.iter().map(|(caller, user)| attempt(caller, &app, user, "guess")))
                .await;
        assert!(
            replies.iter().any(|it| it.status == 429 && it.headers.contains_key("retry-after"))
        );
        for reply in &replies {
            let (status, description) = if reply.status == 429 {
                (429, "too many attempts")
            } else {
                (403, WRONG_PASSWORD)
            };
            assert_eq!(reply.status, status);
            assert_mentions(reply.shown(), &[description]);
        }
        replies.iter().filter(|reply| reply.status == 403).count()
    };

    let spellings = ["alice", "ALICE ", "alice@example.com"].into_iter().cycle();
    let from_one = judged(spellings.take(24).map(|user| (from(1), user)).collect()).await;
    assert!((10..15).contains(&from_one), "{from_one}");
    assert!(attempt(&from(2), &app, "alice", PASSWORD).await.asks_consent());
    let from_many = judged((0..60).map(|host| (from(host), "bob")).collect()).await;
    assert!((30..45).contains(&from_many), "{from_many}");

    server.pass("1m");
    assert!(attempt(&from(1), &app, "alice", PASSWORD).await.asks_consent());
}

#[tokio::test]
async fn a_stranger_reaches_no_loopback_host_and_learns_nothing_about_one() {
    let server = Anteroom::fetching().await;
    server.set("OAUTH_CIMD_ALLOW_INSECURE_FETCH", "true").await;
    server.dns.script("unexcused.test", [loopback(&[7])]);
    let (cached, tunnel) = (server.cimd(USUAL), server.tunnelled());
    cached.tokens().await;

    let mut answers = Vec::new();
    for host in ["app.test", "unexcused.test", "missing.test", "localhost"] {
        let app = tunnel.app(&cached.id.replace("app.test", host));
        let (page, error) = (app.begin(USUAL).await, app.redeem("any", USUAL).await);
        assert_eq!(page.verdict(), "fetch.withheld");
        answers.push([(page.status, page.text), (error.status, error.text)]);
    }
    assert!(answers.iter().all(|answer| *answer == answers[0]));
    assert_eq!(
        tunnel.app(&cached.id.replace("https", "http")).begin(USUAL).await.verdict(),
        "client_id.not_https"
    );
    assert_eq!(server.host.connections(), 1);
    server.explanation("fetch.no_such_host").await;
}
