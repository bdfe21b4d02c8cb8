use std::fmt;
use std::net::IpAddr;

use anteroom_core::time::Timestamp;
use serde::Serialize;
use sqlx::query;
use sqlx::types::Json;

use super::sql::{Columns, Listing, Sql, UNREADABLE, and, and_search, search_text};
use super::{Db, Tx};
use crate::Result;
use crate::types::{AuditEntry, AuditQuery, Door, Page, Topic};

#[derive(Debug, Clone, Copy)]
pub(crate) enum Actor {
    Operator(Door),
    Client(IpAddr),
    /// A part of the server that acts by itself, such as the collector.
    Server(&'static str),
}

impl fmt::Display for Actor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Operator(door) => door.fmt(f),
            Self::Client(address) => write!(f, "client at {address}"),
            Self::Server(part) => f.write_str(part),
        }
    }
}

/// Who makes a change, and when. Every write that has to be audited takes one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Author {
    pub actor: Actor,
    pub at: Timestamp,
}

impl Db {
    pub async fn audit_log(&mut self, query: &AuditQuery) -> Result<Page<AuditEntry>> {
        let (offset, limit) = (query.offset, query.limit);
        // For this order SQLite would walk the table, whose rows are far wider than the index's.
        let from = if query.subject.is_some() { "audit" } else { "audit INDEXED BY audit_by_text" };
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
        action: &str,
        subject: &str,
        before: impl Serialize + Send,
        after: impl Serialize + Send,
    ) -> Result<()> {
        self.audit_each(action, [(author, subject, before, after)]).await
    }

    /// Each with its author, its subject, and what that was and became.
    pub(super) async fn audit_each(
        &mut self,
        action: &str,
        changes: impl IntoIterator<Item = (Author, &str, impl Serialize, impl Serialize)>,
    ) -> Result<()> {
        let mut sql = Sql::new(
            "WITH last AS (SELECT COALESCE(MAX(id), 0) AS id FROM audit) INSERT INTO audit ",
        );
        sql.push_values(
            (1..).zip(changes),
            |mut row, (serial, (author, subject, before, after))| {
                let actor = author.actor.to_string();
                row.push(format_args!("(SELECT id FROM last) + {serial}"))
                    .push_bind(author.at.millis())
                    .push_bind(matches!(author.actor, Actor::Operator(_)))
                    .push_bind(&actor)
                    .push_bind(action)
                    .push_bind(subject)
                    .push_bind(search_text([&*actor, action, subject]))
                    .push_bind(Json(before))
                    .push_bind(Json(after));
            },
        );
        sql.build().execute(self.touch(Topic::Audit)).await?;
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
