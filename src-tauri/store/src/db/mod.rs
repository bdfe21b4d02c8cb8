//! Connections. Reads are methods of [`Db`]; writes are methods of [`Tx`], which can read too.

mod connection;
mod group;
mod sql;
mod statement;

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

pub(crate) use connection::{Connection, patiently};
pub(crate) use group::Groups;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub(crate) use sql::{
    Listing, UNREADABLE, and, and_search, and_search_in, on_conflict_update, read_all, read_listed,
    read_one, search_text, unreadable_checks,
};
pub(crate) use statement::{Sql, query, query_pairs, query_scalar};
use ts_rs::TS;

use crate::error::Result;
pub(crate) use crate::values::{Columns, Json};

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
#[schemars(rename = "{T}Page")]
pub struct Page<T> {
    pub rows: Vec<T>,
    /// How many rows match, on all pages.
    pub total: u64,
}

anteroom_core::words! {
    /// What has just changed, so that a screen can ask for it again.
    Topic {
        Clients = "clients",
        InitialTokens = "initial_tokens",
        Documents = "documents",
        Activity = "activity",
        Grants = "grants",
        Keys = "keys",
        Policy = "policy",
        Users = "users",
        Audit = "audit",
        Gateways = "gateways",
        Faults = "faults",
        Backups = "backups",
        Issuers = "issuers",
        Grading = "grading",
    }
}

pub struct Db(pub(crate) Connection);

impl Db {
    pub(crate) fn conn(&mut self) -> &mut Connection {
        &mut self.0
    }

    /// Advice to SQLite's planner, which PostgreSQL neither needs nor reads.
    pub(crate) fn hinted(&self, with_hint: &'static str, plain: &'static str) -> &'static str {
        if self.0.is_sqlite() { with_hint } else { plain }
    }
}

/// The cached clients that a transaction has changed.
pub(crate) enum Stale {
    These(Vec<String>),
    All,
}

impl Stale {
    pub fn add(&mut self, id: &str) {
        if let Self::These(ids) = self {
            ids.push(id.into());
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::These(ids) if ids.is_empty())
    }
}

/// What all the transactions of one store share.
pub(crate) struct Writers {
    /// It runs after a commit, with what the transaction changed.
    pub after_commit: Box<dyn Fn(Stale, BTreeSet<Topic>) + Send + Sync>,
    /// Who is at this process's console or command line, where several share a registry.
    pub operator: Option<String>,
}

/// A transaction, which rolls back unless it is committed.
pub struct Tx {
    db: Db,
    pub(crate) touched: BTreeSet<Topic>,
    pub(crate) stale: Stale,
    /// Whether no other transaction writes meanwhile.
    pub(crate) is_alone: bool,
    pub(crate) writers: Arc<Writers>,
}

impl Tx {
    pub(crate) fn new(transaction: Connection, is_alone: bool, writers: Arc<Writers>) -> Self {
        let (touched, stale) = (BTreeSet::new(), Stale::These(Vec::new()));
        Self { db: Db(transaction), touched, stale, is_alone, writers }
    }

    /// The connection, for a statement that changes something about `topic`.
    pub(crate) fn touch(&mut self, topic: Topic) -> &mut Connection {
        self.touched.insert(topic);
        self.db.conn()
    }

    pub async fn commit(mut self) -> Result<()> {
        if !self.db.0.is_sqlite() {
            self.outdate_other_nodes().await?;
        }
        let committed = self.db.0.commit().await;
        // A commit that reports a failure may still have reached the disk.
        (self.writers.after_commit)(self.stale, self.touched);
        committed
    }

    /// The time of a client's last use is all that changes in a transaction that is not alone.
    async fn outdate_other_nodes(&mut self) -> Result<()> {
        let rules =
            [Topic::Policy, Topic::Keys, Topic::Faults].iter().any(|it| self.touched.contains(it));
        let clients = self.is_alone && !self.stale.is_empty();
        if rules || clients {
            let raise = query("UPDATE generation SET rules = rules + $1, clients = clients + $2");
            raise.bind(i64::from(rules)).bind(i64::from(clients)).execute(self.conn()).await?;
        }
        Ok(())
    }
}

impl Deref for Tx {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.db
    }
}

impl DerefMut for Tx {
    fn deref_mut(&mut self) -> &mut Db {
        &mut self.db
    }
}
