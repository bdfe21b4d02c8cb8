//! Listing, adding and editing clients.

mod detail;
mod lifecycle;
mod secrets;

use anteroom_core::client::user_defined::Draft;
use anteroom_core::client::{Client, ClientKind, user_defined};
use anteroom_core::explain::Checks;
use anteroom_core::policy::Policy;
use anteroom_store::db::{Db, Page};
use anteroom_store::secret::{Hash, Secret, random_id};
use anteroom_store::tables::{AuditAction, ClientQuery, ClientRecord, ClientRow};
use anteroom_store::{Error, ErrorCode, Result};
pub use detail::{ClientDetail, Granted, SecretState};
pub use lifecycle::ClientAction;
use schemars::JsonSchema;
pub(crate) use secrets::{NewSecret, set_secret};
use serde::{Deserialize, Serialize};
use serde_json::json;
use ts_rs::TS;

use crate::operator::{Operator, not_found};

#[derive(Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct SavedClient {
    #[serde(flatten)]
    pub row: ClientRow,
    /// Present when a secret was made or asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub client_secret: Option<String>,
    pub checks: Checks,
}

pub(crate) async fn find_client(db: &mut Db, id: &str) -> Result<ClientRecord> {
    db.client(id).await?.ok_or_else(|| not_found("client", id))
}

pub(super) fn saved(record: &ClientRecord, secret: Option<&Secret>, checks: Checks) -> SavedClient {
    let client_secret = secret.map(|secret| secret.expose().into());
    SavedClient { row: record.row(), client_secret, checks }
}

pub(super) fn fingerprint(client: &Client) -> Hash {
    Hash::of(json!(client.metadata).to_string())
}

/// `client` with `draft` applied, if it is of a kind that can be edited in that way.
pub(crate) fn edited(
    client: &Client,
    draft: &Draft,
    policy: &Policy,
    checks: &mut Checks,
) -> Result<Client> {
    if client.kind == ClientKind::Cimd {
        return Err(ErrorCode::Conflict.with(
            "A CIMD client is what its document says. Change the document, or replace it with a local document: anteroom document add FILE",
        ));
    }
    let mut base = client.metadata.clone();
    base.client_name.get_or_insert_with(|| client.id.clone());
    let judged = draft.apply(&base, policy, checks);
    let metadata = judged.map_err(|_| Error::judged(checks.clone()))?;
    let exceeds_dcr = metadata.grant_types.iter().any(|grant| grant.is_restricted())
        || metadata.scope != client.metadata.scope;
    if client.kind == ClientKind::Dcr && exceeds_dcr {
        return Err(ErrorCode::Conflict.with(format!(
            "A DCR client's scopes are those of OAUTH_DCR_ALLOWED_SCOPES, and it cannot have client_credentials or token exchange. Make it user-defined first: anteroom client promote {}",
            client.id
        )));
    }
    Ok(Client { metadata, ..client.clone() })
}

impl Operator {
    pub async fn list_clients(&self, query: ClientQuery) -> Result<Page<ClientRow>> {
        self.store.read().await?.clients(&query).await
    }

    async fn client(&self, id: &str) -> Result<ClientRecord> {
        find_client(&mut self.store.read().await?, id).await
    }

    pub async fn check_client(&self, client_id: Option<String>, draft: Draft) -> Result<Checks> {
        let base = match client_id {
            Some(id) => self.client(&id).await?.client,
            None => self.blank_client(),
        };
        let mut checks = Checks::default();
        match self.drafted(&base, &draft, &mut checks) {
            Err(error) if error.code != ErrorCode::Invalid => Err(error),
            _ => Ok(checks),
        }
    }

    fn blank_client(&self) -> Client {
        let mut defaults = user_defined::defaults(&self.policies.current());
        // An empty name, unlike none, is not filled in from the id.
        defaults.client_name = Some(String::new());
        Client::new(format!("app_{}", random_id()), ClientKind::UserDefined, defaults)
    }

    fn drafted(&self, base: &Client, draft: &Draft, checks: &mut Checks) -> Result<Client> {
        edited(base, draft, &self.policies.current(), checks)
    }

    pub async fn add_client(&self, draft: Draft) -> Result<SavedClient> {
        let mut checks = Checks::default();
        let client = self.drafted(&self.blank_client(), &draft, &mut checks)?;

        let _changing = self.lock_changes().await?;
        let secret = if client.metadata.token_endpoint_auth_method.uses_secret() {
            Some(self.new_secret(&client).await?)
        } else {
            None
        };
        let (author, declared) = (self.author(), json!(client.metadata));
        let mut record = ClientRecord::new(client, declared, author.at);
        set_secret(&mut record, secret.as_ref());

        let mut tx = self.store.write().await?;
        tx.save_client(author, AuditAction::ClientAdd, &record).await?;
        tx.commit().await?;
        Ok(saved(&record, secret.as_ref().map(|new| &new.secret), checks))
    }

    pub async fn edit_client(&self, client_id: String, draft: Draft) -> Result<SavedClient> {
        let _changing = self.lock_changes().await?;
        let before = self.client(&client_id).await?;
        let uses_secret =
            |client: &Client| client.metadata.token_endpoint_auth_method.uses_secret();
        let planned = self.drafted(&before.client, &draft, &mut Checks::default())?;
        let secret = if uses_secret(&planned) && before.secret.is_none() {
            Some(self.new_secret(&planned).await?)
        } else {
            None
        };

        // The record is read again, since a DCR client can update itself at any time.
        let mut tx = self.store.write().await?;
        let (mut record, mut checks) = (find_client(&mut tx, &client_id).await?, Checks::default());
        record.edit(self.drafted(&record.client, &draft, &mut checks)?);
        if secret.is_some() || !uses_secret(&record.client) {
            set_secret(&mut record, secret.as_ref());
            record.previous_secret = None;
        }
        self.shown.forget(&client_id).await?;
        tx.save_client(self.author(), AuditAction::ClientEdit, &record).await?;
        tx.commit().await?;
        self.sweep_secrets().await;
        Ok(saved(&record, secret.as_ref().map(|new| &new.secret), checks))
    }
}
