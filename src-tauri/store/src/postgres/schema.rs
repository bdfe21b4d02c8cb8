//! The first look at a team's database, and its migrations.

use std::time::Duration;

use sqlx::migrate::{MigrateError, Migrator};
use sqlx::postgres::PgPoolOptions;
use sqlx::{ConnectOptions, Connection as _, PgConnection};

use super::TeamDatabase;
use crate::db::{Connection, patiently};
use crate::error::{Error, ErrorCode, Result};
use crate::secret::{FolderId, VaultEntry};

static ALL: Migrator = sqlx::migrate!("../../migrations/postgres");
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// A pool would try again and again, and then say only that time ran out.
async fn connect(database: &TeamDatabase) -> Result<PgConnection> {
    let connected = tokio::time::timeout(CONNECT_TIMEOUT, database.options.connect()).await;
    let cause = match connected {
        Ok(Ok(connection)) => return Ok(connection),
        Ok(Err(sqlx::Error::Database(refusal))) => refusal.message().to_owned(),
        Ok(Err(cause)) => cause.to_string(),
        Err(_) => "it does not answer".into(),
    };
    Err(ErrorCode::Unavailable.with(format!(
        "Cannot connect to the PostgreSQL database at {}: {cause}. Nothing was changed.",
        database.describe()
    )))
}

pub(super) async fn prepare(database: &TeamDatabase) -> Result<()> {
    let mut connection = connect(database).await?;
    check_key(database, &mut connection).await?;
    // The migrator needs the right to create tables, even when it has nothing to do.
    if !is_current(&mut connection).await {
        migrate(&mut connection).await?;
    }
    let name = sqlx::query(
        "INSERT INTO meta (name, value) VALUES ('folder_id', $1) ON CONFLICT DO NOTHING",
    );
    patiently(name.bind(FolderId::random().to_string()).execute(&mut connection)).await?;
    patiently(connection.close()).await
}

async fn check_key(database: &TeamDatabase, connection: &mut PgConnection) -> Result<()> {
    let entry = VaultEntry::refresh_key().to_string();
    let sealed = sqlx::query_scalar("SELECT sealed FROM secrets WHERE entry = $1").bind(&entry);
    // A new database has no such table. Any other failure shows again in the next step.
    match patiently(sealed.fetch_optional(connection)).await {
        Ok(Some(sealed)) => database.key.open(&entry, sealed).map(drop),
        _ => Ok(()),
    }
}

/// Whatever differs, or cannot be read, is left to the migrator to apply or to refuse.
async fn is_current(connection: &mut PgConnection) -> bool {
    let applied =
        sqlx::query_as("SELECT version, checksum, success FROM _sqlx_migrations ORDER BY version");
    let known: Vec<_> = ALL.iter().map(|it| (it.version, it.checksum.to_vec(), true)).collect();
    patiently(applied.fetch_all(connection))
        .await
        .is_ok_and(|applied: Vec<(i64, Vec<u8>, bool)>| applied == known)
}

/// The migrator takes a lock, so of the nodes that start at once only the first has work to do.
async fn migrate(connection: &mut PgConnection) -> Result<()> {
    ALL.run_direct(None, connection, false).await.map_err(|cause| match cause {
        MigrateError::VersionMissing(_) => ErrorCode::Storage.with(
            "The PostgreSQL database was written by a newer Anteroom. Upgrade this one. Nothing was changed.",
        ),
        MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _) => Error::of_postgres(cause),
        other => ErrorCode::Storage.with(format!("The PostgreSQL database cannot be opened: {other}.")),
    })
}

/// A transaction that has made the tables, in a database that had none.
pub(crate) async fn begin_in_empty(database: &TeamDatabase) -> Result<Connection> {
    patiently(connect(database).await?.close()).await?;
    let pool = PgPoolOptions::new().max_connections(1).connect_lazy_with(database.options.clone());
    let mut transaction = patiently(pool.begin()).await?;
    let tables = sqlx::query_scalar(
        "SELECT table_name::text FROM information_schema.tables WHERE table_schema = current_schema() ORDER BY 1 DESC",
    );
    if let Some::<String>(table) = patiently(tables.fetch_optional(&mut *transaction)).await? {
        return Err(ErrorCode::Conflict.with(format!(
            "The database at {} is not empty: it has the table {table}. Copy into a new one, before any node has used it. Nothing was changed.",
            database.describe()
        )));
    }
    migrate(&mut transaction).await?;
    Ok(Connection::PostgresTransaction(transaction))
}
