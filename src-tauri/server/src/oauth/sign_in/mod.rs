//! The browser's part: `/authorize`, then the sign-in and consent forms, then the redirect.

mod consent;
mod hint;
mod pending;
mod session;
mod ticket;
mod user;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::request::authorization::{Authorization, Callback, Prompt};
use axum::http::Method;
use axum::response::{IntoResponse, Redirect};
pub(crate) use consent::consent;
pub(crate) use pending::{Pending, SignIns};
pub(crate) use session::{SESSION_LIFE, open_session};
pub(crate) use user::sign_in;

use super::pages;
use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::registry;
use crate::store::Session;

/// Checks an authorization request.
async fn begin(call: &Call, params: &Params, trace: &mut Trace) -> Result<Pending, Refusal> {
    let record = registry::find(call, params.required("client_id")?, trace).await?;
    let callback = Callback::check(&record.client, params, &mut trace.checks)?;

    // From here on a refusal goes back to the client, but only once there is a user: otherwise
    // this would be an open redirector (RFC 9700 §4.11.2).
    let prompt = Prompt::check(params);
    let silent = prompt.as_ref().is_ok_and(|prompt| prompt.silent);
    let expected_user = hint::expected_user(call, params, silent, &mut trace.checks).await;
    let request = prompt.clone().and(expected_user.clone()).and_then(|_| {
        Authorization::check(&record.client, params, &call.policy, &mut trace.checks)
    });
    if let Err(refusal) = &request {
        trace.checks.fail(refusal.clone());
    }
    let mut pending =
        Pending::new(call, params, record, callback, prompt.unwrap_or_default(), request);
    pending.expected_user = expected_user.unwrap_or_default();
    pending.prompt.login_hint = pending.expected_user.clone().or(pending.prompt.login_hint);
    trace.grant_id = Some(pending.grant_id.clone());
    Ok(pending)
}

pub(crate) async fn authorize(call: &Call, trace: &mut Trace) -> Answer {
    // The browser sends its cookies only to the path as it is spelled.
    if call.head.uri.path() != call.path() {
        trace.summary = format!("Sent the browser on to {}", call.path());
        let target = format!("{}?{}", call.path(), call.head.uri.query().unwrap_or_default());
        return Ok(Redirect::temporary(&target).into_response());
    }
    let params = if call.head.method == Method::POST { call.form()? } else { call.query()? };
    let pending = begin(call, &params, trace).await?;

    if call.app.auto_approve && !call.needs_password() {
        return match user::automatic(call, &pending.prompt).await {
            Ok(session) => {
                consent::grant(call, &pending, &session, "Approved automatically", trace).await
            }
            Err(refusal) => pending.refuse(call, refusal, trace),
        };
    }
    if call.app.auto_approve {
        let warning = "The request came through a proxy, so the user has to sign in.";
        trace.checks.warn(Reason::SignInNotAutomatic.because(warning));
    }

    match session::current(call, &pending.prompt).await? {
        Some(session) => {
            trace.checks.pass("sign_in", format!("{} is signed in already", session.user.id));
            proceed(call, pending, session, trace).await
        }
        None if pending.prompt.silent => {
            let description = match (&pending.prompt.login_hint, pending.prompt.max_age) {
                (Some(_), _) => "The user whom the request names is not signed in.",
                (None, Some(_)) => "No one has signed in within max_age.",
                (None, None) => "No one is signed in.",
            };
            pending.refuse(call, Reason::SignInRequired.because(description), trace)
        }
        None => {
            trace.summary = "Showed the sign-in page".into();
            let page = pages::sign_in(call, &pending, None).await?;
            Ok(call.app.sign_ins.hold(call, pending, page))
        }
    }
}

/// Goes on from where the user is known: to the client, or to the consent page.
async fn proceed(call: &Call, mut pending: Pending, session: Session, trace: &mut Trace) -> Answer {
    trace.user = Some(session.user.id.clone());
    let request = match pending.request_for(&session) {
        Ok(request) => request,
        Err(refusal) => return pending.refuse(call, refusal, trace),
    };
    let Some(why) = consent::why_ask(call, &pending, request, &session).await? else {
        return consent::grant(call, &pending, &session, "Given earlier, and remembered", trace)
            .await;
    };
    if pending.prompt.silent {
        return pending.refuse(
            call,
            Reason::ConsentRequired.because(format!("Consent is needed: {why}.")),
            trace,
        );
    }
    trace.summary = format!("Asked {} for consent: {why}", session.user.id);
    let page = pages::consent(call, &pending, request, &session.user, trace).await?;
    pending.session = Some(session);
    Ok(call.app.sign_ins.hold(call, pending, page))
}
