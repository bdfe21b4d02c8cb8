//! The browser's part: `/authorize`, then the sign-in and consent forms, then the redirect. A
//! pushed request and a device join it, and logout ends its session.

mod consent;
mod decision;
mod device;
mod devices;
mod hint;
mod logout;
mod pages;
mod par;
mod pending;
mod request;
mod response;
mod session;
mod sign_ins;
mod ticket;
mod user;
mod waiting;

use anteroom_core::cimd::pin;
use anteroom_core::explain::Reason;
use anteroom_core::request::Params;
use anteroom_core::request::authorization::check_push_not_required;
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_store::tables::{Endpoint, Session};
use axum::response::{IntoResponse, Redirect, Response};
pub use consent::consent;
pub use device::{authorize_device, verify_device};
pub(crate) use devices::Devices;
pub use logout::{confirm_logout, logout};
pub use par::push;
use pending::{Destination, Pending};
pub(crate) use response::AuthorizationResponse;
pub(crate) use sign_ins::SignIns;
pub use user::sign_in;

use crate::http::{Answer, Call};

/// Checks an authorization request. Of one that was pushed, only the pushed parameters count.
async fn begin(
    sign_ins: &SignIns,
    call: &Call,
    sent: &Params,
    trace: &mut Trace,
) -> Result<Pending, RequestError> {
    let record = sign_ins.clients.find(call, sent.required("client_id")?, trace).await?;
    let pushed = par::find(sign_ins, call, &record.client, sent, &mut trace.checks).await?;
    let params = pushed.as_ref().map_or(sent, |pushed| &pushed.params);
    let (mut asked, mut to) =
        request::check(sign_ins, call, record, params, &mut trace.checks).await?;
    match &pushed {
        Some(pushed) => asked.grant_id = pushed.grant_id.clone(),
        None => {
            let allowed = check_push_not_required(&asked.client, &call.policy);
            asked.request = allowed.map_err(|why| pin::blame(why, &trace.checks)).and(asked.request)
        }
    }
    to.is_pushed = pushed.is_some();
    if let Err(refusal) = &asked.request {
        trace.checks.fail(refusal.clone());
    }
    trace.grant_id = Some(asked.grant_id.clone());
    Ok(Pending::new(sign_ins, call, sent, asked, Destination::Redirect(to.into())))
}

/// The browser sends its cookies only to the path as it is spelled.
fn to_plain_path(call: &Call, trace: &mut Trace) -> Option<Response> {
    (call.head.uri.path() != call.path()).then(|| {
        trace.summary = format!("Sent the browser on to {}", call.path());
        let target = format!("{}?{}", call.path(), call.head.uri.query().unwrap_or_default());
        Redirect::temporary(&target).into_response()
    })
}

pub async fn authorize(sign_ins: &SignIns, call: &Call, trace: &mut Trace) -> Answer {
    if !sign_ins.is_automatic(call)
        && let Some(redirect) = to_plain_path(call, trace)
    {
        return Ok(redirect);
    }
    let pending = begin(sign_ins, call, &call.params()?, trace).await?;
    find_user(sign_ins, call, pending, trace).await
}

/// Goes on from a checked request: with the user who is known, or to the sign-in page.
async fn find_user(sign_ins: &SignIns, call: &Call, pending: Pending, trace: &mut Trace) -> Answer {
    if sign_ins.is_automatic(call) {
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

    match session::current(sign_ins, call, &pending.asked.prompt).await? {
        Some(session) => {
            trace.checks.pass("sign_in", format!("{} is signed in already", session.user.id));
            proceed(sign_ins, call, pending, session, trace).await
        }
        None if pending.asked.prompt.silent => {
            let description = match (&pending.asked.prompt.login_hint, pending.asked.prompt.max_age)
            {
                (Some(_), _) => "The user whom the request names is not signed in.",
                (None, Some(_)) => "No one has signed in within max_age.",
                (None, None) => "No one is signed in.",
            };
            pending.refuse(call, Reason::SignInRequired.because(description), trace)
        }
        None => {
            trace.summary = "Showed the sign-in page".into();
            trace.next = Some(Endpoint::SignIn);
            let page = pages::sign_in(sign_ins, call, &pending, None).await?;
            sign_ins.hold(call, pending, page).await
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
    if pending.asked.prompt.silent {
        let refusal = Reason::ConsentRequired.because(format!("Consent is needed: {why}."));
        return pending.refuse(call, refusal, trace);
    }
    trace.summary = format!("Asked {} for consent: {why}", session.user.id);
    trace.next = Some(Endpoint::Consent);
    let page = pages::consent(sign_ins, call, &pending, request, &session.user, trace).await?;
    pending.session = Some(session);
    sign_ins.hold(call, pending, page).await
}
