//! The sign-ins that wait for a form, and the services that the steps of a sign-in share.

use std::sync::Arc;

use anteroom_core::explain::Reason;
use anteroom_core::request::Params;
use anteroom_engine::Engine;
use anteroom_engine::activity::Trace;
use anteroom_engine::cimd::Resolver;
use anteroom_engine::clients::Clients;
use anteroom_engine::context::RequestError;
use anteroom_engine::keys::Keyring;
use anteroom_engine::transient::{Held, Throttle};
use anteroom_engine::users::{CookieKind, PendingForm};
use anteroom_store::Store;
use axum::response::Response;

use super::devices::Devices;
use super::par::Pushed;
use super::pending::Pending;
use super::waiting::Waiting;
use crate::http::{Answer, Call};

/// The memory for the sign-ins of known users. All other sign-ins have as much again.
const HELD_BYTES: u32 = 32 * 1024 * 1024;

pub struct SignIns {
    pub(super) store: Arc<Store>,
    pub(super) clients: Arc<Clients>,
    pub(super) resolver: Arc<Resolver>,
    pub(super) keyring: Arc<Keyring>,
    pub(super) devices: Arc<Devices>,
    pub(super) pushed: Waiting<Pushed>,
    pub(super) auto_approve: bool,
    pub(super) guesses_by_caller: Throttle,
    pub(super) guesses_by_user: Throttle,
    anonymous: Held<Pending>,
    /// Those whose user is known are kept apart, so that strangers cannot push them out.
    identified: Held<Pending>,
}

impl SignIns {
    pub fn new(engine: &Engine, devices: Arc<Devices>, auto_approve: bool) -> Self {
        let Engine { store, clients, resolver, keyring, transient, .. } = engine.clone();
        Self {
            store,
            clients,
            resolver,
            keyring,
            devices,
            pushed: Waiting::new(&transient, "pushed"),
            auto_approve,
            anonymous: Held::new(&transient, "anonymous", HELD_BYTES),
            identified: Held::new(&transient, "identified", HELD_BYTES),
            guesses_by_caller: Throttle::new(&transient, "guesses by caller"),
            guesses_by_user: Throttle::new(&transient, "guesses by user"),
        }
    }

    pub(super) fn is_automatic(&self, call: &Call) -> bool {
        self.auto_approve && !call.needs_password()
    }

    /// Keeps `pending` until the form on `page` is posted.
    pub(super) async fn hold(&self, call: &Call, pending: Pending, mut page: Response) -> Answer {
        self.set_cookie(call, CookieKind::Browser, &pending.browser, &mut page);
        page.extensions_mut()
            .insert(PendingForm { request: pending.id.clone(), browser: pending.browser.clone() });
        let held = if pending.session.is_some() { &self.identified } else { &self.anonymous };
        let (id, bytes) = (pending.id.clone(), pending.bytes());
        held.insert(id.expose(), pending, bytes).await?;
        Ok(page)
    }

    /// Takes out the sign-in that a form belongs to, so that only one post can finish it.
    pub(super) async fn take(
        &self,
        call: &Call,
        form: &Params,
        trace: &mut Trace,
    ) -> Result<Pending, RequestError> {
        let expired =
            || Reason::SignInExpired.because("This sign-in is finished already, or has expired.");
        let id = form.required("request")?;
        let (held, pending) = match self.identified.get(id).await? {
            None => (&self.anonymous, self.anonymous.get(id).await?),
            found => (&self.identified, found),
        };
        let pending =
            pending.filter(|pending| call.now < pending.expires_at).ok_or_else(expired)?;
        trace.set_client(&pending.asked.client);
        trace.grant_id = Some(pending.asked.grant_id.clone());
        let cookie = self.cookie(call, CookieKind::Browser);
        if !cookie.is_some_and(|cookie| pending.browser.hash().matches(cookie.expose())) {
            return Err(Reason::SignInOtherBrowser
                .because("This browser does not have the cookie of the one that began the sign-in.")
                .into());
        }
        if held.remove(id).await? { Ok(pending) } else { Err(expired().into()) }
    }
}
