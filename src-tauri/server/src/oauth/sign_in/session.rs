//! Cookies, and the sessions that they name.

use std::time::Duration;

use anteroom_core::request::authorization::Prompt;
use axum::http::header::{COOKIE, SET_COOKIE};
use axum::response::Response;

use crate::app::App;
use crate::http::{Call, host_name, reply};
use crate::secrets::Secret;
use crate::store::{Session, UserRecord};
use crate::{ErrorCode, Result};

pub(crate) const SESSION_LIFE: Duration = Duration::from_hours(12);

#[derive(Clone, Copy)]
pub(super) enum Cookie {
    Browser,
    Session,
}

impl Cookie {
    /// Cookies ignore ports, so each data folder has names of its own.
    fn name(self, app: &App) -> String {
        let purpose = match self {
            Self::Browser => "browser",
            Self::Session => "session",
        };
        format!("anteroom_{purpose}_{}", app.folder_id.get(..8).unwrap_or_default())
    }

    pub fn read(self, call: &Call) -> Option<Secret> {
        let name = self.name(&call.app);
        let headers = call.head.headers.get_all(COOKIE).iter();
        // Other programs on localhost leave cookies that are not always ASCII.
        let mut pairs = headers
            .flat_map(|header| header.as_bytes().split(|&byte| byte == b';'))
            .flat_map(str::from_utf8);
        let value = pairs.find_map(|pair| pair.trim().strip_prefix(&name)?.strip_prefix('='))?;
        (value.len() == 64).then(|| value.to_owned().into())
    }

    /// The path keeps it from clients' callbacks on other ports of localhost.
    pub fn write(self, call: &Call, value: &Secret, response: &mut Response) {
        let issuer = &call.policy.issuer;
        let is_https = call.policy.settings.scheme() == "https"
            || issuer.is_https()
                && (call.forwarded
                    || host_name(call.host()).is_some_and(|host| host == issuer.host()));
        let secure = if is_https { "; Secure" } else { "" };
        let cookie = format!(
            "{}={}; Path=/authorize; HttpOnly; SameSite=Lax{secure}",
            self.name(&call.app),
            value.expose()
        );
        reply::set(response, SET_COOKIE, &cookie);
    }
}

/// `record` is the user as the password was checked against. That takes long enough for the password
/// to change meanwhile, and then there is no session.
pub(super) async fn store(
    app: &App,
    session: &Session,
    record: Option<&UserRecord>,
) -> Result<Option<Secret>> {
    let secret = Secret::generate("");
    let mut tx = app.store.write().await?;
    let now = tx.user(&session.user.id).await?.filter(|now| now.user.id == session.user.id);
    if !now.is_some_and(|now| record.is_none_or(|then| then.password == now.password)) {
        return Ok(None);
    }
    tx.add_session(&secret.hash(), session).await?;
    tx.commit().await.map(|()| Some(secret))
}

/// A `Cookie` header with which the operator's own trial flows sign in as any user.
pub(crate) async fn open_session(app: &App, session: &Session) -> Result<String> {
    let removed = || ErrorCode::NotFound.with(format!("There is no user {}.", session.user.id));
    let cookie = store(app, session, None).await?.ok_or_else(removed)?;
    Ok(format!("{}={}", Cookie::Session.name(app), cookie.expose()))
}

/// The browser's session, if it is good enough for this request.
pub(super) async fn current(call: &Call, prompt: &Prompt) -> Result<Option<Session>> {
    let Some(cookie) = Cookie::Session.read(call).filter(|_| !prompt.login) else {
        return Ok(None);
    };
    let session = call.app.store.read().await?.session(&cookie.hash()).await?;
    Ok(session.filter(|Session { user, with_password, signed_in_at }| {
        let is_hinted = |hint: &String| {
            [&user.id, &user.email].iter().any(|name| name.eq_ignore_ascii_case(hint))
        };
        call.now.since(*signed_in_at) < prompt.max_age.unwrap_or(SESSION_LIFE).min(SESSION_LIFE)
            && (*with_password || !call.needs_password())
            && prompt.login_hint.as_ref().is_none_or(is_hinted)
    }))
}
