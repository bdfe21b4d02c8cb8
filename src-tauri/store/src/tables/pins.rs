//! The approved versions of pinned documents. They are kept apart from snapshots, which a stranger
//! can push out.

use anteroom_core::client::Metadata;
use anteroom_core::time::Timestamp;
use serde_json::json;

use super::audit::{AuditAction, Author};
use crate::db::{Columns, Db, Json, Topic, Tx, query, read_listed, read_one};
use crate::error::Result;

#[derive(Debug, Clone)]
pub struct PinRecord {
    pub url: String,
    pub body: String,
    pub metadata: Metadata,
    pub approved_at: Timestamp,
}

fn pin(row: Columns) -> sqlx::Result<PinRecord> {
    Ok(PinRecord {
        url: row.get("url")?,
        body: row.get("body")?,
        // A damaged pin allows no grant, until a version is approved again.
        metadata: row.json_or("metadata", Metadata::default),
        approved_at: row.time("approved_at")?,
    })
}

impl Db {
    pub async fn pin(&mut self, url: &str) -> Result<Option<PinRecord>> {
        let row = query("SELECT * FROM pins WHERE url = $1").bind(url).fetch_optional(self.conn());
        read_one(row.await?, pin)
    }

    pub async fn pins(&mut self) -> Result<Vec<PinRecord>> {
        Ok(read_listed(query("SELECT * FROM pins ORDER BY url").fetch_all(self.conn()).await?, pin))
    }
}

impl Tx {
    /// `None` removes the pin.
    pub async fn store_pin(
        &mut self,
        author: Author,
        url: &str,
        new: Option<&PinRecord>,
    ) -> Result<()> {
        let old = self.pin(url).await?;
        let statement = match new {
            Some(new) => query(
                "INSERT INTO pins (url, body, metadata, approved_at) VALUES ($1, $2, $3, $4)
                 ON CONFLICT (url) DO UPDATE SET body = $2, metadata = $3, approved_at = $4",
            )
            .bind(url)
            .bind(&new.body)
            .bind(Json(&new.metadata))
            .bind(new.approved_at.millis()),
            None => query("DELETE FROM pins WHERE url = $1").bind(url),
        };
        self.stale.add(url);
        statement.execute(self.touch(Topic::Documents)).await?;
        let action = match (&old, new) {
            (None, _) => AuditAction::DocumentPin,
            (_, None) => AuditAction::DocumentUnpin,
            _ => AuditAction::DocumentApprove,
        };
        let allowed = |pin: &PinRecord| json!(pin.metadata);
        self.audit(author, action, url, old.as_ref().map(allowed), new.map(allowed)).await
    }
}
