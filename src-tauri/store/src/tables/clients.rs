//! Reading and writing clients.

use std::collections::{BTreeMap, HashSet};

use anteroom_core::client::{ClientKind, ClientStatus};
use anteroom_core::json::Object;
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::audit::{AuditAction, Author};
use super::client_record::{ClientRecord, record};
use crate::db::{
    Db, Json, Sql, Topic, Tx, on_conflict_update, query, query_pairs, read_all, read_one,
    search_text,
};
use crate::error::Result;
use crate::secret::Hash;

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
pub struct ClientCounts {
    pub user_defined: u64,
    pub dcr: u64,
    pub cimd: u64,
    /// DCR clients that await review.
    pub pending: u64,
}

#[rustfmt::skip]
const CHANGING_COLUMNS: [&str; 15] = [
    "kind", "status", "is_local", "epoch", "lookalike", "sort_name", "search_text", "secret_hash",
    "secret_entry", "previous_secret_hash", "previous_secret_expires_at",
    "registration_token_hash", "metadata", "declared", "leads_group",
];

impl Db {
    pub async fn client(&mut self, id: &str) -> Result<Option<ClientRecord>> {
        let row = query(
            "SELECT *, EXISTS (SELECT 1 FROM users WHERE users.id = LOWER($1)
                 OR COALESCE(subject, users.id) IN ($1, $1 || '@clients')) AS shares_id_with_user,
               EXISTS (SELECT 1 FROM local_documents WHERE url = $1) AS has_local_document,
               EXISTS (SELECT 1 FROM pins WHERE url = $1) AS is_pinned
             FROM clients WHERE id = $1",
        );
        read_one(row.bind(id).fetch_optional(self.conn()).await?, record)
    }

    /// The secrets that operators gave out. Unlike the others, they may have any shape.
    pub async fn user_defined_secrets(&mut self) -> Result<HashSet<Hash>> {
        let rows: Vec<(Option<Hash>, Option<Hash>)> = query_pairs(
            "SELECT secret_hash, previous_secret_hash FROM clients WHERE kind = 'user-defined'",
        )
        .fetch_all(self.conn())
        .await?;
        Ok(rows.into_iter().flat_map(<[_; 2]>::from).flatten().collect())
    }

    pub async fn client_counts(&mut self) -> Result<ClientCounts> {
        let rows = query("SELECT kind, status, clients FROM client_counts");
        let rows = rows.read_by(|row| Ok((row.at(0)?, row.at(1)?, row.at(2)?)));
        let rows: Vec<(String, String, u64)> = rows.fetch_all(self.conn()).await?;
        let sum = |word: &str| {
            let matching = rows.iter().filter(|(kind, status, _)| kind == word || status == word);
            matching.map(|(_, _, clients)| clients).sum()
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
        action: AuditAction,
        new: &ClientRecord,
    ) -> Result<()> {
        let client = &new.client;
        let old = self.client(&client.id).await?;
        self.stale.add(&client.id);
        self.upsert_clients(&[(new, false)]).await?;
        if let Some(old) = &old {
            self.update_derived(old, -1).await?;
            if old.epoch != new.epoch {
                self.end_client_grants(&client.id).await?;
            }
        }
        self.update_derived(new, 1).await?;
        self.audit(author, action, &client.id, old.map(|old| old.client), client).await
    }

    /// Adds clients that have new ids and no vault entry, with a few statements for them all.
    pub async fn add_clients(
        &mut self,
        action: AuditAction,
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
        let mut unmark_leaders = Sql::new(
            "UPDATE clients SET leads_group = FALSE WHERE leads_group = TRUE AND lookalike IN (",
        );
        unmark_leaders.push_values(leaders.keys(), |mut row, group| {
            row.push_bind(group);
        });
        unmark_leaders.push(")");
        unmark_leaders.execute(self.conn()).await?;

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

    /// Each row comes with whether it leads its group of look-alikes.
    async fn upsert_clients(&mut self, rows: &[(&ClientRecord, bool)]) -> Result<()> {
        let mut sql = Sql::new("INSERT INTO clients (id, kind, status, is_local, created_at, last_used_at, epoch, lookalike,
               leads_group, sort_name, search_text, secret_hash, secret_entry, previous_secret_hash,
               previous_secret_expires_at, registration_token_hash, registered_from, metadata, declared) ");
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
        sql.execute(self.touch(Topic::Clients)).await?;
        Ok(())
    }

    /// Its grants, codes and consents go with it.
    pub async fn remove_client(
        &mut self,
        author: Author,
        action: AuditAction,
        old: &ClientRecord,
    ) -> Result<()> {
        let id = &old.client.id;
        let delete = query("DELETE FROM clients WHERE id = $1").bind(id);
        delete.execute(self.touch(Topic::Clients)).await?;
        self.touch(Topic::Grants);
        self.stale.add(id);
        self.update_derived(old, -1).await?;
        self.audit(author, action, id, &old.client, ()).await
    }

    /// Keeps what is derived from clients in step: counts, group leaders and keychain entries.
    async fn update_derived(&mut self, record: &ClientRecord, change: i64) -> Result<()> {
        self.count_clients(record.client.kind, record.client.status, change).await?;
        let group = match &record.stored_group {
            Some(group) if change < 0 => group.clone(),
            _ => record.lookalike(),
        };
        for statement in [
            "UPDATE clients SET leads_group = FALSE WHERE lookalike = $1 AND leads_group = TRUE",
            "UPDATE clients SET leads_group = TRUE WHERE id = (SELECT id FROM clients
             WHERE lookalike = $1 AND leads_group = FALSE ORDER BY created_at DESC, id DESC LIMIT 1)",
        ] {
            query(statement).bind(&group).execute(self.conn()).await?;
        }

        match &record.secret_entry {
            Some(entry) if change > 0 => self.unmark_loose(entry).await,
            Some(entry) => self.mark_loose(entry).await,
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
            "INSERT INTO client_counts (kind, status, clients)
             VALUES ($1, $2, $3)
             ON CONFLICT (kind, status) DO UPDATE SET clients = client_counts.clients + $3",
        )
        .bind(kind.as_str())
        .bind(status.as_str())
        .bind(change)
        .execute(self.conn())
        .await?;
        Ok(())
    }

    /// Nothing else writes a client's claims.
    pub async fn save_client_claims(
        &mut self,
        author: Author,
        id: &str,
        claims: &Object,
    ) -> Result<()> {
        let Some(old) = self.client(id).await?.filter(|old| old.claims != *claims) else {
            return Ok(());
        };
        self.stale.add(id);
        let update =
            query("UPDATE clients SET claims = $2 WHERE id = $1").bind(id).bind(Json(claims));
        update.execute(self.touch(Topic::Clients)).await?;
        self.audit(author, AuditAction::ClientClaims, id, old.claims, claims).await
    }

    pub async fn mark_client_used(&mut self, record: &ClientRecord, now: Timestamp) -> Result<()> {
        if record.has_recent_use(now) {
            return Ok(());
        }
        let id = &record.client.id;
        self.stale.add(id);
        let update =
            query("UPDATE clients SET last_used_at = $2 WHERE id = $1").bind(id).bind(now.millis());
        update.execute(self.touch(Topic::Clients)).await?;
        Ok(())
    }
}
