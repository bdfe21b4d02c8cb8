//! Signing keys' public halves, and the bookkeeping of keychain entries.

use std::time::Duration;

use anteroom_core::settings::SigningAlg;
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::db::{Db, Json, Topic, Tx, query, query_scalar, read_all};
use crate::error::Result;
use crate::secret::VaultEntry;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct SigningKey {
    pub kid: String,
    pub alg: SigningAlg,
    pub created_at: Timestamp,
    /// `null` while it signs; afterwards, when its last token expires.
    pub published_until: Option<Timestamp>,
    pub jwk: Value,
}

pub struct KeyRecord {
    pub key: SigningKey,
    pub secret_entry: VaultEntry,
}

impl Db {
    /// Newest first.
    pub async fn signing_keys(&mut self) -> Result<Vec<KeyRecord>> {
        let rows = query(
            "SELECT * FROM signing_keys ORDER BY published_until IS NULL DESC, created_at DESC, alg DESC",
        );
        read_all(rows.fetch_all(self.conn()).await?, |row| {
            let key = SigningKey {
                kid: row.get("kid")?,
                alg: row.word("alg")?,
                created_at: row.time("created_at")?,
                published_until: row.optional_time("published_until")?,
                jwk: row.json("jwk")?,
            };
            Ok(KeyRecord { key, secret_entry: row.get("secret_entry")? })
        })
    }

    /// The entries that signing and showing secrets need.
    pub(crate) async fn used_secrets(&mut self) -> Result<Vec<VaultEntry>> {
        let entries = query_scalar(
            "SELECT secret_entry FROM signing_keys WHERE published_until IS NULL
             UNION SELECT secret_entry FROM clients WHERE secret_entry IS NOT NULL",
        );
        Ok([entries.fetch_all(self.conn()).await?, vec![VaultEntry::refresh_key()]].concat())
    }

    pub(crate) async fn loose_secrets(&mut self) -> Result<Vec<VaultEntry>> {
        query_scalar("SELECT entry FROM loose_secrets").fetch_all(self.conn()).await
    }
}

impl Tx {
    /// The keys that signed until now stay published for as long as their tokens can last.
    pub async fn replace_signing_keys(&mut self, new: &[KeyRecord], now: Timestamp) -> Result<()> {
        let retired: Vec<VaultEntry> = query_scalar(
            "UPDATE signing_keys SET published_until = $1 + longest_ttl WHERE published_until IS NULL RETURNING secret_entry",
        )
        .bind(now.millis())
        .fetch_all(self.touch(Topic::Keys))
        .await?;
        for entry in retired {
            self.mark_loose(&entry).await?;
        }
        for KeyRecord { key, secret_entry } in new {
            query("INSERT INTO signing_keys (kid, alg, jwk, secret_entry, created_at, longest_ttl, published_until)
             VALUES ($1, $2, $3, $4, $5, 0, NULL)")
                .bind(&key.kid)
                .bind(key.alg.as_str())
                .bind(Json(&key.jwk))
                .bind(secret_entry)
                .bind(key.created_at.millis())
                .execute(self.conn())
                .await?;
            self.unmark_loose(secret_entry).await?;
        }
        Ok(())
    }

    /// Notes that the present keys may sign tokens that last `ttl`.
    pub async fn note_token_ttl(&mut self, ttl: Duration) -> Result<()> {
        query("UPDATE signing_keys SET longest_ttl = $1 WHERE published_until IS NULL AND longest_ttl < $1")
            .bind((Timestamp::from_millis(0) + ttl).millis())
            .execute(self.conn())
            .await?;
        Ok(())
    }

    pub async fn remove_unpublished_keys(&mut self, now: Timestamp) -> Result<()> {
        let delete =
            query("DELETE FROM signing_keys WHERE published_until <= $1").bind(now.millis());
        if delete.execute(self.conn()).await? > 0 {
            self.touch(Topic::Keys);
        }
        Ok(())
    }

    /// The next sweep of the vault deletes a loose entry.
    pub(crate) async fn mark_loose(&mut self, entry: &VaultEntry) -> Result<()> {
        let insert = query("INSERT INTO loose_secrets (entry) VALUES ($1) ON CONFLICT DO NOTHING");
        insert.bind(entry).execute(self.conn()).await?;
        Ok(())
    }

    pub(crate) async fn unmark_loose(&mut self, entry: &VaultEntry) -> Result<()> {
        let delete = query("DELETE FROM loose_secrets WHERE entry = $1").bind(entry);
        delete.execute(self.conn()).await?;
        Ok(())
    }
}
