//! The audit log: who changed what, written in the transaction of the change.

use std::fmt;
use std::net::IpAddr;

use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::db::{
    Columns, Db, Json, Listing, Page, Sql, Topic, Tx, UNREADABLE, and, and_search, query,
    search_text,
};
use crate::error::Result;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct AuditEntry {
    pub id: i64,
    pub at: Timestamp,
    /// Such as `window`, `browser`, `cli`, `client at 127.0.0.1` or `collector`. In a team's registry,
    /// the window and the command line are followed by the operator's name.
    pub actor: String,
    /// Such as `client.disable` or `setting.set`.
    pub action: String,
    pub subject: String,
    /// `null` for what did not exist.
    pub before: Value,
    pub after: Value,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct AuditQuery {
    /// Part of the actor, action or subject.
    pub search: Option<String>,
    pub subject: Option<String>,
    /// Only what operators did, or only what clients and the server did.
    pub by_operator: Option<bool>,
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

anteroom_core::words! {
    /// The way by which an operator came, as the audit log names it.
    Frontend {
        Window = "window",
        Browser = "browser",
        Cli = "cli",
        /// The file that the server was started with.
        Config = "config",
        /// A coding agent, through `anteroom mcp`.
        Mcp = "mcp",
    }
}

anteroom_core::words! {
    AuditAction {
        BackupRestore = "backup.restore",
        ClientAdd = "client.add",
        ClientApprove = "client.approve",
        ClientBlockHost = "client.block_host",
        ClientClaims = "client.claims",
        ClientCollect = "client.collect",
        ClientDisable = "client.disable",
        ClientDiscover = "client.discover",
        ClientEdit = "client.edit",
        ClientEnable = "client.enable",
        ClientEvict = "client.evict",
        ClientPromote = "client.promote",
        ClientRegister = "client.register",
        ClientRemove = "client.remove",
        ClientRotate = "client.rotate",
        ClientStandIn = "client.stand_in",
        ClientUpdate = "client.update",
        ConsentRevoke = "consent.revoke",
        DocumentAdd = "document.add",
        DocumentApprove = "document.approve",
        DocumentEdit = "document.edit",
        DocumentPin = "document.pin",
        DocumentRemove = "document.remove",
        DocumentUnpin = "document.unpin",
        GatewayAdd = "gateway.add",
        GatewayEdit = "gateway.edit",
        GatewayRemove = "gateway.remove",
        GrantRevoke = "grant.revoke",
        InitialTokenAdd = "initial_token.add",
        InitialTokenRemove = "initial_token.remove",
        IssuerAdd = "issuer.add",
        IssuerEdit = "issuer.edit",
        IssuerRemove = "issuer.remove",
        KeyCreate = "key.create",
        KeyRotate = "key.rotate",
        ScopeAdd = "scope.add",
        ScopeEdit = "scope.edit",
        ScopeRemove = "scope.remove",
        SettingSet = "setting.set",
        SettingUnset = "setting.unset",
        TokenMint = "token.mint",
        UserAdd = "user.add",
        UserEdit = "user.edit",
        UserPassword = "user.password",
        UserRemove = "user.remove",
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Actor {
    Operator(Frontend),
    Client(IpAddr),
    /// A part of the server that acts by itself, such as the collector.
    Server(&'static str),
}

impl fmt::Display for Actor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Operator(frontend) => frontend.fmt(f),
            Self::Client(address) => write!(f, "client at {address}"),
            Self::Server(part) => f.write_str(part),
        }
    }
}

/// Who makes a change, and when. Every write that has to be audited takes one.
#[derive(Debug, Clone, Copy)]
pub struct Author {
    pub actor: Actor,
    pub at: Timestamp,
}

impl Db {
    pub async fn audit_log(&mut self, query: &AuditQuery) -> Result<Page<AuditEntry>> {
        let (offset, limit) = (query.offset, query.limit);
        // For this order SQLite would walk the table, whose rows are far wider than the index's.
        let from = if query.subject.is_some() {
            "audit"
        } else {
            self.hinted("audit INDEXED BY audit_by_text", "audit")
        };
        let listing = Listing { columns: "*", from, order: "id DESC", offset, limit };
        let filter = |sql: &mut Sql| {
            and(sql, "subject = ", query.subject.as_deref());
            and(sql, "by_operator = ", query.by_operator);
            and_search(sql, query.search.as_deref());
        };
        self.page(listing, filter, entry).await
    }
}

fn entry(row: Columns) -> sqlx::Result<AuditEntry> {
    Ok(AuditEntry {
        id: row.get("id")?,
        at: row.time("at")?,
        actor: row.get("actor")?,
        action: row.get("action")?,
        subject: row.get("subject")?,
        before: row.json_or("was", || UNREADABLE.into()),
        after: row.json_or("became", || UNREADABLE.into()),
    })
}

impl Tx {
    pub async fn audit(
        &mut self,
        author: Author,
        action: AuditAction,
        subject: &str,
        before: impl Serialize + Send,
        after: impl Serialize + Send,
    ) -> Result<()> {
        self.audit_each(action, [(author, subject, before, after)]).await
    }

    /// Audits several changes, each with its author, its subject, and the values before and after.
    pub(super) async fn audit_each(
        &mut self,
        action: AuditAction,
        changes: impl IntoIterator<Item = (Author, &str, impl Serialize, impl Serialize)>,
    ) -> Result<()> {
        debug_assert!(self.is_alone, "the next id is known only to the one writer");
        let mut sql = Sql::new(
            "WITH last AS (SELECT COALESCE(MAX(id), 0) AS id FROM audit)
             INSERT INTO audit (id, at, by_operator, actor, action, subject, search_text, was, became) ",
        );
        sql.push_values(
            (1..).zip(changes),
            |mut row, (serial, (author, subject, before, after))| {
                let actor = match (author.actor, &self.writers.operator) {
                    (Actor::Operator(frontend), Some(name)) => format!("{frontend}: {name}"),
                    (actor, _) => actor.to_string(),
                };
                row.push(format_args!("(SELECT id FROM last) + {serial}"))
                    .push_bind(author.at.millis())
                    .push_bind(matches!(author.actor, Actor::Operator(_)))
                    .push_bind(&actor)
                    .push_bind(action.as_str())
                    .push_bind(subject)
                    .push_bind(search_text([&*actor, action.as_str(), subject]))
                    .push_bind(Json(before))
                    .push_bind(Json(after));
            },
        );
        sql.execute(self.touch(Topic::Audit)).await?;
        Ok(())
    }

    /// Operators' entries are never dropped, so a flood of registrations cannot push them out.
    pub async fn trim_audit(&mut self, keep: u32) -> Result<()> {
        query(
            "DELETE FROM audit WHERE by_operator = FALSE AND id <=
             (SELECT id FROM audit WHERE by_operator = FALSE ORDER BY id DESC LIMIT 1 OFFSET $1)",
        )
        .bind(keep)
        .execute(self.conn())
        .await?;
        Ok(())
    }
}
