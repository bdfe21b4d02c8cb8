//! Cookies, and the sessions that they name.

use anteroom_core::paths;
use anteroom_core::request::authorization::Prompt;
use anteroom_engine::users::{CookieKind, SESSION_LIFE};
use anteroom_store::Result;
use anteroom_store::secret::Secret;
use anteroom_store::tables::Session;
use axum::http::header::{COOKIE, SET_COOKIE};
use axum::response::Response;
use cookie::{Cookie, SameSite};

use super::sign_ins::SignIns;
use crate::http::{Call, host_name, reply};

impl SignIns {
    pub(super) fn cookie(&self, call: &Call, kind: CookieKind) -> Option<Secret> {
        let name = kind.name(self.store.id());
        // Other programs on localhost leave cookies that are not always ASCII.
        let headers = call.head.headers.get_all(COOKIE).iter();
        let headers = headers.map(|header| String::from_utf8_lossy(header.as_bytes()));
        let cookie =
            headers.flat_map(Cookie::split_parse).flatten().find(|it| it.name() == name)?;
        (cookie.value().len() == 64).then(|| cookie.value().to_owned().into())
    }

    pub(super) fn set_cookie(
        &self,
        call: &Call,
        kind: CookieKind,
        value: &Secret,
        response: &mut Response,
    ) {
        let issuer = &call.policy.issuer;
        let is_at_issuer =
            call.forwarded || host_name(call.host()).is_some_and(|host| host == issuer.host());
        let cookie = Cookie::build((kind.name(self.store.id()), value.expose()))
            // The path keeps the cookie from clients' callbacks on other ports of localhost.
            .path(paths::AUTHORIZE)
            .http_only(true)
            .same_site(SameSite::Lax)
            .secure(call.policy.settings.scheme() == "https" || issuer.is_https() && is_at_issuer);
        reply::set(response, SET_COOKIE, &cookie.to_string());
    }
}

/// The browser's session, if it is good enough for this request.
pub(super) async fn current(
    sign_ins: &SignIns,
    call: &Call,
    prompt: &Prompt,
) -> Result<Option<Session>> {
    let Some(cookie) = sign_ins.cookie(call, CookieKind::Session).filter(|_| !prompt.login) else {
        return Ok(None);
    };
    let session = sign_ins.store.read().await?.session(&cookie.hash()).await?;
    Ok(session.filter(|Session { user, with_password, signed_in_at }| {
        let is_hinted = |hint: &String| {
            [&user.id, &user.email, user.sub()].iter().any(|name| name.eq_ignore_ascii_case(hint))
        };
        call.now.since(*signed_in_at) < prompt.max_age.unwrap_or(SESSION_LIFE).min(SESSION_LIFE)
            && (*with_password || !call.needs_password())
            && prompt.login_hint.as_ref().is_none_or(is_hinted)
    }))
}
