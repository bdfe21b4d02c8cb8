//! What only PostgreSQL needs: its connections, its locks, and the tables in which several nodes
//! share what one would keep in memory.

mod address;
mod schema;
mod shared;
mod signals;

use std::time::Duration;

pub use address::TeamDatabase;
use aws_lc_rs::digest::{SHA256, digest};
pub(crate) use schema::begin_in_empty;
pub use shared::Generation;
pub(crate) use signals::Signals;
use sqlx::postgres::PgPoolOptions;
use sqlx::{AssertSqlSafe, Connection as _, PgPool};

use crate::db::{Connection, Db, patiently};
use crate::error::Result;

/// Each pool's size. A node has one more connection, on which it listens.
const CONNECTIONS: u32 = 8;
/// A connection that has been idle for longer may have ended with a restart of the database.
const TRUSTED_IDLE: Duration = Duration::from_millis(100);
const PING_TIMEOUT: Duration = Duration::from_secs(2);

/// The first halves of the keys of advisory locks, which every node has to agree on.
const WRITER_LOCK: i32 = 0x616e_7401;
const SUBJECT_LOCK: i32 = 0x616e_7402;
const CHANGES_LOCK: i32 = 0x616e_7403;
const LEADER_LOCK: i32 = 0x616e_7404;

/// An open PostgreSQL database.
pub struct Team {
    pub(crate) database: TeamDatabase,
    /// Transactions wait here for locks, so they have a pool of their own and hold up no read.
    writers: PgPool,
    readers: PgPool,
    pub(crate) signals: Signals,
}

impl Team {
    /// A wrong key and a newer schema are found before anything is written.
    pub(crate) async fn open(database: TeamDatabase) -> Result<Self> {
        schema::prepare(&database).await?;
        let (writers, readers) = (pool(&database, 10), pool(&database, 2));
        Ok(Self { database, writers, readers, signals: Signals::default() })
    }

    pub fn describe(&self) -> String {
        self.database.describe()
    }

    pub(crate) async fn read(&self) -> Result<Db> {
        Ok(Db(Connection::Postgres(patiently(self.readers.acquire()).await?)))
    }

    /// With no subject it waits for every other writer, as with SQLite. With one, it waits only for
    /// such a writer and for those of the same subject.
    pub(crate) async fn write(&self, subject: Option<&str>) -> Result<Connection> {
        self.begin(match subject {
            None => format!("pg_advisory_xact_lock({WRITER_LOCK}, 0)"),
            Some(subject) => {
                let hash = digest(&SHA256, subject.as_bytes());
                let key = hash.as_ref().first_chunk().map_or(0, |bytes| u32::from_be_bytes(*bytes) >> 1);
                format!("pg_advisory_xact_lock_shared({WRITER_LOCK}, 0); SELECT pg_advisory_xact_lock({SUBJECT_LOCK}, {key})")
            }
        })
        .await
    }

    /// The lock lasts until the connection is dropped.
    pub(crate) async fn lock_changes(&self) -> Result<Connection> {
        // Making keys, or hashing the passwords of a config file, takes a while.
        let patience = "SET LOCAL idle_in_transaction_session_timeout = '2min'";
        self.begin(format!("pg_advisory_xact_lock({CHANGES_LOCK}, 0); {patience}")).await
    }

    /// Each statement has to see what was committed while the lock was waited for.
    async fn begin(&self, locks: String) -> Result<Connection> {
        let statements =
            AssertSqlSafe(format!("BEGIN ISOLATION LEVEL READ COMMITTED; SELECT {locks}"));
        Ok(Connection::PostgresTransaction(patiently(self.writers.begin_with(statements)).await?))
    }

    pub(crate) async fn close(&self) {
        let closing = async {
            // Other screens then learn of a change a little later.
            let _ = self.send_signals().await;
            self.readers.close().await;
            self.writers.close().await;
        };
        // A database that is down must not keep the process from ending.
        let _ = tokio::time::timeout(Duration::from_secs(3), closing).await;
    }
}

fn pool(database: &TeamDatabase, patience_seconds: u64) -> PgPool {
    // A node that freezes with a lock must not hold up the others for good.
    let limits = "SET lock_timeout = '15s'; SET idle_in_transaction_session_timeout = '10s'";
    PgPoolOptions::new()
        .max_connections(CONNECTIONS)
        .acquire_timeout(Duration::from_secs(patience_seconds))
        .test_before_acquire(false)
        .before_acquire(|connection, facts| {
            Box::pin(
                async move { Ok(facts.idle_for < TRUSTED_IDLE || connection.ping().await.is_ok()) },
            )
        })
        // The pool's own ping has no limit, so a network that falls silent would use up the pool.
        .after_release(|connection, _| {
            Box::pin(async move {
                let answer = tokio::time::timeout(PING_TIMEOUT, connection.ping()).await;
                answer.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map(|()| true)
            })
        })
        .after_connect(move |connection, _| {
            Box::pin(async move { sqlx::raw_sql(limits).execute(connection).await.map(drop) })
        })
        .connect_lazy_with(database.options.clone())
}
