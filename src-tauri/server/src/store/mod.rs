//! All SQL. Reads are methods of [`Db`]; writes are methods of [`Tx`], which can read too.

mod activity;
mod audit;
mod backup;
mod client_list;
mod clients;
mod consents;
mod documents;
mod gateways;
mod grants;
mod initial_tokens;
mod keys;
mod migration;
mod policy;
mod recent_clients;
mod sql;
mod users;

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;

pub(crate) use audit::{Actor, Author};
pub(crate) use backup::{Backup, is_damaged};
pub(crate) use clients::ClientRecord;
pub(crate) use documents::Sighting;
pub(crate) use grants::{Code, CodeRequest, Grant, RefreshChain};
pub(crate) use keys::KeyRecord;
use recent_clients::{RecentClients, Stale};
use sqlx::pool::PoolConnection;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Sqlite, SqliteConnection, SqlitePool, Transaction};
use tokio::sync::{Mutex, broadcast};
pub(crate) use users::{Session, UserRecord};

use crate::folder::{open_private, storage_error};
use crate::types::Topic;
use crate::{Error, ErrorCode, Result};

pub(crate) const FILE: &str = "anteroom.db";

pub(crate) struct Store {
    /// One connection, so that transactions queue here instead of failing as busy.
    writer: SqlitePool,
    readers: SqlitePool,
    changes: broadcast::Sender<Topic>,
    recent_clients: Arc<RecentClients>,
    /// A database in memory lasts only as long as some connection to it.
    _anchor: Option<Mutex<SqliteConnection>>,
}

impl Store {
    /// The database in `folder`, or one in memory.
    pub async fn open(folder: Option<&Path>) -> Result<Self> {
        let pool = |size| SqlitePoolOptions::new().max_connections(size).test_before_acquire(false);
        let (writer, readers, anchor) = match folder.map(|folder| folder.join(FILE)) {
            Some(path) => {
                // SQLite gives its journal files the permissions of this one.
                open_private(&path).map_err(|cause| storage_error(&path, cause))?;
                let options = SqliteConnectOptions::new()
                    .filename(path)
                    .journal_mode(SqliteJournalMode::Wal)
                    .synchronous(SqliteSynchronous::Full)
                    .statement_cache_capacity(200)
                    // Otherwise each statement of many rows writes a journal of its own to disk.
                    .pragma("temp_store", "memory")
                    // A page that changes often is then copied out of the log less often.
                    .pragma("wal_autocheckpoint", "4000")
                    .disable_statement_logging();
                let writer = pool(1).connect_with(options.clone()).await?;
                (writer, pool(4).connect_lazy_with(options.pragma("query_only", "on")), None)
            }
            None => {
                let options =
                    "sqlite::memory:".parse::<SqliteConnectOptions>()?.disable_statement_logging();
                let anchor = Mutex::new(options.connect().await?);
                let only = pool(1).connect_with(options).await?;
                (only.clone(), only, Some(anchor))
            }
        };
        migration::run(&migration::ALL, &writer, folder).await?;
        Ok(Self {
            writer,
            readers,
            changes: broadcast::Sender::new(256),
            recent_clients: Arc::new(RecentClients::new()),
            _anchor: anchor,
        })
    }

    /// In memory there is one connection in all: never call this while holding a [`Db`] or [`Tx`].
    pub async fn read(&self) -> Result<Db> {
        Ok(Db(Connection::Reading(self.readers.acquire().await?)))
    }

    pub async fn write(&self) -> Result<Tx> {
        let db = Db(Connection::Writing(self.writer.begin().await?));
        Ok(Tx {
            db,
            touched: BTreeSet::new(),
            changes: self.changes.clone(),
            stale: Stale::These(Vec::new()),
            recent_clients: self.recent_clients.clone(),
        })
    }

    pub fn changes(&self) -> broadcast::Receiver<Topic> {
        self.changes.subscribe()
    }

    /// For changes to what is kept in memory. A commit announces its own.
    pub fn announce(&self, topic: Topic) {
        let _no_one_listens = self.changes.send(topic);
    }

    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }
}

enum Connection {
    Reading(PoolConnection<Sqlite>),
    Writing(Transaction<'static, Sqlite>),
}

pub(crate) struct Db(Connection);

impl Db {
    fn conn(&mut self) -> &mut SqliteConnection {
        match &mut self.0 {
            Connection::Reading(connection) => connection,
            Connection::Writing(transaction) => transaction,
        }
    }
}

/// Rolls back unless it is committed.
pub(crate) struct Tx {
    db: Db,
    touched: BTreeSet<Topic>,
    changes: broadcast::Sender<Topic>,
    stale: Stale,
    recent_clients: Arc<RecentClients>,
}

impl Tx {
    fn touch(&mut self, topic: Topic) -> &mut SqliteConnection {
        self.touched.insert(topic);
        self.db.conn()
    }

    pub async fn commit(self) -> Result<()> {
        if let Connection::Writing(transaction) = self.db.0 {
            let committed = transaction.commit().await;
            self.recent_clients.forget(self.stale);
            committed?;
        }
        for topic in self.touched {
            let _no_one_listens = self.changes.send(topic);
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

impl From<sqlx::Error> for Error {
    fn from(cause: sqlx::Error) -> Self {
        let database = "The database (anteroom.db in the data folder)";
        let Some(sqlite) = cause.as_database_error() else {
            return ErrorCode::Storage.with(format!("{database} failed: {cause}."));
        };
        // https://sqlite.org/rescode.html: the low byte is the primary result code.
        let primary =
            sqlite.code().and_then(|code| code.parse::<u32>().ok()).map(|code| code & 0xFF);
        let (state, way_out) = match primary {
            Some(8 | 14) => ("cannot be written", " Check the folder's permissions."),
            Some(10 | 13) => {
                ("failed", " Most likely the disk is full: free some space and try again.")
            }
            Some(11 | 26) => {
                ("is damaged", " Run anteroom restore with a backup, or name another data folder.")
            }
            _ => ("failed", ""),
        };
        ErrorCode::Storage.with(format!("{database} {state}: {}.{way_out}", sqlite.message()))
    }
}
