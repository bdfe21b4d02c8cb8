//! Finds out who the user is: by one click, by password, or from `login_hint`.

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::request::authorization::Prompt;
use anteroom_core::text;
use anteroom_core::time::show_span;
use governor::Quota;

use super::session::{self, Cookie};
use super::{Pending, ticket};
use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::oauth::pages;
use crate::secrets::{Secret, password};
use crate::store::Session;

/// A minute, for one user name. One caller alone cannot use up what all of them share.
const GUESSES_BY_ONE_CALLER: u32 = 10;
const GUESSES_BY_ALL: u32 = 30;

pub(crate) async fn sign_in(call: &Call, trace: &mut Trace) -> Answer {
    let form = call.form()?;
    let pending = take_or_begin_again(call, &form, trace).await?;
    let (session, cookie) = match identify(call, &form, trace).await {
        Ok(signed_in) => signed_in,
        Err(refusal) => {
            trace.checks.fail(refusal.clone());
            let page = pages::sign_in(call, &pending, Some(&refusal)).await?;
            return Ok(call.app.sign_ins.hold(call, pending, page));
        }
    };
    let how = if session.with_password { "with a password" } else { "with one click" };
    trace.checks.pass("sign_in", format!("{} signed in {how}", session.user.id));

    let mut response = super::proceed(call, pending, session, trace).await?;
    Cookie::Session.write(call, &cookie, &mut response);
    Ok(response)
}

async fn take_or_begin_again(
    call: &Call,
    form: &Params,
    trace: &mut Trace,
) -> Result<Pending, Refusal> {
    match call.app.sign_ins.take(call, form, trace) {
        Err(gone) if gone.reason == Reason::SignInExpired => {
            let (ticket, browser) = (form.required("request")?, Cookie::Browser.read(call));
            let params = browser.and_then(|browser| ticket::read(ticket, &browser, call.now));
            super::begin(call, &params.ok_or(gone)?, trace).await
        }
        taken => taken,
    }
}

/// The new session, and its cookie.
async fn identify(
    call: &Call,
    form: &Params,
    trace: &mut Trace,
) -> Result<(Session, Secret), Refusal> {
    let name = form.required("user")?;
    if !call.needs_password() {
        let session = one_click(call, name).await?;
        let removed = || Reason::SignInUnknownUser.because(format!("The user {name} was removed."));
        let cookie = session::store(&call.app, &session, None).await?.ok_or_else(removed)?;
        return Ok((session, cookie));
    }

    let record = call.app.store.read().await?.user(name).await?;
    if record.is_none() {
        // People type their password into the field for the name.
        trace.hide(name);
    }
    let key = record.as_ref().map_or_else(
        || text::clip(&name.trim().to_lowercase(), 100),
        |record| record.user.id.clone(),
    );
    let (sign_ins, caller) = (&call.app.sign_ins, format!("{} {key}", call.network()));
    let admitted = sign_ins
        .guesses_by_caller
        .admit(&caller, Quota::per_minute, GUESSES_BY_ONE_CALLER)
        .and_then(|()| sign_ins.guesses_by_user.admit(&key, Quota::per_minute, GUESSES_BY_ALL));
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
    let cookie = session::store(&call.app, &session, Some(&record)).await?.ok_or_else(wrong)?;
    Ok((session, cookie))
}

async fn one_click(call: &Call, name: &str) -> Result<Session, Refusal> {
    let mut db = call.app.store.read().await?;
    match db.user(name).await? {
        Some(record) => {
            Ok(Session { user: record.user, with_password: false, signed_in_at: call.now })
        }
        None => Err(Reason::SignInUnknownUser
            .because(format!("There is no user {name}."))
            .sent(name)
            .expected(text::join(db.users().await?.iter().map(|user| &user.id), ", "))),
    }
}

/// For `--auto-approve`: the user that `login_hint` names, or else the first.
pub(super) async fn automatic(call: &Call, prompt: &Prompt) -> Result<Session, Refusal> {
    let name = match &prompt.login_hint {
        Some(hint) => Some(hint.clone()),
        None => call.app.store.read().await?.users().await?.into_iter().next().map(|user| user.id),
    };
    one_click(
        call,
        &name.ok_or_else(|| Reason::SignInUnknownUser.because("The server has no users."))?,
    )
    .await
}
