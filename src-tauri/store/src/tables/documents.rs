//! Snapshots of CIMD documents, and local documents.

use anteroom_core::cimd::diff;
use anteroom_core::cimd::lifetime::Lifetime;
use anteroom_core::cimd::response::Headers;
use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, Explanation};
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::audit::{AuditAction, Author};
use crate::db::{
    Columns, Db, Json, Topic, Tx, query, query_scalar, read_listed, read_one, unreadable_checks,
};
use crate::error::Result;
use crate::secret::Hash;

const SNAPSHOTS_PER_URL: u32 = 20;
const SNAPSHOTS: u32 = 5000;
const CHECKS_BYTES: usize = 16 * 1024;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct DocumentRow {
    pub url: String,
    pub client_name: Option<String>,
    pub local: bool,
    /// The latest snapshot's verdict.
    pub accepted: bool,
    pub snapshots: u64,
    pub last_seen: Timestamp,
    /// A security-relevant change that no operator has acknowledged.
    pub changed: bool,
    /// What the latest response allowed; `null` for a local document.
    pub lifetime: Option<Lifetime>,
    /// `null` when the next request will fetch.
    pub cached_until: Option<Timestamp>,
    /// Why the last fetch brought no document, if it did not.
    pub last_failure: Option<Explanation>,
}

/// One distinct version of a document.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Snapshot {
    pub id: i64,
    pub url: String,
    pub body: String,
    pub sha256: String,
    pub headers: Headers,
    /// `null` for a local document, and "the proxy" for one that came through it.
    pub address: Option<String>,
    pub local: bool,
    pub first_seen: Timestamp,
    pub last_seen: Timestamp,
    pub accepted: bool,
    pub checks: Checks,
    /// Redirects, grants, scopes, method or keys differ from the version before.
    pub security_change: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct LocalDocument {
    pub client_id: String,
    pub text: String,
    pub updated_at: Timestamp,
}

/// One look at a document, and the verdict on it.
pub struct Sighting<'a> {
    pub url: &'a str,
    pub body: &'a [u8],
    pub headers: &'a Headers,
    /// `None` for a local document.
    pub address: Option<String>,
    pub at: Timestamp,
    pub client_name: Option<&'a str>,
    pub checks: &'a Checks,
}

impl<'a> Sighting<'a> {
    pub fn local(client: &'a Client, text: &'a str, checks: &'a Checks, at: Timestamp) -> Self {
        static NONE: Headers = Headers(Vec::new());
        Self {
            url: &client.id,
            body: text.as_bytes(),
            headers: &NONE,
            address: None,
            at,
            client_name: Some(client.name()),
            checks,
        }
    }
}

fn snapshot(row: Columns) -> sqlx::Result<Snapshot> {
    Ok(Snapshot {
        id: row.get("id")?,
        url: row.get("url")?,
        body: String::from_utf8_lossy(row.get("body")?).into_owned(),
        sha256: row.get("sha256")?,
        headers: row.json_or("headers", Headers::default),
        address: row.get("address")?,
        local: row.get("is_local")?,
        first_seen: row.time("first_seen")?,
        last_seen: row.time("last_seen")?,
        accepted: row.get("accepted")?,
        checks: row.json_or("checks", unreadable_checks),
        security_change: row.get("security_change")?,
    })
}

fn local_document(row: Columns) -> sqlx::Result<LocalDocument> {
    Ok(LocalDocument {
        client_id: row.get("url")?,
        text: row.get("body")?,
        updated_at: row.time("updated_at")?,
    })
}

impl Db {
    /// Most recently seen first.
    pub async fn snapshots(&mut self, url: &str) -> Result<Vec<Snapshot>> {
        let rows = query("SELECT * FROM snapshots WHERE url = $1 ORDER BY sighting DESC").bind(url);
        Ok(read_listed(rows.fetch_all(self.conn()).await?, snapshot))
    }

    /// The most recently seen of the versions that a client could use.
    pub async fn latest_accepted(&mut self, url: &str) -> Result<Option<Snapshot>> {
        Ok(self.snapshots(url).await?.into_iter().find(|snapshot| snapshot.accepted))
    }

    /// Whether the URL has served other bytes than `body` since it served those, `at` that time.
    pub async fn is_superseded(&mut self, url: &str, body: &[u8], at: Timestamp) -> Result<bool> {
        let found = query_scalar(
            "SELECT EXISTS (SELECT 1 FROM snapshots
               WHERE url = $1 AND NOT is_local AND sha256 != $2 AND last_seen > $3)",
        );
        found.bind(url).bind(Hash::hex_of(body)).bind(at.millis()).fetch_one(self.conn()).await
    }

    /// The rows lack what only the resolver knows: the cache and the last failure.
    pub async fn documents(&mut self) -> Result<Vec<DocumentRow>> {
        let rows = query(
            "SELECT snapshots.url, client_name, accepted, last_seen, headers, is_local, versions, changed,
                    local_documents.url IS NOT NULL AS stands_in
             FROM (SELECT MAX(sighting) AS latest, COUNT(*) AS versions,
                          COUNT(CASE WHEN NOT acknowledged THEN 1 END) > 0 AS changed
                   FROM snapshots GROUP BY url) AS history
             JOIN snapshots ON sighting = latest
             LEFT JOIN local_documents ON local_documents.url = snapshots.url ORDER BY sighting DESC",
        );
        Ok(read_listed(rows.fetch_all(self.conn()).await?, |row| {
            let last_seen = row.time("last_seen")?;
            let lifetime = Lifetime::of(&row.json_or("headers", Headers::default), last_seen);
            Ok(DocumentRow {
                url: row.get("url")?,
                client_name: row.get("client_name")?,
                local: row.get("stands_in")?,
                accepted: row.get("accepted")?,
                snapshots: row.get("versions")?,
                last_seen,
                changed: row.get("changed")?,
                lifetime: (!row.get::<bool>("is_local")?).then_some(lifetime),
                cached_until: None,
                last_failure: None,
            })
        }))
    }

    pub async fn changed_documents(&mut self) -> Result<u64> {
        let count =
            query_scalar("SELECT COUNT(DISTINCT url) FROM snapshots WHERE NOT acknowledged");
        count.fetch_one(self.conn()).await
    }

    pub async fn local_document(&mut self, url: &str) -> Result<Option<LocalDocument>> {
        let row = query("SELECT * FROM local_documents WHERE url = $1").bind(url);
        read_one(row.fetch_optional(self.conn()).await?, local_document)
    }

    pub async fn local_documents(&mut self) -> Result<Vec<LocalDocument>> {
        let rows = query("SELECT * FROM local_documents ORDER BY url").fetch_all(self.conn());
        Ok(read_listed(rows.await?, local_document))
    }
}

impl Tx {
    /// A version that was seen before keeps its snapshot, which becomes the latest again.
    pub async fn record_sighting(&mut self, seen: Sighting<'_>) -> Result<()> {
        let latest: Option<(Vec<u8>, bool, bool, bool)> = query(
            "SELECT body, is_local, security_change, acknowledged FROM snapshots WHERE url = $1 ORDER BY sighting DESC LIMIT 1",
        )
        .bind(seen.url)
        .read_by(|row| Ok((row.at(0)?, row.at(1)?, row.at(2)?, row.at(3)?)))
        .fetch_optional(self.conn())
        .await?;
        let is_local = seen.address.is_none();
        let (security_change, acknowledged) = match latest {
            None => (false, true),
            Some((body, local, change, acknowledged)) if body == seen.body && local == is_local => {
                (change, acknowledged)
            }
            Some((body, ..)) => {
                let change = diff::between(&body, seen.body).iter().any(|change| change.security);
                // An operator who edits a local document needs no notice of it.
                (change, !change || is_local)
            }
        };

        query(
            "INSERT INTO snapshots (id, url, sha256, is_local, sighting, first_seen, last_seen, accepted,
               security_change, acknowledged, client_name, address, headers, checks, body)
             VALUES ((SELECT COALESCE(MAX(id), 0) + 1 FROM snapshots), $1, $2, $3,
             (SELECT COALESCE(MAX(sighting), 0) + 1 FROM snapshots), $4, $4, $5, $6, $7, $8, $9, $10, $11, $12)
             ON CONFLICT (url, sha256, is_local) DO UPDATE SET sighting = excluded.sighting, last_seen = $4,
             accepted = $5, security_change = $6, acknowledged = snapshots.acknowledged AND $7,
             client_name = $8, address = $9, headers = $10, checks = $11",
        )
        .bind(seen.url)
        .bind(Hash::hex_of(seen.body))
        .bind(is_local)
        .bind(seen.at.millis())
        .bind(seen.checks.outcome().is_ok())
        .bind(security_change)
        .bind(acknowledged)
        .bind(seen.client_name)
        .bind(seen.address)
        .bind(Json(seen.headers))
        .bind(Json(seen.checks.clone().abridged(CHECKS_BYTES)))
        .bind(seen.body)
        .execute(self.touch(Topic::Documents))
        .await?;
        self.trim_snapshots(seen.url).await
    }

    async fn trim_snapshots(&mut self, url: &str) -> Result<()> {
        query(
            "DELETE FROM snapshots WHERE url = $1 AND sighting <=
             (SELECT sighting FROM snapshots WHERE url = $1 ORDER BY sighting DESC LIMIT 1 OFFSET $2)",
        )
        .bind(url)
        .bind(SNAPSHOTS_PER_URL)
        .execute(self.conn())
        .await?;

        let count: u32 =
            query_scalar("SELECT COUNT(*) FROM snapshots").fetch_one(self.conn()).await?;
        if count > SNAPSHOTS {
            // URLs that never led to a token go first, so that a flood spares real clients' history.
            query(
                "DELETE FROM snapshots WHERE id IN (SELECT snapshots.id FROM snapshots
                 LEFT JOIN clients ON clients.id = url
                 ORDER BY COALESCE(last_used_at > 0 OR clients.is_local, FALSE), sighting LIMIT $1)",
            )
            .bind(count - SNAPSHOTS)
            .execute(self.conn())
            .await?;
        }
        Ok(())
    }

    /// Returns false if the URL has no snapshot.
    pub async fn acknowledge_snapshots(&mut self, url: &str) -> Result<bool> {
        let update = query("UPDATE snapshots SET acknowledged = TRUE WHERE url = $1").bind(url);
        Ok(update.execute(self.touch(Topic::Documents)).await? > 0)
    }

    pub async fn remove_snapshots(&mut self, url: &str) -> Result<()> {
        let delete = query("DELETE FROM snapshots WHERE url = $1").bind(url);
        delete.execute(self.touch(Topic::Documents)).await?;
        Ok(())
    }

    /// `None` removes the document.
    pub async fn store_local_document(
        &mut self,
        author: Author,
        url: &str,
        text: Option<&str>,
    ) -> Result<()> {
        let old = self.local_document(url).await?.map(|document| document.text);
        let statement = match text {
            Some(text) => query(
                "INSERT INTO local_documents (url, body, updated_at)
             VALUES ($1, $2, $3)
             ON CONFLICT (url) DO UPDATE SET body = $2, updated_at = $3",
            )
            .bind(url)
            .bind(text)
            .bind(author.at.millis()),
            None => query("DELETE FROM local_documents WHERE url = $1").bind(url),
        };
        self.stale.add(url);
        statement.execute(self.touch(Topic::Documents)).await?;
        let action = match (&old, text) {
            (None, _) => AuditAction::DocumentAdd,
            (_, None) => AuditAction::DocumentRemove,
            _ => AuditAction::DocumentEdit,
        };
        let json = |text: &str| anteroom_core::json::read::<serde_json::Value>(text).ok();
        self.audit(author, action, url, old.as_deref().and_then(json), text.and_then(json)).await
    }
}
