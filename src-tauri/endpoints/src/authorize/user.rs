//! Finds out who the user is: by one click, by password, or from `login_hint`.

use anteroom_core::explain::Reason;
use anteroom_core::request::Params;
use anteroom_core::text;
use anteroom_core::time::show_span;
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_engine::users::{CookieKind, open_session, password};
use anteroom_store::secret::Secret;
use anteroom_store::tables::{Session, User};
use governor::Quota;

use super::pending::Pending;
use super::sign_ins::SignIns;
use super::{device, pages, ticket};
use crate::http::{Answer, Call};

/// Guesses per minute at one user name. One caller alone cannot use up what all of them share.
const GUESSES_BY_ONE_CALLER: u32 = 10;
const GUESSES_BY_ALL: u32 = 30;

pub async fn sign_in(sign_ins: &SignIns, call: &Call, trace: &mut Trace) -> Answer {
    let form = call.form()?;
    let pending = take_or_begin_again(sign_ins, call, &form, trace).await?;
    let (session, cookie) = match identify(sign_ins, call, &form, trace).await {
        Ok(signed_in) => signed_in,
        Err(error) => {
            let refusal = error.refusal()?;
            trace.checks.fail(refusal.clone());
            let page = pages::sign_in(sign_ins, call, &pending, Some(&refusal)).await?;
            return sign_ins.hold(call, pending, page).await;
        }
    };
    let how = if session.with_password { "with a password" } else { "with one click" };
    trace.checks.pass("sign_in", format!("{} signed in {how}", session.user.id));

    let mut response = super::proceed(sign_ins, call, pending, session, trace).await?;
    sign_ins.set_cookie(call, CookieKind::Session, &cookie, &mut response);
    Ok(response)
}

async fn take_or_begin_again(
    sign_ins: &SignIns,
    call: &Call,
    form: &Params,
    trace: &mut Trace,
) -> Result<Pending, RequestError> {
    match sign_ins.take(call, form, trace).await {
        Err(RequestError::Refused(gone)) if gone.reason == Reason::SignInExpired => {
            let ticket = form.required("request")?;
            let browser = sign_ins.cookie(call, CookieKind::Browser);
            let params = browser.and_then(|browser| ticket::read(ticket, &browser, call.now));
            let params = params.ok_or(gone)?;
            // Only a device's ticket names no client.
            if params.all("client_id").is_empty() {
                return device::begin(sign_ins, call, &params, trace).await;
            }
            super::begin(sign_ins, call, &params, trace).await
        }
        taken => taken,
    }
}

/// The new session, and its cookie.
async fn identify(
    sign_ins: &SignIns,
    call: &Call,
    form: &Params,
    trace: &mut Trace,
) -> Result<(Session, Secret), RequestError> {
    let name = form.required("user")?;
    if !call.needs_password() {
        let session = one_click(sign_ins, call, name).await?;
        let removed = || Reason::SignInUnknownUser.because(format!("The user {name} was removed."));
        let cookie = open_session(&sign_ins.store, &session, None).await?.ok_or_else(removed)?;
        return Ok((session, cookie));
    }

    let record = sign_ins.store.read().await?.user(name).await?;
    if record.is_none() {
        // People type their password into the field for the name.
        trace.hide(name);
    }
    let key = record.as_ref().map_or_else(
        || text::clip(&name.trim().to_lowercase(), 100),
        |record| record.user.id.clone(),
    );
    let caller = format!("{} {key}", call.network());
    let mut admitted =
        sign_ins.guesses_by_caller.admit(&caller, Quota::per_minute, GUESSES_BY_ONE_CALLER).await?;
    if admitted.is_ok() {
        admitted = sign_ins.guesses_by_user.admit(&key, Quota::per_minute, GUESSES_BY_ALL).await?;
    }
    admitted.map_err(|wait| {
        let wait = wait.max(std::time::Duration::from_secs(1));
        Reason::SignInThrottled
            .because(format!("There were too many attempts. Try again in {}.", show_span(wait)))
            .retry_after(wait)
    })?;

    let sent = form.optional("password")?.unwrap_or_default().to_owned();
    let is_right =
        password::verify(sent, record.as_ref().and_then(|record| record.password.clone())).await?;
    let wrong = || Reason::SignInWrongPassword.because("The user name or the password is wrong.");
    let record = record.filter(|_| is_right).ok_or_else(wrong)?;
    let session =
        Session { user: record.user.clone(), with_password: true, signed_in_at: call.now };
    let cookie = open_session(&sign_ins.store, &session, Some(&record)).await?.ok_or_else(wrong)?;
    Ok((session, cookie))
}

async fn one_click(sign_ins: &SignIns, call: &Call, name: &str) -> Result<Session, RequestError> {
    let mut db = sign_ins.store.read().await?;
    match db.user(name).await? {
        Some(record) => Ok(without_password(record.user, call)),
        None => Err(Reason::SignInUnknownUser
            .because(format!("There is no user {name}."))
            .sent(name)
            .expected(text::join(db.users().await?.iter().map(|user| &user.id), ", "))
            .into()),
    }
}

/// Under `--auto-approve`, signs in the user that the request names, or else the first.
pub(super) async fn automatic(
    sign_ins: &SignIns,
    call: &Call,
    pending: &Pending,
) -> Result<Session, RequestError> {
    let mut db = sign_ins.store.read().await?;
    let Some(hint) = &pending.asked.prompt.login_hint else {
        let first = db.users().await?.into_iter().next();
        let none = || Reason::SignInUnknownUser.because("The server has no users.");
        return Ok(without_password(first.ok_or_else(none)?, call));
    };
    // A `login_hint` is first of all a name to sign in with. The other hints hold a `sub`.
    let is_name = pending.asked.expected_user.is_none() && db.user(hint).await?.is_some();
    if !is_name && let Some(user) = db.user_with_sub(hint).await? {
        return Ok(without_password(user, call));
    }
    drop(db);
    one_click(sign_ins, call, hint).await
}

fn without_password(user: User, call: &Call) -> Session {
    Session { user, with_password: false, signed_in_at: call.now }
}
