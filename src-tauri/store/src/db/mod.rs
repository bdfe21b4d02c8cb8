//! Connections. Reads are methods of [`Db`]; writes are methods of [`Tx`], which can read too.

mod sql;

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
pub(crate) use sql::{
    Columns, Listing, Sql, UNREADABLE, and, and_search, and_search_in, on_conflict_update,
    read_all, read_listed, read_one, search_text, unreadable_checks,
};
use sqlx::pool::PoolConnection;
use sqlx::{Sqlite, SqliteConnection, Transaction};
use ts_rs::TS;

use crate::error::Result;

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

pub(crate) enum Connection {
    Reading(PoolConnection<Sqlite>),
    Writing(Transaction<'static, Sqlite>),
}

pub struct Db(pub(crate) Connection);

impl Db {
    pub(crate) fn conn(&mut self) -> &mut SqliteConnection {
        match &mut self.0 {
            Connection::Reading(connection) => connection,
            Connection::Writing(transaction) => transaction,
        }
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
}

/// Runs after a commit, with what the transaction changed.
pub(crate) type CommitHook = Arc<dyn Fn(Stale, BTreeSet<Topic>) + Send + Sync>;

/// A transaction, which rolls back unless it is committed.
pub struct Tx {
    db: Db,
    pub(crate) touched: BTreeSet<Topic>,
    pub(crate) stale: Stale,
    after_commit: CommitHook,
}

impl Tx {
    pub(crate) fn new(transaction: Transaction<'static, Sqlite>, after_commit: CommitHook) -> Self {
        let db = Db(Connection::Writing(transaction));
        Self { db, touched: BTreeSet::new(), stale: Stale::These(Vec::new()), after_commit }
    }

    /// The connection, for a statement that changes something about `topic`.
    pub(crate) fn touch(&mut self, topic: Topic) -> &mut SqliteConnection {
        self.touched.insert(topic);
        self.db.conn()
    }

    pub async fn commit(self) -> Result<()> {
        let Connection::Writing(transaction) = self.db.0 else { return Ok(()) };
        let committed = transaction.commit().await;
        // A commit that reports a failure may still have reached the disk.
        (self.after_commit)(self.stale, self.touched);
        Ok(committed?)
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
