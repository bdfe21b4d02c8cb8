//! Sign-ins that wait for a form, each bound to the browser that began it.

use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::json;
use anteroom_core::request::Params;
use anteroom_core::request::authorization::{Authorization, Callback, Prompt};
use anteroom_core::time::Timestamp;
use axum::http::header::{CACHE_CONTROL, REFERRER_POLICY};
use axum::response::{IntoResponse, Redirect, Response};
use moka::policy::EvictionPolicy;
use moka::sync::Cache;

use super::session::Cookie;
use super::ticket;
use crate::Clock;
use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::secrets::{Secret, random_id};
use crate::store::{ClientRecord, Session};
use crate::throttle::Throttle;

const LIFE: Duration = Duration::from_mins(30);
/// For the sign-ins of known users, and as much again for all others.
const HELD_BYTES: u64 = 32 * 1024 * 1024;
/// About what a sign-in holds beside its request and its client.
const OVERHEAD_BYTES: usize = 2048;
/// And for each scope or JSON value, however short its text.
const ITEM_BYTES: usize = 256;

#[derive(Clone)]
pub(crate) struct Pending {
    /// The [`ticket`] that its forms carry.
    pub id: Secret,
    pub grant_id: String,
    pub client: Client,
    pub epoch: String,
    pub callback: Callback,
    pub prompt: Prompt,
    pub request: Result<Authorization, Refusal>,
    /// The only user who may finish it.
    pub expected_user: Option<String>,
    /// The user who was shown the consent page.
    pub session: Option<Session>,
    browser: Secret,
    expires_at: Timestamp,
    bytes: u32,
}

impl Pending {
    pub(super) fn new(
        call: &Call,
        params: &Params,
        record: ClientRecord,
        callback: Callback,
        prompt: Prompt,
        request: Result<Authorization, Refusal>,
    ) -> Self {
        // One value for all of a browser's tabs, so that two sign-ins do not undo each other.
        let browser = Cookie::Browser.read(call).unwrap_or_else(|| Secret::generate(""));
        let expires_at = call.now + LIFE;
        let sent: usize = params.iter().map(|(_, value)| value.len()).sum();
        let scopes =
            params.all("scope").iter().map(|scope| scope.split(' ').count()).sum::<usize>();
        let metadata = &record.client.metadata;
        let items = scopes + metadata.jwks.as_ref().map_or(0, json::count);
        let bytes = OVERHEAD_BYTES + 3 * (sent + json::size(&record.client)) + ITEM_BYTES * items;
        Self {
            id: ticket::issue(params, &browser, expires_at),
            bytes: bytes as u32,
            grant_id: random_id(),
            client: record.client,
            epoch: record.epoch,
            callback,
            prompt,
            request,
            expected_user: None,
            session: None,
            browser,
            expires_at,
        }
    }

    pub(super) fn request_for(&self, session: &Session) -> Result<&Authorization, Refusal> {
        let request = self.request.as_ref().map_err(Refusal::clone)?;
        if self.expected_user.as_ref().is_some_and(|expected| *expected != session.user.id) {
            return Err(Reason::SignInOtherUser
                .because("Another user signed in than the one whom the request names."));
        }
        Ok(request)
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
    anonymous: Cache<String, Pending>,
    /// Apart, so that strangers cannot push them out.
    identified: Cache<String, Pending>,
    pub guesses_by_caller: Throttle,
    pub guesses_by_user: Throttle,
}

impl SignIns {
    pub fn new(clock: Clock) -> Self {
        let cache = || {
            let builder = Cache::builder().eviction_policy(EvictionPolicy::lru());
            builder.weigher(|_, pending: &Pending| pending.bytes).max_capacity(HELD_BYTES).build()
        };
        Self {
            anonymous: cache(),
            identified: cache(),
            guesses_by_caller: Throttle::new(clock.clone()),
            guesses_by_user: Throttle::new(clock),
        }
    }

    /// Keeps `pending` until the form on `page` is posted.
    pub(super) fn hold(&self, call: &Call, pending: Pending, mut page: Response) -> Response {
        Cookie::Browser.write(call, &pending.browser, &mut page);
        let held = if pending.session.is_some() { &self.identified } else { &self.anonymous };
        held.insert(pending.id.expose().into(), pending);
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
        let held =
            if self.identified.contains_key(id) { &self.identified } else { &self.anonymous };
        let pending =
            held.get(id).filter(|pending| call.now < pending.expires_at).ok_or_else(expired)?;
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
        held.remove(id).ok_or_else(expired)
    }
}
