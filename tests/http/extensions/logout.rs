//! OpenID Connect RP-Initiated Logout.

use super::*;

const LOGOUT: &str = "/authorize/logout";
const AFTER: &str = "https://app.test/bye";

async fn sign_in(server: &Driver) -> (App, Browser, Reply) {
    let app = server.user_defined(json!({"post_logout_redirect_uris": [AFTER]})).await;
    let browser = server.browser();
    let redirect = browser
        .approve(browser.authorize(&app.authorization(json!({"scope": "openid"}))).await)
        .await;
    let tokens = app.redeem(&redirect["code"], USUAL).await.ok();
    (app, browser, tokens)
}

async fn is_signed_in(browser: &Browser, app: &App) -> bool {
    browser.authorize(&app.authorization(USUAL)).await.form() != Some("/authorize/sign-in")
}

#[tokio::test]
async fn a_hint_even_an_expired_one_ends_the_session_and_no_token() {
    let server = Anteroom::start().await;
    let (app, browser, tokens) = sign_in(&server).await;
    server.pass("1h");
    let params = json!({"id_token_hint": &tokens["id_token"], "post_logout_redirect_uri": AFTER, "state": "a b"});
    assert_eq!(
        browser.open(LOGOUT, &params).await.header("location"),
        format!("{AFTER}?state=a+b")
    );
    assert!(!is_signed_in(&browser, &app).await);
    assert_eq!(server.post(LOGOUT, &params).await.header("location"), format!("{AFTER}?state=a+b"));
    app.refresh(&tokens, USUAL).await.ok();
}

#[tokio::test]
async fn with_no_hint_or_anothers_the_user_is_asked() {
    let server = Anteroom::start().await;
    let (app, _, alices) = sign_in(&server).await;
    let bobs = server.browser();
    bobs.submit(&bobs.authorize(&app.authorization(USUAL)).await, json!({"user": "bob"})).await;
    let target = json!({"client_id": app.id, "post_logout_redirect_uri": AFTER});
    let anothers = bobs.open(LOGOUT, &json!({"id_token_hint": &alices["id_token"]})).await;
    let question = bobs.open(LOGOUT, &target).await;
    assert_eq!([anothers.form(), question.form()], [Some("/authorize/confirm-logout"); 2]);
    assert!(is_signed_in(&bobs, &app).await);
    assert_eq!(bobs.submit(&question, target).await.header("location"), AFTER);
    assert!(!is_signed_in(&bobs, &app).await);
}

#[tokio::test]
async fn a_refusal_neither_redirects_nor_signs_out() {
    let server = Anteroom::start().await;
    let (app, browser, tokens) = sign_in(&server).await;
    let usual = json!({"id_token_hint": &tokens["id_token"], "post_logout_redirect_uri": AFTER});
    let forged = Signer::rs256().sign(USUAL, &decode(&tokens["id_token"]).claims);
    let unlisted = json!({"post_logout_redirect_uri": CALLBACK});
    for (params, reason) in [
        (json!({"id_token_hint": forged}), "logout.hint"),
        (json!({"id_token_hint": &tokens["access_token"]}), "logout.hint"),
        (json!({"client_id": server.dcr(USUAL).await.id}), "logout.hint"),
        (json!({"id_token_hint": null}), "logout.redirect_uri"),
        (json!({"post_logout_redirect_uri": format!("{AFTER}/")}), "logout.redirect_uri"),
        (unlisted.clone(), "logout.redirect_uri"),
    ] {
        let reply = browser.open(LOGOUT, &merged(usual.clone(), params)).await;
        assert_eq!(reply.status_and_verdict(), (400, reason));
    }
    assert!(is_signed_in(&browser, &app).await);
    mend(&server, "logout.redirect_uri").await;
    assert_eq!(browser.open(LOGOUT, &merged(usual, unlisted)).await.header("location"), CALLBACK);
}

#[tokio::test]
async fn another_sites_post_is_sent_on_to_get_the_cookie() {
    let server = Anteroom::start().await;
    let reply = server.with_header("origin", "http://app.test").post(LOGOUT, &json!({})).await;
    assert_eq!((reply.status, reply.header("location")), (303, &*format!("{LOGOUT}?")));
}
