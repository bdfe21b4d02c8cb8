//! Gateways, and who owns each MCP session that goes through one.

use anteroom_core::gateway::Gateway;
use anteroom_core::time::Timestamp;

use super::audit::{AuditAction, Author};
use crate::db::{
    Columns, Db, Json, Topic, Tx, UNREADABLE, query, query_pairs, read_listed, read_one,
};
use crate::error::Result;
use crate::secret::Hash;

const SESSIONS_PER_SUBJECT: u32 = 1000;

/// A gateway whose rules are damaged gets no URL either, so that nothing passes unchecked.
fn gateway(row: Columns) -> sqlx::Result<Gateway> {
    let (url, tools) = match row.json("tools") {
        Ok(tools) => (row.get("url")?, tools),
        Err(_) => (UNREADABLE.into(), Default::default()),
    };
    Ok(Gateway { name: row.get("name")?, url, scope: row.get::<String>("scope")?.into(), tools })
}

impl Db {
    pub async fn gateway(&mut self, name: &str) -> Result<Option<Gateway>> {
        let found = query("SELECT * FROM gateways WHERE name = $1").bind(name.to_lowercase());
        read_one(found.fetch_optional(self.conn()).await?, gateway)
    }

    /// The subject and the client that began a session.
    pub async fn session_owner(&mut self, session: &Hash) -> Result<Option<(String, String)>> {
        let owner =
            query_pairs("SELECT subject, client_id FROM gateway_sessions WHERE id_hash = $1");
        owner.bind(session).fetch_optional(self.conn()).await
    }

    pub async fn gateways(&mut self) -> Result<Vec<Gateway>> {
        let rows = query("SELECT * FROM gateways ORDER BY name").fetch_all(self.conn());
        Ok(read_listed(rows.await?, gateway))
    }
}

impl Tx {
    pub async fn save_gateway(&mut self, author: Author, new: &Gateway) -> Result<()> {
        let old = self.gateway(&new.name).await?;
        query(
            "INSERT INTO gateways (name, url, scope, tools)
             VALUES ($1, $2, $3, $4)
             ON CONFLICT (name) DO UPDATE SET url = $2, scope = $3, tools = $4",
        )
        .bind(&new.name)
        .bind(&new.url)
        .bind(new.scope.to_string())
        .bind(Json(&new.tools))
        .execute(self.touch(Topic::Gateways))
        .await?;
        let action = if old.is_some() { AuditAction::GatewayEdit } else { AuditAction::GatewayAdd };
        self.audit(author, action, &new.name, old, new).await
    }

    /// Each subject has a bound of its own, so that no one can push out another's sessions.
    pub async fn save_session_owner(
        &mut self,
        session: &Hash,
        (subject, client_id): (&str, &str),
        now: Timestamp,
    ) -> Result<()> {
        query(
            "INSERT INTO gateway_sessions (id_hash, subject, client_id, created_at) VALUES ($1, $2, $3, $4)
             ON CONFLICT (id_hash) DO UPDATE SET subject = $2, client_id = $3, created_at = $4",
        )
.bind(session).bind(subject).bind(client_id).bind(now.millis()).execute(self.conn()).await?;
        query(
            "DELETE FROM gateway_sessions WHERE subject = $1 AND created_at <
             (SELECT created_at FROM gateway_sessions WHERE subject = $1 ORDER BY created_at DESC LIMIT 1 OFFSET $2)",
        )
.bind(subject).bind(SESSIONS_PER_SUBJECT - 1).execute(self.conn()).await?;
        Ok(())
    }

    pub async fn remove_gateway(&mut self, author: Author, old: &Gateway) -> Result<()> {
        let delete = query("DELETE FROM gateways WHERE name = $1").bind(&old.name);
        delete.execute(self.touch(Topic::Gateways)).await?;
        self.audit(author, AuditAction::GatewayRemove, &old.name, old, ()).await
    }
}
