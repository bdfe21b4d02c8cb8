//! The pages that users see. They have no script, and Askama escapes whatever a client sent.

use std::time::Duration;

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::authorization::Authorization;
use anteroom_core::scope::ScopeEntry;
use anteroom_core::{redirect, text};
use askama::Template;
use axum::http::StatusCode;
use axum::http::header::*;
use axum::response::{Html, IntoResponse, Response};

use super::sign_in::Pending;
use crate::Error;
use crate::activity::Trace;
use crate::http::{Answer, Call, reply};
use crate::types::User;

/// No `form-action`: Chromium applies it to the redirect that follows a form, and would block
/// loopback and app-scheme callbacks.
const CSP: &str =
    "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'";
const LOGO_PATIENCE: Duration = Duration::from_secs(2);

fn page(status: StatusCode, template: &impl Template) -> Answer {
    let headers = [
        (CONTENT_SECURITY_POLICY, CSP),
        (X_FRAME_OPTIONS, "DENY"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CACHE_CONTROL, "no-store"),
        // With `no-referrer`, browsers would post our own forms with `Origin: null`.
        (REFERRER_POLICY, "same-origin"),
    ];
    Ok((status, headers, Html(template.render().map_err(Error::internal)?)).into_response())
}

/// Who is asking, and how far that can be believed.
struct Asker<'a> {
    name: &'a str,
    id: &'a str,
    kind: ClientKind,
    local: bool,
    /// Of a CIMD client's id, in punycode.
    host: Option<String>,
}

impl<'a> Asker<'a> {
    fn of(client: &'a Client) -> Self {
        let host = client.id.parse::<ClientIdUrl>().ok().map(|id| id.host().to_owned());
        Self { name: client.name(), id: &client.id, kind: client.kind, local: client.local, host }
    }

    fn initial(&self) -> String {
        self.name.chars().take(1).flat_map(char::to_uppercase).collect()
    }
}

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignIn<'a> {
    request: &'a str,
    client: Asker<'a>,
    /// `None` where a password is needed, since strangers are not told who the users are.
    users: Option<Vec<User>>,
    hint: String,
    failed: Option<&'a Refusal>,
    doomed: Option<&'a Refusal>,
}

/// `failed` is why the last attempt did not sign anyone in.
pub(super) async fn sign_in(call: &Call, pending: &Pending, failed: Option<&Refusal>) -> Answer {
    let users = match call.needs_password() {
        true => None,
        false => Some(call.app.store.read().await?.users().await?),
    };
    let template = SignIn {
        request: pending.id.expose(),
        client: Asker::of(&pending.client),
        users,
        hint: text::label(pending.prompt.login_hint.as_deref().unwrap_or_default()),
        failed,
        doomed: pending.request.as_ref().err(),
    };
    let status = match failed.map(|refusal| refusal.reason) {
        None => StatusCode::OK,
        Some(Reason::SignInThrottled) => StatusCode::TOO_MANY_REQUESTS,
        Some(_) => StatusCode::FORBIDDEN,
    };
    let mut response = page(status, &template)?;
    failed.into_iter().for_each(|refusal| reply::set_retry_after(&mut response, refusal));
    Ok(response)
}

#[derive(Template)]
#[template(path = "consent.html")]
struct Consent<'a> {
    request: &'a str,
    client: Asker<'a>,
    logo: Option<String>,
    user: &'a User,
    authorization: &'a Authorization,
    scopes: Vec<ScopeEntry>,
    destination: String,
    claimable: bool,
}

pub(super) async fn consent(
    call: &Call,
    pending: &Pending,
    authorization: &Authorization,
    user: &User,
    trace: &mut Trace,
) -> Answer {
    let logo = tokio::time::timeout(LOGO_PATIENCE, call.fetching().logo(&pending.client)).await;
    let logo = logo.unwrap_or_else(|_| {
        Err(Reason::LogoOmitted.because("The logo is not shown, because its host is slow."))
    });
    let catalogue = &call.policy.catalogue;
    let describe = |name: &str| {
        let uncatalogued = || ScopeEntry {
            name: name.into(),
            tier: catalogue.tier(name),
            description: String::new(),
        };
        catalogue.get(name).cloned().unwrap_or_else(uncatalogued)
    };
    let template = Consent {
        request: pending.id.expose(),
        client: Asker::of(&pending.client),
        logo: logo.map_err(|why| trace.checks.warn(why)).ok().flatten().map(|logo| logo.sha256),
        user,
        authorization,
        scopes: authorization.scopes.granted.iter().map(describe).collect(),
        destination: redirect::destination(&pending.callback.url),
        claimable: pending.callback.always_needs_consent(&pending.client),
    };
    page(StatusCode::OK, &template)
}

#[derive(Template)]
#[template(path = "refusal.html")]
struct RefusalPage<'a> {
    refusal: &'a Refusal,
}

pub(crate) fn refusal(refusal: &Refusal) -> Response {
    let status = reply::status(refusal);
    page(status, &RefusalPage { refusal }).unwrap_or_else(|_| status.into_response())
}

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    issuer: &'a str,
    mcp: &'a str,
}

pub(crate) async fn home(call: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    page(
        StatusCode::OK,
        &Home { issuer: call.policy.issuer.as_str(), mcp: call.policy.mcp().as_str() },
    )
}

pub(crate) async fn stylesheet(_: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    let css = concat!(
        include_str!("../../../../ui/src/styles/tokens.css"),
        include_str!("../../templates/pages.css")
    );
    Ok(([(CONTENT_TYPE, "text/css; charset=utf-8")], css).into_response())
}

pub(crate) async fn logo(call: &Call, trace: &mut Trace) -> Answer {
    trace.unrecorded = true;
    let Some(logo) = call.app.resolver.served_logo(call.path().trim_start_matches("/logos/"))
    else {
        return Ok(StatusCode::NOT_FOUND.into_response());
    };
    let headers = [
        (CONTENT_TYPE, logo.media_type),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CONTENT_SECURITY_POLICY, "default-src 'none'; sandbox"),
    ];
    Ok((headers, logo.bytes).into_response())
}
