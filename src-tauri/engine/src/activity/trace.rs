//! What a handler tells Activity about a request.

use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::Checks;
use anteroom_core::{limits, text};
use anteroom_store::secret::GrantId;
use anteroom_store::tables::Endpoint;

use super::known_secrets::KnownSecrets;

/// What an endpoint found out, beside its response.
#[derive(Default)]
pub struct Trace {
    pub checks: Checks,
    /// What was done, for a request that was not refused.
    pub summary: String,
    pub user: Option<String>,
    /// Ties the request to the others of its grant.
    pub grant_id: Option<GrantId>,
    /// The request that should follow. If it does not come, the flow has stopped.
    pub next: Option<Endpoint>,
    /// Keeps a request that is neither OAuth nor MCP, such as for a stylesheet, out of Activity.
    pub unrecorded: bool,
    pub(super) secrets: KnownSecrets,
    pub(super) client_id: Option<String>,
    pub(super) client_name: Option<String>,
    pub(super) client_kind: Option<ClientKind>,
    pub(super) local: bool,
}

impl Trace {
    /// The request names this client, which may not exist.
    pub fn set_client_id(&mut self, client_id: &str) {
        self.client_id = Some(text::excerpt(client_id, limits::URL_BYTES));
    }

    /// The request has a secret in a place that is otherwise recorded.
    pub fn hide(&mut self, secret: &str) {
        self.secrets.add(secret);
    }

    pub fn client_id(&self) -> Option<&str> {
        self.client_id.as_deref()
    }

    /// The kind is known from the id alone, even if the document is then refused.
    pub(crate) fn set_cimd(&mut self) {
        self.client_kind = Some(ClientKind::Cimd);
    }

    pub fn set_client(&mut self, client: &Client) {
        self.client_id = Some(client.id.clone());
        self.client_name = Some(client.name().into());
        self.client_kind = Some(client.kind);
        self.local = client.local;
    }
}
