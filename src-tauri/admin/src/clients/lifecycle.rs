//! Approving, disabling, blocking, promoting and removing clients.

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::client::{Client, ClientKind, ClientStatus, Metadata};
use anteroom_core::explain::Checks;
use anteroom_core::scope;
use anteroom_store::db::Tx;
use anteroom_store::secret::Epoch;
use anteroom_store::tables::{AuditAction, Author, ClientRecord, Selection, SelectionPreview};
use anteroom_store::{ErrorCode, Result};
use serde_json::Value;

use super::{SavedClient, find_client, fingerprint, saved};
use crate::operator::{Operator, not_found};

anteroom_core::words! {
    ClientAction {
        Approve = "approve",
        Enable = "enable",
        Disable = "disable",
        Remove = "remove",
    }
}

/// Returns false if the client is in that state already.
async fn change_client(
    tx: &mut Tx,
    author: Author,
    mut record: ClientRecord,
    action: ClientAction,
) -> Result<bool> {
    let audited = match action {
        ClientAction::Approve => AuditAction::ClientApprove,
        ClientAction::Enable => AuditAction::ClientEnable,
        ClientAction::Disable => AuditAction::ClientDisable,
        ClientAction::Remove => AuditAction::ClientRemove,
    };
    record.client.status = match (action, record.client.status) {
        (ClientAction::Remove, _) => {
            return tx.remove_client(author, audited, &record).await.map(|()| true);
        }
        (ClientAction::Approve, ClientStatus::Pending) => ClientStatus::Active,
        (ClientAction::Enable, ClientStatus::Disabled | ClientStatus::Pending) => {
            ClientStatus::Active
        }
        (ClientAction::Disable, ClientStatus::Active | ClientStatus::Pending) => {
            record.epoch = Epoch::random();
            ClientStatus::Disabled
        }
        _ => return Ok(false),
    };
    tx.save_client(author, audited, &record).await.map(|()| true)
}

impl Operator {
    pub async fn preview_clients(&self, selection: Selection) -> Result<SelectionPreview> {
        self.store.read().await?.preview_selection(&selection).await
    }

    pub async fn change_clients(&self, selection: Selection, action: ClientAction) -> Result<u64> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let records = tx.selected_clients(&selection).await?;
        if let Selection::Listed { ids, .. } = &selection
            && let Some(missing) =
                ids.iter().find(|&id| !records.iter().any(|record| record.client.id == *id))
        {
            return Err(not_found("client", missing));
        }

        let (author, mut changed) = (self.author(), 0);
        for record in records {
            if record.client.status == ClientStatus::Pending
                && matches!(action, ClientAction::Approve | ClientAction::Enable)
            {
                self.check_unchanged(&record.client).await?;
            }
            self.resolver.evict(&record.client.id);
            changed += u64::from(change_client(&mut tx, author, record, action).await?);
        }
        tx.commit().await?;
        self.sweep_secrets().await;
        Ok(changed)
    }

    /// Fails if the client has changed since it was shown, so that no one approves it unseen.
    pub(crate) async fn check_unchanged(&self, client: &Client) -> Result<()> {
        if self.shown.is_still(&client.id, &fingerprint(client)).await? {
            return Ok(());
        }
        Err(ErrorCode::Conflict.with(format!("The client has changed since it was last shown. Look at it again first: anteroom client show {}", client.id)))
    }

    pub async fn promote_client(&self, client_id: String) -> Result<SavedClient> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let mut record = find_client(&mut tx, &client_id).await?;
        let client = &mut record.client;
        if client.kind != ClientKind::Dcr {
            return Err(ErrorCode::Conflict.with(format!(
                "Only a DCR client can be promoted, and {client_id} is {}.",
                client.kind
            )));
        }

        self.check_unchanged(client).await?;
        // The scopes that policy allowed it as a DCR client become its own registered scopes.
        client.metadata.scope =
            Some(scope::allowed(client, &self.policies.current()).permissions())
                .filter(|scopes| !scopes.is_empty());
        client.metadata.client_name.get_or_insert(client_id);
        client.kind = ClientKind::UserDefined;
        if client.status == ClientStatus::Pending {
            client.status = ClientStatus::Active;
        }
        // The operator vouches for it as it is, so it can no longer change itself.
        record.registration_token = None;
        tx.save_client(self.author(), AuditAction::ClientPromote, &record).await?;
        tx.commit().await?;
        Ok(saved(&record, None, Checks::default()))
    }

    pub async fn block_client(&self, client_id: String) -> Result<()> {
        let id: ClientIdUrl = client_id.parse()?;
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let author = self.author();
        let record = tx.client(&client_id).await?.unwrap_or_else(|| {
            let metadata = Metadata { client_name: Some(id.host().into()), ..Metadata::default() };
            let client = Client::new(client_id, ClientKind::Cimd, metadata);
            ClientRecord::new(client, Value::Null, author.at)
        });
        self.resolver.evict(id.as_str());
        change_client(&mut tx, author, record, ClientAction::Disable).await?;
        tx.commit().await
    }
}
