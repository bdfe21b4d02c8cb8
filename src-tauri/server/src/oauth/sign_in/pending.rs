//! Sign-ins that wait for a form, each bound to the browser that began it.

use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::request::authorization::{Authorization, Callback, Prompt};
use anteroom_core::time::Timestamp;
use axum::http::header::{CACHE_CONTROL, REFERRER_POLICY};
use axum::response::{IntoResponse, Redirect, Response};

use super::session::Cookie;
use crate::Clock;
use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::secrets::{Secret, random_id};
use crate::store::{ClientRecord, Session};
use crate::throttle::Throttle;

const LIFE: Duration = Duration::from_mins(30);
const HELD: u32 = 10_000;

#[derive(Clone)]
pub(crate) struct Pending {
    /// The forms' hidden `request` field.
    pub id: Secret,
    pub grant_id: String,
    pub client: Client,
    pub epoch: String,
    pub callback: Callback,
    pub prompt: Prompt,
    pub request: Result<Authorization, Refusal>,
    /// The user who was shown the consent page.
    pub session: Option<Session>,
    browser: Secret,
    expires_at: Timestamp,
}

impl Pending {
    pub(super) fn new(
        call: &Call,
        record: ClientRecord,
        callback: Callback,
        prompt: Prompt,
        request: Result<Authorization, Refusal>,
    ) -> Self {
        Self {
            id: Secret::generate(""),
            grant_id: random_id(),
            client: record.client,
            epoch: record.epoch,
            callback,
            prompt,
            request,
            session: None,
            // One value for all of a browser's tabs, so that two sign-ins do not undo each other.
            browser: Cookie::Browser.read(call).unwrap_or_else(|| Secret::generate("")),
            expires_at: call.now + LIFE,
        }
    }

    /// 303, so that a posted password is never sent on (RFC 9700 §4.12).
    pub(super) fn answer(&self, call: &Call, parameters: &[(&str, &str)]) -> Response {
        let target = self.callback.with(parameters, &call.policy.issuer);
        (
            [(CACHE_CONTROL, "no-store"), (REFERRER_POLICY, "no-referrer")],
            Redirect::to(target.as_str()),
        )
            .into_response()
    }

    /// A fault in the request itself comes before any other.
    pub(super) fn refuse(&self, call: &Call, refusal: Refusal, trace: &mut Trace) -> Answer {
        let refusal = self.request.as_ref().err().cloned().unwrap_or(refusal);
        trace.checks.fail(refusal.clone());
        let description = refusal.error_description();
        let parameters = [
            ("error", refusal.error.as_str()),
            ("error_description", &description),
            ("reason", refusal.reason.as_str()),
        ];
        Ok(self.answer(call, &parameters))
    }
}

pub(crate) struct SignIns {
    held: moka::sync::Cache<String, Pending>,
    pub guesses: Throttle,
}

impl SignIns {
    pub fn new(clock: Clock) -> Self {
        Self { held: crate::recent(HELD), guesses: Throttle::new(clock) }
    }

    /// Keeps `pending` until the form on `page` is posted.
    pub(super) fn hold(&self, call: &Call, pending: Pending, mut page: Response) -> Response {
        Cookie::Browser.write(call, &pending.browser, &mut page);
        self.held.insert(pending.id.expose().into(), pending);
        page
    }

    /// Takes out the sign-in that a form belongs to, so that only one post can finish it.
    pub(super) fn take(
        &self,
        call: &Call,
        form: &Params,
        trace: &mut Trace,
    ) -> Result<Pending, Refusal> {
        let expired =
            || Reason::SignInExpired.because("This sign-in is finished already, or has expired.");
        let id = form.required("request")?;
        let pending = self
            .held
            .get(id)
            .filter(|pending| call.now < pending.expires_at)
            .ok_or_else(expired)?;
        trace.is_from(&pending.client);
        trace.grant_id = Some(pending.grant_id.clone());
        if !Cookie::Browser
            .read(call)
            .is_some_and(|cookie| pending.browser.hash().matches(cookie.expose()))
        {
            return Err(Reason::SignInOtherBrowser.because(
                "This browser does not have the cookie of the one that began the sign-in.",
            ));
        }
        self.held.remove(id).ok_or_else(expired)
    }
}
