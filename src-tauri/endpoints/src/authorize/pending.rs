//! A sign-in in progress, which is bound to the browser that began it.

use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::json;
use anteroom_core::request::Params;
use anteroom_core::request::authorization::{Authorization, Callback, Prompt};
use anteroom_core::resource::Resource;
use anteroom_core::time::Timestamp;
use anteroom_engine::activity::Trace;
use anteroom_engine::users::CookieKind;
use anteroom_store::secret::{Epoch, GrantId, Secret};
use anteroom_store::tables::{ClientRecord, Session};
use axum::response::{IntoResponse, Response};

use super::response::AuthorizationResponse;
use super::sign_ins::SignIns;
use super::ticket;
use crate::http::{Answer, Call};

const LIFE: Duration = Duration::from_mins(30);
/// About what a sign-in holds beside its request and its client.
const OVERHEAD_BYTES: usize = 2048;
/// About what each scope or JSON value holds, however short its text.
const ITEM_BYTES: usize = 256;

#[derive(Clone)]
pub struct Pending {
    /// The [`ticket`] that its forms carry.
    pub id: Secret,
    pub grant_id: GrantId,
    pub client: Client,
    pub epoch: Epoch,
    pub callback: Callback,
    pub prompt: Prompt,
    pub request: Result<Authorization, Refusal>,
    /// The `sub` of the only user who may finish it.
    pub expected_user: Option<String>,
    pub audiences: Vec<Resource>,
    /// The user who was shown the consent page.
    pub session: Option<Session>,
    pub browser: Secret,
    pub expires_at: Timestamp,
    pub bytes: u32,
}

impl Pending {
    pub(super) fn new(
        sign_ins: &SignIns,
        call: &Call,
        params: &Params,
        record: ClientRecord,
        callback: Callback,
        prompt: Prompt,
        request: Result<Authorization, Refusal>,
    ) -> Self {
        // One value for all of a browser's tabs, so that two sign-ins do not undo each other.
        let browser =
            sign_ins.cookie(call, CookieKind::Browser).unwrap_or_else(|| Secret::generate(""));
        let expires_at = call.now + LIFE;
        let sent: usize = params.iter().map(|(_, value)| value.len()).sum();
        let scopes =
            params.all("scope").iter().map(|scope| scope.split(' ').count()).sum::<usize>();
        let metadata = &record.client.metadata;
        let items = scopes + metadata.jwks.as_ref().map_or(0, json::count);
        let id = ticket::issue(params, &browser, expires_at);
        // The ticket is held twice: here, and as the key of the cache.
        let text = 3 * (sent + json::size(&record.client)) + 2 * id.expose().len();
        let bytes = OVERHEAD_BYTES + text + ITEM_BYTES * items;
        Self {
            id,
            bytes: bytes as u32,
            grant_id: GrantId::random(),
            client: record.client,
            epoch: record.epoch,
            callback,
            prompt,
            request,
            expected_user: None,
            audiences: Vec::new(),
            session: None,
            browser,
            expires_at,
        }
    }

    pub(super) fn request_for(&self, session: &Session) -> Result<&Authorization, Refusal> {
        let request = self.request.as_ref().map_err(Refusal::clone)?;
        if self.expected_user.as_ref().is_some_and(|expected| expected != session.user.sub()) {
            return Err(Reason::SignInOtherUser
                .because("Another user signed in than the one whom the request names."));
        }
        Ok(request)
    }

    pub(super) fn answer(&self, call: &Call, answer: &[(&str, &str)]) -> Response {
        let parameters = self.callback.parameters(answer, &call.policy.issuer);
        AuthorizationResponse { redirect_uri: self.callback.url.clone(), parameters }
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
