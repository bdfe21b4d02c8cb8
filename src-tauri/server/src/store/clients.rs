use std::collections::{BTreeMap, HashSet};
use std::net::IpAddr;

use anteroom_core::client::{AuthMethod, Client, ClientKind, ClientStatus, Metadata};
use anteroom_core::time::Timestamp;
use serde_json::Value;
use sqlx::types::Json;
use sqlx::{query, query_as};

use super::sql::{Columns, Sql, UNREADABLE, on_conflict_update, read_all, read_one, search_text};
use super::{Author, Db, Tx};
use crate::Result;
use crate::secrets::{Hash, random_id};
use crate::types::{ClientCounts, ClientRow, Topic};

#[rustfmt::skip]
const CHANGING_COLUMNS: [&str; 15] = [
    "kind", "status", "is_local", "epoch", "lookalike", "sort_name", "search_text", "secret_hash",
    "secret_entry", "previous_secret_hash", "previous_secret_expires_at",
    "registration_token_hash", "metadata", "declared", "leads_group",
];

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
    /// Its group of look-alikes when it was read, which its metadata may no longer give.
    pub stored_group: Option<String>,
    /// Whether a user has the same id. It is known only for a record that was read by its id.
    pub shares_id_with_user: bool,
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
            stored_group: None,
            shares_id_with_user: false,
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

/// A client whose metadata is damaged has no grant and no key, so it can be seen and do nothing.
pub(super) fn metadata(row: &Columns) -> Metadata {
    row.json_or("metadata", || Metadata {
        client_name: Some(UNREADABLE.into()),
        token_endpoint_auth_method: AuthMethod::PrivateKeyJwt,
        ..Metadata::default()
    })
}

pub(super) fn record(row: Columns) -> sqlx::Result<ClientRecord> {
    Ok(ClientRecord {
        client: Client {
            id: row.get("id")?,
            kind: row.word("kind")?,
            status: row.word("status")?,
            local: row.get("is_local")?,
            metadata: metadata(&row),
        },
        declared: row.json_or("declared", || UNREADABLE.into()),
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
        stored_group: Some(row.get("lookalike")?),
        shares_id_with_user: row.get("shares_id_with_user").unwrap_or(false),
    })
}

impl Db {
    pub async fn client(&mut self, id: &str) -> Result<Option<ClientRecord>> {
        let row = query(
            "SELECT *, EXISTS (SELECT 1 FROM users WHERE users.id = LOWER($1)) AS shares_id_with_user
             FROM clients WHERE id = $1",
        );
        read_one(row.bind(id).fetch_optional(self.conn()).await?, record)
    }

    /// The secrets that operators gave out. Unlike the others, they may have any shape.
    pub async fn user_defined_secrets(&mut self) -> Result<HashSet<Hash>> {
        let rows: Vec<(Option<Hash>, Option<Hash>)> = query_as(
            "SELECT secret_hash, previous_secret_hash FROM clients WHERE kind = 'user-defined'",
        )
        .fetch_all(self.conn())
        .await?;
        Ok(rows.into_iter().flat_map(<[_; 2]>::from).flatten().collect())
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
        self.stale.add(&client.id);
        self.upsert_clients(&[(new, false)]).await?;
        if let Some(old) = &old {
            self.account_for(old, -1).await?;
            if old.epoch != new.epoch {
                self.end_client_grants(&client.id).await?;
            }
        }
        self.account_for(new, 1).await?;
        self.audit(author, action, &client.id, old.map(|old| old.client), client).await
    }

    /// Clients with new ids and no keychain entry, in fewer statements than saving one takes.
    pub async fn add_clients(
        &mut self,
        action: &str,
        new: &[(Author, &ClientRecord)],
    ) -> Result<()> {
        if new.is_empty() {
            return Ok(());
        }
        let (mut leaders, mut counts) = (BTreeMap::new(), BTreeMap::new());
        for (index, (_, record)) in new.iter().enumerate() {
            leaders.insert(record.lookalike(), index);
            *counts.entry((record.client.kind, record.client.status)).or_default() += 1;
        }
        let mut depose = Sql::new(
            "UPDATE clients SET leads_group = FALSE WHERE leads_group = TRUE AND lookalike IN (",
        );
        depose.push_values(leaders.keys(), |mut row, group| _ = row.push_bind(group));
        depose.push(")").build().execute(self.conn()).await?;

        let leads = |index| leaders.values().any(|leader| *leader == index);
        let rows: Vec<_> = new.iter().enumerate().map(|(index, it)| (it.1, leads(index))).collect();
        self.upsert_clients(&rows).await?;
        for ((kind, status), added) in counts {
            self.count_clients(kind, status, added).await?;
        }
        let changes =
            new.iter().map(|(author, it)| (*author, it.client.id.as_str(), (), &it.client));
        self.audit_each(action, changes.collect::<Vec<_>>()).await
    }

    /// Each with whether it leads its group.
    async fn upsert_clients(&mut self, rows: &[(&ClientRecord, bool)]) -> Result<()> {
        let mut sql = Sql::new("INSERT INTO clients ");
        sql.push_values(rows, |mut row, (record, leads_group)| {
            let client = &record.client;
            let uris = client.metadata.redirect_uris.iter().take(5).map(String::as_str);
            let (previous_secret, previous_expiry) = record.previous_secret.clone().unzip();
            row.push_bind(&client.id)
                .push_bind(client.kind.as_str())
                .push_bind(client.status.as_str())
                .push_bind(client.local)
                .push_bind(record.created_at.millis())
                .push("0")
                .push_bind(&record.epoch)
                .push_bind(record.lookalike())
                .push_bind(leads_group)
                .push_bind(client.name().to_lowercase())
                .push_bind(search_text([client.name(), &client.id].into_iter().chain(uris)))
                .push_bind(&record.secret)
                .push_bind(&record.secret_entry)
                .push_bind(previous_secret)
                .push_bind(previous_expiry.map(Timestamp::millis))
                .push_bind(&record.registration_token)
                .push_bind(record.registered_from.map(|address| address.to_string()))
                .push_bind(Json(&client.metadata))
                .push_bind(Json(&record.declared));
        });
        on_conflict_update(&mut sql, &CHANGING_COLUMNS);
        sql.build().execute(self.touch(Topic::Clients)).await?;
        Ok(())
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
        self.stale.add(id);
        self.account_for(old, -1).await?;
        self.audit(author, action, id, &old.client, ()).await
    }

    /// Keeps what is derived from clients in step: counts, group leaders and keychain entries.
    async fn account_for(&mut self, record: &ClientRecord, change: i64) -> Result<()> {
        self.count_clients(record.client.kind, record.client.status, change).await?;
        let group = record
            .stored_group
            .clone()
            .filter(|_| change < 0)
            .unwrap_or_else(|| record.lookalike());
        for statement in [
            "UPDATE clients SET leads_group = FALSE WHERE lookalike = $1 AND leads_group = TRUE",
            "UPDATE clients SET leads_group = TRUE WHERE id = (SELECT id FROM clients
             WHERE lookalike = $1 AND leads_group = FALSE ORDER BY created_at DESC, id DESC LIMIT 1)",
        ] {
            query(statement).bind(&group).execute(self.conn()).await?;
        }

        match &record.secret_entry {
            Some(entry) if change > 0 => self.adopt_secret(entry).await,
            Some(entry) => self.release_secret(entry).await,
            None => Ok(()),
        }
    }

    async fn count_clients(
        &mut self,
        kind: ClientKind,
        status: ClientStatus,
        change: i64,
    ) -> Result<()> {
        query(
            "INSERT INTO client_counts VALUES ($1, $2, $3)
             ON CONFLICT (kind, status) DO UPDATE SET clients = client_counts.clients + $3",
        )
        .bind(kind.as_str())
        .bind(status.as_str())
        .bind(change)
        .execute(self.conn())
        .await?;
        Ok(())
    }

    pub async fn mark_client_used(&mut self, id: &str, now: Timestamp) -> Result<()> {
        self.stale.add(id);
        let update =
            query("UPDATE clients SET last_used_at = $2 WHERE id = $1").bind(id).bind(now.millis());
        update.execute(self.touch(Topic::Clients)).await?;
        Ok(())
    }
}
