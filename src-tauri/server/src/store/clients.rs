use std::net::IpAddr;

use anteroom_core::client::{Client, ClientKind, ClientStatus};
use anteroom_core::time::Timestamp;
use serde_json::Value;
use sqlx::types::Json;
use sqlx::{query, query_as};

use super::sql::{Columns, read_all, read_one, search_text};
use super::{Author, Db, Tx};
use crate::Result;
use crate::admin::types::{ClientCounts, ClientRow, Topic};
use crate::secrets::{Hash, random_id};

#[derive(Debug, Clone)]
pub(crate) struct ClientRecord {
    pub client: Client,
    pub declared: Value,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
    /// Sign-ins in progress and client-credentials tokens have no row to delete. They carry this
    /// value instead, and end when it is replaced.
    pub epoch: String,
    pub secret: Option<Hash>,
    pub secret_entry: Option<String>,
    pub previous_secret: Option<(Hash, Timestamp)>,
    pub registration_token: Option<Hash>,
    pub registered_from: Option<IpAddr>,
}

impl ClientRecord {
    pub fn new(client: Client, declared: Value, now: Timestamp) -> Self {
        Self {
            client,
            declared,
            created_at: now,
            last_used_at: None,
            epoch: random_id(),
            secret: None,
            secret_entry: None,
            previous_secret: None,
            registration_token: None,
            registered_from: None,
        }
    }

    fn lookalike(&self) -> String {
        let Client { id, kind, status, metadata, .. } = &self.client;
        let looks = match kind {
            ClientKind::Dcr => {
                let described =
                    [&metadata.client_name, &metadata.software_id].map(Option::as_deref);
                format!("{status} {described:?} {}", metadata.redirects_key())
            }
            _ => id.clone(),
        };
        Hash::hex_of(looks)[..24].into()
    }

    pub fn row(&self) -> ClientRow {
        ClientRow {
            client: self.client.clone(),
            client_id_issued_at: self.created_at.seconds(),
            created_at: self.created_at,
            last_used_at: self.last_used_at,
            group: self.lookalike(),
            group_size: 1,
        }
    }
}

pub(super) fn record(row: Columns) -> sqlx::Result<ClientRecord> {
    Ok(ClientRecord {
        client: Client {
            id: row.get("id")?,
            kind: row.word("kind")?,
            status: row.word("status")?,
            local: row.get("is_local")?,
            metadata: row.json("metadata")?,
        },
        declared: row.json("declared")?,
        created_at: row.time("created_at")?,
        last_used_at: Some(row.time("last_used_at")?).filter(|at| at.millis() != 0),
        epoch: row.get("epoch")?,
        secret: row.get("secret_hash")?,
        secret_entry: row.get("secret_entry")?,
        previous_secret: Option::zip(
            row.get("previous_secret_hash")?,
            row.optional_time("previous_secret_expires_at")?,
        ),
        registration_token: row.get("registration_token_hash")?,
        registered_from: row.get::<Option<&str>>("registered_from")?.and_then(|ip| ip.parse().ok()),
    })
}

impl Db {
    pub async fn client(&mut self, id: &str) -> Result<Option<ClientRecord>> {
        let row = query("SELECT * FROM clients WHERE id = $1").bind(id).fetch_optional(self.conn());
        read_one(row.await?, record)
    }

    pub async fn client_counts(&mut self) -> Result<ClientCounts> {
        let rows: Vec<(String, String, u64)> =
            query_as("SELECT kind, status, clients FROM client_counts")
                .fetch_all(self.conn())
                .await?;
        let sum = |word: &str| {
            rows.iter()
                .filter(|(kind, status, _)| kind == word || status == word)
                .map(|row| row.2)
                .sum()
        };
        Ok(ClientCounts {
            user_defined: sum(ClientKind::UserDefined.as_str()),
            dcr: sum(ClientKind::Dcr.as_str()),
            cimd: sum(ClientKind::Cimd.as_str()),
            pending: sum(ClientStatus::Pending.as_str()),
        })
    }

    /// The oldest clients that never got a token. A blocked or local CIMD client stands for an
    /// operator's decision, and one with a code for a user's: neither is among them.
    pub async fn unused_clients(
        &mut self,
        kind: ClientKind,
        before: Timestamp,
        limit: u32,
    ) -> Result<Vec<ClientRecord>> {
        let rows = query(
            "SELECT * FROM clients WHERE kind = $1 AND last_used_at = 0 AND created_at <= $2
             AND (kind = 'dcr' OR status = 'active' AND NOT is_local
                  AND NOT EXISTS (SELECT 1 FROM grants WHERE client_id = clients.id))
             ORDER BY created_at LIMIT $3",
        )
        .bind(kind.as_str())
        .bind(before.millis())
        .bind(limit);
        read_all(rows.fetch_all(self.conn()).await?, record)
    }
}

impl Tx {
    /// Adds or replaces a client, and audits it. Nothing else writes what a client is.
    pub async fn save_client(
        &mut self,
        author: Author,
        action: &str,
        new: &ClientRecord,
    ) -> Result<()> {
        let client = &new.client;
        let old = self.client(&client.id).await?;
        let uris = client.metadata.redirect_uris.iter().take(5).map(String::as_str);
        let (previous_secret, previous_expiry) = new.previous_secret.clone().unzip();
        query(
            "INSERT INTO clients VALUES ($1, $2, $3, $4, $5, 0, $6, $7, FALSE, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)
             ON CONFLICT (id) DO UPDATE SET kind = $2, status = $3, is_local = $4, epoch = $6,
             lookalike = $7, leads_group = FALSE, sort_name = $8, search_text = $9, secret_hash = $10,
             secret_entry = $11, previous_secret_hash = $12, previous_secret_expires_at = $13,
             registration_token_hash = $14, metadata = $16, declared = $17",
        )
        .bind(&client.id)
        .bind(client.kind.as_str())
        .bind(client.status.as_str())
        .bind(client.local)
        .bind(new.created_at.millis())
        .bind(&new.epoch)
        .bind(new.lookalike())
        .bind(client.name().to_lowercase())
        .bind(search_text([client.name(), &client.id].into_iter().chain(uris)))
        .bind(&new.secret)
        .bind(&new.secret_entry)
        .bind(previous_secret)
        .bind(previous_expiry.map(Timestamp::millis))
        .bind(&new.registration_token)
        .bind(new.registered_from.map(|address| address.to_string()))
        .bind(Json(&client.metadata))
        .bind(Json(&new.declared))
        .execute(self.touch(Topic::Clients))
        .await?;

        if let Some(old) = &old {
            self.account_for(old, -1).await?;
            if old.epoch != new.epoch {
                self.end_client_grants(&client.id).await?;
            }
        }
        self.account_for(new, 1).await?;
        self.audit(author, action, &client.id, old.map(|old| old.client), client).await
    }

    /// Its grants, codes and consents go with it.
    pub async fn remove_client(
        &mut self,
        author: Author,
        action: &str,
        old: &ClientRecord,
    ) -> Result<()> {
        let id = &old.client.id;
        query("DELETE FROM clients WHERE id = $1")
            .bind(id)
            .execute(self.touch(Topic::Clients))
            .await?;
        self.touch(Topic::Grants);
        self.account_for(old, -1).await?;
        self.audit(author, action, id, &old.client, ()).await
    }

    /// Keeps what is derived from clients in step: counts, group leaders and keychain entries.
    async fn account_for(&mut self, record: &ClientRecord, change: i64) -> Result<()> {
        query(
            "INSERT INTO client_counts VALUES ($1, $2, $3)
             ON CONFLICT (kind, status) DO UPDATE SET clients = client_counts.clients + $3",
        )
        .bind(record.client.kind.as_str())
        .bind(record.client.status.as_str())
        .bind(change)
        .execute(self.conn())
        .await?;

        for statement in [
            "UPDATE clients SET leads_group = FALSE WHERE lookalike = $1 AND leads_group = TRUE",
            "UPDATE clients SET leads_group = TRUE WHERE id = (SELECT id FROM clients
             WHERE lookalike = $1 AND leads_group = FALSE ORDER BY created_at DESC, id DESC LIMIT 1)",
        ] {
            query(statement).bind(record.lookalike()).execute(self.conn()).await?;
        }

        match &record.secret_entry {
            Some(entry) if change > 0 => self.adopt_secret(entry).await,
            Some(entry) => self.release_secret(entry).await,
            None => Ok(()),
        }
    }

    pub async fn mark_client_used(&mut self, id: &str, now: Timestamp) -> Result<()> {
        let update =
            query("UPDATE clients SET last_used_at = $2 WHERE id = $1").bind(id).bind(now.millis());
        update.execute(self.touch(Topic::Clients)).await?;
        Ok(())
    }
}
