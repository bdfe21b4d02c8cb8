//! The sign-ins that wait for a form, and the services that the steps of a sign-in share.

use std::sync::Arc;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_engine::Engine;
use anteroom_engine::activity::Trace;
use anteroom_engine::cimd::Resolver;
use anteroom_engine::clients::Clients;
use anteroom_engine::keys::Keyring;
use anteroom_engine::throttle::Throttle;
use anteroom_engine::users::{CookieKind, PendingForm};
use anteroom_store::Store;
use axum::response::Response;
use moka::policy::EvictionPolicy;
use moka::sync::Cache;

use super::devices::Devices;
use super::held::Held;
use super::par::Pushed;
use super::pending::Pending;
use crate::http::Call;

/// The memory for the sign-ins of known users. All other sign-ins have as much again.
const HELD_BYTES: u64 = 32 * 1024 * 1024;

pub struct SignIns {
    pub(super) store: Arc<Store>,
    pub(super) clients: Arc<Clients>,
    pub(super) resolver: Arc<Resolver>,
    pub(super) keyring: Arc<Keyring>,
    pub(super) devices: Arc<Devices>,
    pub(super) pushed: Held<Pushed>,
    pub(super) auto_approve: bool,
    pub(super) guesses_by_caller: Throttle,
    pub(super) guesses_by_user: Throttle,
    anonymous: Cache<String, Pending>,
    /// Those whose user is known are kept apart, so that strangers cannot push them out.
    identified: Cache<String, Pending>,
}

impl SignIns {
    pub fn new(engine: &Engine, devices: Arc<Devices>, auto_approve: bool) -> Self {
        let Engine { store, clients, resolver, keyring, clock, .. } = engine.clone();
        let cache = || {
            let builder = Cache::builder().eviction_policy(EvictionPolicy::lru());
            builder.weigher(|_, pending: &Pending| pending.bytes()).max_capacity(HELD_BYTES).build()
        };
        Self {
            store,
            clients,
            resolver,
            keyring,
            devices,
            pushed: Held::new(clock.clone()),
            auto_approve,
            anonymous: cache(),
            identified: cache(),
            guesses_by_caller: Throttle::new(clock.clone()),
            guesses_by_user: Throttle::new(clock),
        }
    }

    pub(super) fn is_automatic(&self, call: &Call) -> bool {
        self.auto_approve && !call.needs_password()
    }

    /// Keeps `pending` until the form on `page` is posted.
    pub(super) fn hold(&self, call: &Call, pending: Pending, mut page: Response) -> Response {
        self.set_cookie(call, CookieKind::Browser, &pending.browser, &mut page);
        page.extensions_mut()
            .insert(PendingForm { request: pending.id.clone(), browser: pending.browser.clone() });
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
        trace.set_client(&pending.asked.client);
        trace.grant_id = Some(pending.asked.grant_id.clone());
        let cookie = self.cookie(call, CookieKind::Browser);
        if !cookie.is_some_and(|cookie| pending.browser.hash().matches(cookie.expose())) {
            return Err(Reason::SignInOtherBrowser.because(
                "This browser does not have the cookie of the one that began the sign-in.",
            ));
        }
        held.remove(id).ok_or_else(expired)
    }
}
