//! Initial access tokens (RFC 7591 §3), of which only hashes are kept.

use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::audit::{AuditAction, Author};
use crate::db::{Columns, Db, Topic, Tx, query, read_listed, read_one};
use crate::error::Result;
use crate::secret::Hash;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct InitialToken {
    pub id: String,
    pub label: String,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub uses: u32,
    pub max_uses: Option<u32>,
}

fn token(row: Columns) -> sqlx::Result<InitialToken> {
    Ok(InitialToken {
        id: row.get("id")?,
        label: row.get("label")?,
        created_at: row.time("created_at")?,
        expires_at: row.time("expires_at")?,
        uses: row.get("uses")?,
        max_uses: row.get("max_uses")?,
    })
}

impl Db {
    pub async fn initial_tokens(&mut self) -> Result<Vec<InitialToken>> {
        let rows =
            query("SELECT * FROM initial_tokens ORDER BY created_at DESC").fetch_all(self.conn());
        Ok(read_listed(rows.await?, token))
    }

    pub async fn initial_token(&mut self, hash: &Hash) -> Result<Option<InitialToken>> {
        let row = query("SELECT * FROM initial_tokens WHERE token_hash = $1").bind(hash);
        read_one(row.fetch_optional(self.conn()).await?, token)
    }
}

impl Tx {
    pub async fn add_initial_token(
        &mut self,
        author: Author,
        hash: &Hash,
        token: &InitialToken,
    ) -> Result<()> {
        query("INSERT INTO initial_tokens (id, token_hash, label, created_at, expires_at, uses, max_uses)
             VALUES ($1, $2, $3, $4, $5, 0, $6)")
            .bind(&token.id)
            .bind(hash)
            .bind(&token.label)
            .bind(token.created_at.millis())
            .bind(token.expires_at.millis())
            .bind(token.max_uses)
            .execute(self.touch(Topic::InitialTokens))
            .await?;
        self.audit(author, AuditAction::InitialTokenAdd, &token.id, (), token).await
    }

    pub async fn use_initial_token(&mut self, id: &str) -> Result<()> {
        let update = query("UPDATE initial_tokens SET uses = uses + 1 WHERE id = $1").bind(id);
        update.execute(self.touch(Topic::InitialTokens)).await?;
        Ok(())
    }

    /// Returns false if there is no such token.
    pub async fn remove_initial_token(&mut self, author: Author, id: &str) -> Result<bool> {
        let row = query("DELETE FROM initial_tokens WHERE id = $1 RETURNING *").bind(id);
        let row = row.fetch_optional(self.touch(Topic::InitialTokens)).await?;
        let Some(old) = read_one(row, token)? else { return Ok(false) };
        self.audit(author, AuditAction::InitialTokenRemove, id, old, ()).await.map(|()| true)
    }
}
