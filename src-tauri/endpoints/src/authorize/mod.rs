//! The browser's part: `/authorize`, then the sign-in and consent forms, then the redirect.

mod consent;
mod hint;
mod pages;
mod pending;
mod response;
mod session;
mod sign_ins;
mod ticket;
mod user;

use anteroom_core::explain::Reason;
use anteroom_core::request::Params;
use anteroom_core::request::authorization::{Authorization, Callback, Prompt, check_claims_fit};
use anteroom_core::resource;
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_store::tables::Session;
use axum::http::Method;
use axum::response::{IntoResponse, Redirect};
pub use consent::consent;
use pending::Pending;
pub(crate) use response::AuthorizationResponse;
pub(crate) use sign_ins::SignIns;
pub use user::sign_in;

use crate::http::{Answer, Call};

/// Checks an authorization request.
async fn begin(
    sign_ins: &SignIns,
    call: &Call,
    params: &Params,
    trace: &mut Trace,
) -> Result<Pending, RequestError> {
    let record = sign_ins.clients.find(call, params.required("client_id")?, trace).await?;
    let callback = Callback::check(&record.client, params, &mut trace.checks)?;

    // From here on a refusal goes back to the client, but only once there is a user: otherwise
    // this would be an open redirector (RFC 9700 §4.11.2).
    let checked_prompt = Prompt::check(params);
    let mut prompt = checked_prompt.clone().unwrap_or_default();
    let keys = sign_ins.keyring.keys().await?;
    let expected_user = hint::expected_user(&keys, call, params, &mut prompt, &mut trace.checks);
    let audiences = resource::audiences(&params.all("audience"), &mut trace.checks);
    let request =
        checked_prompt.and(expected_user.clone()).and(audiences.clone()).and_then(|audiences| {
            let request =
                Authorization::check(&record.client, params, &call.policy, &mut trace.checks)?;
            let all = [request.resources.clone(), audiences].concat();
            check_claims_fit(&all, &request.scopes.granted, request.nonce.as_deref())?;
            Ok(request)
        });
    if let Err(refusal) = &request {
        trace.checks.fail(refusal.clone());
    }
    let mut pending = Pending::new(sign_ins, call, params, record, callback, prompt, request);
    pending.audiences = audiences.unwrap_or_default();
    pending.expected_user = expected_user.unwrap_or_default();
    pending.prompt.login_hint = pending.expected_user.clone().or(pending.prompt.login_hint);
    trace.grant_id = Some(pending.grant_id.clone());
    Ok(pending)
}

pub async fn authorize(sign_ins: &SignIns, call: &Call, trace: &mut Trace) -> Answer {
    // The browser sends its cookies only to the path as it is spelled.
    let is_automatic = sign_ins.auto_approve && !call.needs_password();
    if call.head.uri.path() != call.path() && !is_automatic {
        trace.summary = format!("Sent the browser on to {}", call.path());
        let target = format!("{}?{}", call.path(), call.head.uri.query().unwrap_or_default());
        return Ok(Redirect::temporary(&target).into_response());
    }
    let params = if call.head.method == Method::POST { call.form()? } else { call.query()? };
    let pending = begin(sign_ins, call, &params, trace).await?;

    if is_automatic {
        return match user::automatic(sign_ins, call, &pending).await {
            Ok(session) => {
                consent::grant(sign_ins, call, &pending, &session, "Approved automatically", trace)
                    .await
            }
            Err(error) => pending.refuse(call, error.refusal()?, trace),
        };
    }
    if sign_ins.auto_approve {
        let warning = "The request came through a proxy, so the user has to sign in.";
        trace.checks.warn(Reason::SignInNotAutomatic.because(warning));
    }

    match session::current(sign_ins, call, &pending.prompt).await? {
        Some(session) => {
            trace.checks.pass("sign_in", format!("{} is signed in already", session.user.id));
            proceed(sign_ins, call, pending, session, trace).await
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
            let page = pages::sign_in(sign_ins, call, &pending, None).await?;
            Ok(sign_ins.hold(call, pending, page))
        }
    }
}

/// Goes on from where the user is known: to the client, or to the consent page.
async fn proceed(
    sign_ins: &SignIns,
    call: &Call,
    mut pending: Pending,
    session: Session,
    trace: &mut Trace,
) -> Answer {
    trace.user = Some(session.user.id.clone());
    let request = match pending.request_for(&session) {
        Ok(request) => request,
        Err(refusal) => return pending.refuse(call, refusal, trace),
    };
    let Some(why) = consent::why_ask(sign_ins, &pending, request, &session).await? else {
        let how = "Given earlier, and remembered";
        return consent::grant(sign_ins, call, &pending, &session, how, trace).await;
    };
    if pending.prompt.silent {
        let refusal = Reason::ConsentRequired.because(format!("Consent is needed: {why}."));
        return pending.refuse(call, refusal, trace);
    }
    trace.summary = format!("Asked {} for consent: {why}", session.user.id);
    let page = pages::consent(sign_ins, call, &pending, request, &session.user, trace).await?;
    pending.session = Some(session);
    Ok(sign_ins.hold(call, pending, page))
}
