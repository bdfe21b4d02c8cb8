//! Signing keys' public halves, and the bookkeeping of keychain entries.

use std::time::Duration;

use anteroom_core::time::Timestamp;
use sqlx::types::Json;
use sqlx::{query, query_scalar};

use super::sql::read_all;
use super::{Db, Tx};
use crate::Result;
use crate::types::{SigningKey, Topic};

pub(crate) struct KeyRecord {
    pub key: SigningKey,
    pub secret_entry: String,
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

    pub async fn loose_secrets(&mut self) -> Result<Vec<String>> {
        Ok(query_scalar("SELECT entry FROM loose_secrets").fetch_all(self.conn()).await?)
    }
}

impl Tx {
    /// The keys that signed until now stay published for as long as their tokens can last.
    pub async fn replace_signing_keys(&mut self, new: &[KeyRecord], now: Timestamp) -> Result<()> {
        let retired: Vec<String> = query_scalar(
            "UPDATE signing_keys SET published_until = $1 + longest_ttl WHERE published_until IS NULL RETURNING secret_entry",
        )
        .bind(now.millis())
        .fetch_all(self.touch(Topic::Keys))
        .await?;
        for entry in retired {
            self.release_secret(&entry).await?;
        }
        for KeyRecord { key, secret_entry } in new {
            query("INSERT INTO signing_keys VALUES ($1, $2, $3, $4, $5, 0, NULL)")
                .bind(&key.kid)
                .bind(key.alg.as_str())
                .bind(Json(&key.jwk))
                .bind(secret_entry)
                .bind(key.created_at.millis())
                .execute(self.conn())
                .await?;
            self.adopt_secret(secret_entry).await?;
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
        if delete.execute(self.conn()).await?.rows_affected() > 0 {
            self.touch(Topic::Keys);
        }
        Ok(())
    }

    pub async fn release_secret(&mut self, entry: &str) -> Result<()> {
        let insert = query("INSERT INTO loose_secrets VALUES ($1) ON CONFLICT DO NOTHING");
        insert.bind(entry).execute(self.conn()).await?;
        Ok(())
    }

    pub async fn adopt_secret(&mut self, entry: &str) -> Result<()> {
        query("DELETE FROM loose_secrets WHERE entry = $1")
            .bind(entry)
            .execute(self.conn())
            .await?;
        Ok(())
    }
}
