//! Making, showing and rotating a client's secret.

use std::time::Duration;

use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::Checks;
use anteroom_engine::clients::SECRET_PREFIX;
use anteroom_store::secret::{Secret, VaultEntry};
use anteroom_store::tables::{AuditAction, ClientRecord};
use anteroom_store::{ErrorCode, Result};

use super::{SavedClient, find_client, saved};
use crate::operator::{Operator, parse_span};

/// A secret that no record has yet. If it is to be shown again, it is in the vault already.
pub(crate) struct NewSecret {
    pub(super) secret: Secret,
    entry: Option<VaultEntry>,
}

pub(crate) fn set_secret(record: &mut ClientRecord, new: Option<&NewSecret>) {
    record.secret = new.map(|new| new.secret.hash());
    record.secret_entry = new.and_then(|new| new.entry.clone());
}

impl Operator {
    pub async fn show_secret(&self, client_id: String) -> Result<SavedClient> {
        let record = self.client(&client_id).await?;
        check_has_secret(&record)?;
        let entry = record.secret_entry.as_ref().ok_or_else(|| {
            ErrorCode::Conflict.with(format!(
                "Only a hash of this secret is kept, because the client registered itself or came from a backup. Make a new one with: anteroom client rotate {client_id}"
            ))
        })?;
        Ok(saved(&record, Some(&self.vault.get(entry).await?), Checks::default()))
    }

    pub async fn rotate_secret(
        &self,
        client_id: String,
        overlap: Option<String>,
    ) -> Result<SavedClient> {
        let overlap = overlap
            .filter(|text| !text.trim().is_empty())
            .map_or(Ok(Duration::ZERO), |text| parse_span("overlap", &text))?;
        let _changing = self.lock_changes().await?;
        let before = self.client(&client_id).await?;
        check_has_secret(&before)?;
        let new = self.new_secret(&before.client).await?;

        let mut tx = self.store.write().await?;
        let (author, mut record) = (self.author(), find_client(&mut tx, &client_id).await?);
        // The old hash is kept even with no overlap, to tell a client that sends it why it fails.
        record.previous_secret = record.secret.take().map(|old| (old, author.at + overlap));
        set_secret(&mut record, Some(&new));
        tx.save_client(author, AuditAction::ClientRotate, &record).await?;
        tx.commit().await?;
        self.sweep_secrets().await;
        Ok(saved(&record, Some(&new.secret), Checks::default()))
    }

    pub(super) async fn new_secret(&self, client: &Client) -> Result<NewSecret> {
        self.keep_secret(client, Secret::generate(SECRET_PREFIX)).await
    }

    pub(crate) async fn keep_secret(&self, client: &Client, secret: Secret) -> Result<NewSecret> {
        let entry = match client.kind {
            ClientKind::UserDefined => {
                Some(self.vault.stage(&format!("client/{}", client.id), &secret).await?)
            }
            ClientKind::Dcr | ClientKind::Cimd => None,
        };
        Ok(NewSecret { secret, entry })
    }
}

fn check_has_secret(record: &ClientRecord) -> Result<()> {
    let (id, method) = (&record.client.id, record.client.metadata.token_endpoint_auth_method);
    match record.secret {
        Some(_) => Ok(()),
        None => Err(ErrorCode::Conflict
            .with(format!("The client {id} has no secret: its method is {method}."))),
    }
}
