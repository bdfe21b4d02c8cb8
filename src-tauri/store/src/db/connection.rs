//! A connection to either database, in a transaction or not.

use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::{PgConnection, Postgres, Sqlite, SqliteConnection, Transaction};

use super::group::Member;
use crate::error::{Error, Result};

/// A network can fall silent without closing the connection. This is longer than any wait for a lock.
const TIMEOUT: Duration = Duration::from_secs(20);

pub(crate) enum Connection {
    Sqlite(PoolConnection<Sqlite>),
    SqliteTransaction(Transaction<'static, Sqlite>),
    SqliteGroup(Member),
    Postgres(PoolConnection<Postgres>),
    PostgresTransaction(Transaction<'static, Postgres>),
}

pub(crate) enum Link<'a> {
    Sqlite(&'a mut SqliteConnection),
    Postgres(&'a mut PgConnection),
}

impl Connection {
    pub fn link(&mut self) -> Link<'_> {
        match self {
            Self::Sqlite(connection) => Link::Sqlite(connection),
            Self::SqliteTransaction(transaction) => Link::Sqlite(transaction),
            Self::SqliteGroup(member) => Link::Sqlite(member.connection()),
            Self::Postgres(connection) => Link::Postgres(connection),
            Self::PostgresTransaction(transaction) => Link::Postgres(transaction),
        }
    }

    pub fn is_sqlite(&self) -> bool {
        matches!(self, Self::Sqlite(_) | Self::SqliteTransaction(_) | Self::SqliteGroup(_))
    }

    pub async fn commit(self) -> Result<()> {
        match self {
            Self::SqliteTransaction(transaction) => Ok(transaction.commit().await?),
            Self::SqliteGroup(member) => member.commit().await,
            Self::PostgresTransaction(transaction) => patiently(transaction.commit()).await,
            Self::Sqlite(_) | Self::Postgres(_) => Ok(()),
        }
    }
}

/// Waits for an answer from PostgreSQL.
pub(crate) async fn patiently<T>(work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    let answer =
        tokio::time::timeout(TIMEOUT, work).await.unwrap_or(Err(sqlx::Error::PoolTimedOut));
    answer.map_err(Error::of_postgres)
}
