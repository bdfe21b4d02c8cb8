//! What only SQLite needs: its connections, its files and its error codes.

mod backup;
mod copy;
mod errors;
mod migration;

use std::path::Path;

pub use backup::{Backup, is_damaged};
pub(crate) use copy::copy_database;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqliteConnection, SqlitePool};

use crate::db::Groups;
use crate::error::Result;
use crate::files::{open_private, storage_error};

pub const DATABASE_FILE: &str = "anteroom.db";

pub(crate) struct Pools {
    /// It has one connection, so that transactions queue here instead of failing as busy.
    pub writer: SqlitePool,
    /// They take turns at the writer with the transactions that commit alone.
    pub groups: Groups,
    pub readers: SqlitePool,
    /// A database in memory lasts only as long as some connection to it.
    _anchor: Option<tokio::sync::Mutex<SqliteConnection>>,
}

impl Pools {
    /// The database in `folder`, or one in memory, in today's format.
    pub async fn open(folder: Option<&Path>) -> Result<Self> {
        let pools = match folder {
            Some(folder) => Self::on_disk(&folder.join(DATABASE_FILE)).await?,
            None => Self::in_memory().await?,
        };
        migration::run(&migration::ALL, &pools.writer, folder).await?;
        Ok(pools)
    }

    async fn on_disk(path: &Path) -> Result<Self> {
        // SQLite gives its journal files the permissions of this one.
        open_private(path).map_err(|cause| storage_error(path, cause))?;
        let options = file_options(path)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .statement_cache_capacity(200)
            // Otherwise each statement of many rows writes a journal of its own to disk.
            .pragma("temp_store", "memory")
            // A page that changes often is then copied out of the log less often.
            .pragma("wal_autocheckpoint", "4000");
        let writer = pool(1).connect_with(options.clone()).await?;
        let readers = pool(4).connect_lazy_with(options.pragma("query_only", "on"));
        Ok(Self { groups: Groups::new(writer.clone()), writer, readers, _anchor: None })
    }

    async fn in_memory() -> Result<Self> {
        let options =
            "sqlite::memory:".parse::<SqliteConnectOptions>()?.disable_statement_logging();
        let anchor = options.connect().await?;
        let only = pool(1).connect_with(options).await?;
        let groups = Groups::new(only.clone());
        Ok(Self { writer: only.clone(), groups, readers: only, _anchor: Some(anchor.into()) })
    }
}

fn pool(size: u32) -> SqlitePoolOptions {
    SqlitePoolOptions::new().max_connections(size).test_before_acquire(false)
}

fn file_options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new().filename(path).disable_statement_logging()
}
