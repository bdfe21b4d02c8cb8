//! OpenID Connect RP-Initiated Logout. It ends the browser's session, and no client's tokens.

use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Reason, Refusal, Remedy, Step};
use anteroom_core::request::Params;
use anteroom_core::request::authorization::Prompt;
use anteroom_core::{paths, redirect};
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::check_id_token;
use anteroom_engine::users::CookieKind;
use anteroom_store::tables::User;
use askama::Template;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Redirect};
use url::{Url, form_urlencoded};

use super::sign_ins::SignIns;
use super::{pages, session, to_plain_path};
use crate::http::{Answer, Call, page};

struct Logout {
    /// The `sub` of a valid `id_token_hint`.
    subject: Option<String>,
    target: Option<Url>,
    /// What the form repeats, with the hint's client in the hint's place.
    fields: Params,
}

#[derive(Template)]
#[template(path = "logout.html")]
struct Question<'a> {
    user: Option<&'a User>,
    destination: Option<String>,
    fields: &'a Params,
}

pub async fn logout(sign_ins: &SignIns, call: &Call, trace: &mut Trace) -> Answer {
    if let Some(redirect) = to_plain_path(call, trace) {
        return Ok(redirect);
    }
    let params = call.params()?;
    let logout = check(sign_ins, call, &params, trace).await?;
    // Another site's POST comes without the cookie, and its GET with it.
    let is_foreign = call.header("origin").is_some_and(|origin| origin != call.origin())
        || call.header("sec-fetch-site") == Some("cross-site");
    if call.head.method == Method::POST && is_foreign {
        let query =
            form_urlencoded::Serializer::new(String::new()).extend_pairs(params.iter()).finish();
        trace.summary = "Sent the browser on, to get its cookie".into();
        return Ok(Redirect::to(&format!("{}?{query}", paths::LOGOUT)).into_response());
    }

    let user = session::current(sign_ins, call, &Prompt::default()).await?.map(|it| it.user);
    let is_meant = |subject: &String| user.as_ref().is_none_or(|user| user.sub() == subject);
    trace.user = user.as_ref().map(|user| user.id.clone());
    if logout.subject.as_ref().is_some_and(is_meant) || sign_ins.is_automatic(call) {
        return sign_out(sign_ins, call, logout, trace).await;
    }
    trace.summary = "Asked whether to sign out".into();
    let destination = logout.target.as_ref().map(redirect::destination);
    page(StatusCode::OK, &Question { user: user.as_ref(), destination, fields: &logout.fields })
}

pub async fn confirm_logout(sign_ins: &SignIns, call: &Call, trace: &mut Trace) -> Answer {
    let logout = check(sign_ins, call, &call.form()?, trace).await?;
    sign_out(sign_ins, call, logout, trace).await
}

/// §2. After a refusal the browser is sent nowhere (§4).
async fn check(
    sign_ins: &SignIns,
    call: &Call,
    params: &Params,
    trace: &mut Trace,
) -> Result<Logout, RequestError> {
    let mut fields =
        params.filter(|name| ["client_id", "post_logout_redirect_uri", "state"].contains(&name));
    let mut subject = None;
    if let Some(hint) = params.optional("id_token_hint")? {
        let jwt = check_id_token(hint, &*sign_ins.keyring.keys().await?, call).map_err(|why| {
            let refusal =
                Reason::LogoutHint.because(format!("The id_token_hint is refused. {why}"));
            refusal
                .sent(why.sent.clone().unwrap_or_default())
                .expected("an ID token from this server")
        })?;
        let audience = jwt.text("aud").unwrap_or_default();
        if let Some(other) = params.optional("client_id")?.filter(|&id| id != audience) {
            let refusal =
                Reason::LogoutHint.because("The id_token_hint was issued to another client.");
            return Err(refusal.sent(other).expected(audience).into());
        }
        fields = fields.with("client_id", audience);
        subject = jwt.text("sub").map(str::to_owned);
        trace.checks.pass("logout", "The id_token_hint is an ID token from this server");
    }

    let (client_id, state) = (fields.optional("client_id")?, fields.optional("state")?);
    client_id.inspect(|id| trace.set_client_id(id));
    let Some(sent) = fields.optional("post_logout_redirect_uri")? else {
        return Ok(Logout { subject, target: None, fields });
    };
    let client_id = client_id.ok_or_else(|| {
        let refusal = Reason::LogoutRedirectUri
            .because("The request has a post_logout_redirect_uri, and names no client.");
        refusal.sent(sent).expected("id_token_hint or client_id beside it")
    })?;
    let mut target =
        registered(&sign_ins.clients.find(call, client_id, trace).await?.client, sent)?;
    if let Some(state) = state {
        target.query_pairs_mut().append_pair("state", state);
    }
    trace.checks.pass("post_logout_redirect_uri", sent);
    Ok(Logout { subject, target: Some(target), fields })
}

/// §3.
fn registered(client: &Client, sent: &str) -> Result<Url, Refusal> {
    let listed = client.metadata.post_logout_redirect_uris.as_deref().unwrap_or_default();
    if listed.iter().any(|uri| uri == sent) {
        return redirect::usable(sent);
    }
    let step =
        Step::AddPostLogoutRedirectUri { client_id: client.id.clone(), redirect_uri: sent.into() };
    let can_add = client.kind != ClientKind::Cimd && redirect::usable(sent).is_ok();
    Err(Reason::LogoutRedirectUri
        .because(format!("The client has not registered {sent} for after a logout."))
        .expected(if listed.is_empty() { "none".into() } else { listed.join(" or ") })
        .remedy(can_add.then(|| Remedy::new("Add this logout URI", step)))
        .sent_parameter(sent))
}

async fn sign_out(sign_ins: &SignIns, call: &Call, logout: Logout, trace: &mut Trace) -> Answer {
    // The cookie is left in the browser, where it names nothing from now on.
    if let Some(hash) = sign_ins.cookie(call, CookieKind::Session).map(|cookie| cookie.hash())
        && sign_ins.store.read().await?.session(&hash).await?.is_some()
    {
        let mut tx = sign_ins.store.write().await?;
        tx.end_session(&hash).await?;
        tx.commit().await?;
    }
    trace.summary = "Signed the browser out".into();
    match logout.target {
        Some(target) => Ok(Redirect::to(target.as_str()).into_response()),
        None => {
            pages::done("You are signed out", "Applications keep the access that you gave them.")
        }
    }
}
