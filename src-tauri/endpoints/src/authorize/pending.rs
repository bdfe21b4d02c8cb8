//! A sign-in in progress, which is bound to the browser that began it.

use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::request::authorization::{Authorization, Callback, Prompt, ResponseMode};
use anteroom_core::resource::Resource;
use anteroom_core::time::Timestamp;
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_engine::users::CookieKind;
use anteroom_store::db::Tx;
use anteroom_store::secret::{Epoch, GrantId, Secret, exposed};
use anteroom_store::tables::Session;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};

use super::decision::Decision;
use super::devices::{Device, unusable_user_code};
use super::response::AuthorizationResponse;
use super::sign_ins::SignIns;
use super::{pages, par, ticket};
use crate::http::{Answer, Call};

const LIFE: Duration = Duration::from_mins(30);

/// What a client asked for, and the verdict on it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Asked {
    pub grant_id: GrantId,
    pub client: Client,
    pub epoch: Epoch,
    pub prompt: Prompt,
    pub request: Result<Authorization, Refusal>,
    /// The `sub` of the only user who may finish it.
    pub expected_user: Option<String>,
    pub audiences: Vec<Resource>,
    pub bytes: usize,
}

/// Where the user's answer goes.
#[derive(Clone, Serialize, Deserialize)]
pub enum Destination {
    Redirect(Box<Redirection>),
    Device(Box<Device>),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Redirection {
    pub callback: Callback,
    pub mode: ResponseMode,
    /// The DPoP key that the code is to be bound to.
    pub dpop_jkt: Option<String>,
    pub is_pushed: bool,
}

impl Destination {
    /// A device's code may have been sent to the user by someone else (RFC 8628 §5.4).
    pub fn always_needs_consent(&self, client: &Client) -> bool {
        match self {
            Self::Redirect(to) => to.callback.always_needs_consent(client),
            Self::Device(_) => true,
        }
    }
}

impl Redirection {
    pub fn answer(&self, call: &Call, answer: &[(&str, &str)]) -> Response {
        let parameters = self.callback.parameters(answer, &call.policy.issuer);
        AuthorizationResponse {
            redirect_uri: self.callback.url.clone(),
            mode: self.mode,
            parameters,
        }
        .into_response()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Pending {
    /// The [`ticket`] that its forms carry.
    #[serde(with = "exposed")]
    pub id: Secret,
    pub asked: Asked,
    pub destination: Destination,
    /// The user who was shown the consent page.
    pub session: Option<Session>,
    #[serde(with = "exposed")]
    pub browser: Secret,
    pub expires_at: Timestamp,
}

impl Pending {
    /// `params` are what the browser sent.
    pub(super) fn new(
        sign_ins: &SignIns,
        call: &Call,
        params: &Params,
        asked: Asked,
        destination: Destination,
    ) -> Self {
        // One value for all of a browser's tabs, so that two sign-ins do not undo each other.
        let browser =
            sign_ins.cookie(call, CookieKind::Browser).unwrap_or_else(|| Secret::generate(""));
        let expires_at = call.now + LIFE;
        let id = ticket::issue(params, &browser, expires_at);
        Self { id, asked, destination, session: None, browser, expires_at }
    }

    /// The ticket is held twice: here, and as the key of the cache.
    pub(super) fn bytes(&self) -> usize {
        self.asked.bytes + 2 * self.id.expose().len()
    }

    pub(super) fn request_for(&self, session: &Session) -> Result<&Authorization, Refusal> {
        let request = self.asked.request.as_ref().map_err(Refusal::clone)?;
        if self.asked.expected_user.as_ref().is_some_and(|expected| expected != session.user.sub())
        {
            return Err(Reason::SignInOtherUser
                .because("Another user signed in than the one whom the request names."));
        }
        Ok(request)
    }

    pub(super) async fn decide(
        &self,
        tx: &mut Tx,
        call: &Call,
        decision: Decision,
    ) -> Result<(), RequestError> {
        let (is_in_time, too_late) = match &self.destination {
            Destination::Redirect(to) if !to.is_pushed => return Ok(()),
            Destination::Redirect(_) => (true, par::spent()),
            Destination::Device(device) => (call.now < device.expires_at, unusable_user_code()),
        };
        let counts = is_in_time && decision.record(tx, &self.asked.grant_id, call.now).await?;
        if counts { Ok(()) } else { Err(too_late.into()) }
    }

    /// A fault in the request itself comes before any other.
    pub(super) fn refuse(&self, call: &Call, refusal: Refusal, trace: &mut Trace) -> Answer {
        let refusal = self.asked.request.as_ref().err().cloned().unwrap_or(refusal);
        let is_denial = refusal.reason == Reason::ConsentDenied;
        trace.checks.fail(refusal.clone());
        match &self.destination {
            Destination::Redirect(to) => {
                let description = refusal.error_description();
                let parameters = [
                    ("error", refusal.error.as_str()),
                    ("error_description", &description),
                    ("reason", refusal.reason.as_str()),
                ];
                Ok(to.answer(call, &parameters))
            }
            Destination::Device(_) if is_denial => {
                pages::done("Denied", "The device gets no access. You can close this page.")
            }
            Destination::Device(_) => Err(refusal.into()),
        }
    }
}
