//! CIMD clients' rows in the registry, of which there is a bounded number.

use anteroom_core::client::{Client, ClientKind};
use anteroom_store::db::Tx;
use anteroom_store::secret::Epoch;
use anteroom_store::tables::{AuditAction, ClientRecord};
use serde_json::Value;

use super::Resolver;
use crate::context::{Context, RequestError};

/// Beyond this, the oldest CIMD clients that never got a token make room.
const LISTED_CLIENTS: u64 = 5000;

impl Resolver {
    /// Restores the row of a client that a flood of other documents evicted during its sign-in.
    pub async fn list_again(&self, context: &Context, client: &Client) -> Result<(), RequestError> {
        if client.kind != ClientKind::Cimd
            || client.local
            || self.store.client(&client.id).await?.is_some()
        {
            return Ok(());
        }
        let mut tx = self.store.write().await?;
        if tx.client(&client.id).await?.is_none()
            && tx.client_counts().await?.cimd >= LISTED_CLIENTS
        {
            self.list_client(context, &mut tx, client.clone(), serde_json::json!(client.metadata))
                .await?;
        }
        Ok(tx.commit().await?)
    }

    /// Gives a CIMD client its row among the others, or brings the row up to date.
    pub(super) async fn list_client(
        &self,
        context: &Context,
        tx: &mut Tx,
        client: Client,
        declared: Value,
    ) -> Result<ClientRecord, RequestError> {
        let author = self.clock.author(context.actor);
        let (action, record) = match tx.client(&client.id).await? {
            Some(known) if known.client == client => return Ok(known),
            Some(known) => {
                known.client.check_status()?;
                // A new epoch ends the grants, so that a stand-in and the real client share none.
                let epoch =
                    if known.client.local == client.local { known.epoch } else { Epoch::random() };
                (AuditAction::ClientUpdate, ClientRecord { client, declared, epoch, ..known })
            }
            None => {
                if tx.client_counts().await?.cimd >= LISTED_CLIENTS {
                    for unused in tx.unused_clients(ClientKind::Cimd, author.at, 1).await? {
                        tx.remove_client(author, AuditAction::ClientCollect, &unused).await?;
                    }
                }

                let epoch = if client.local { Epoch::random() } else { Epoch::FIRST };
                let record = ClientRecord::new(client, declared, author.at);
                (AuditAction::ClientDiscover, ClientRecord { epoch, ..record })
            }
        };
        tx.save_client(author, action, &record).await?;
        Ok(record)
    }
}
