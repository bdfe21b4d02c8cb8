//! Brings a database to today's format, after keeping a copy of it as it was.

use std::path::Path;

use sqlx::migrate::{MigrateError, Migrator};
use sqlx::{SqlitePool, query_scalar};

use super::copy::copy_database;
use crate::error::{ErrorCode, Result};
use crate::files::backups_in;

pub(super) static ALL: Migrator = sqlx::migrate!("../../migrations");

pub(super) async fn run(
    known: &Migrator,
    database: &SqlitePool,
    folder: Option<&Path>,
) -> Result<()> {
    // A new database has no such table.
    let format =
        query_scalar("SELECT MAX(version) FROM _sqlx_migrations").fetch_one(database).await;
    let is_old = |format: &i64| known.iter().any(|migration| migration.version > *format);
    if let Some((folder, format)) = folder.zip(format.ok().flatten().filter(is_old)) {
        let backups = backups_in(folder)?;
        let mut names = (1..).map(|serial| backups.join(format!("format-{format}-{serial}.db")));
        let target = names.find(|path| !path.exists()).unwrap_or_default();
        copy_database(database, &target).await?;
        let target = target.display();
        tracing::info!("The database is being upgraded. As it was, it is kept in {target}.");
    }
    known.run(database).await.map_err(|cause| match cause {
        MigrateError::VersionMissing(_) => ErrorCode::Storage.with(
            "The database was written by a newer Anteroom. Upgrade, or name another data folder. Nothing was changed.",
        ),
        MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _) => cause.into(),
        other => ErrorCode::Storage.with(format!("The database cannot be opened: {other}.")),
    })
}

#[cfg(test)]
mod tests {
    use sqlx::SqlSafeStr;
    use sqlx::migrate::{Migration, MigrationType};

    use super::*;
    use crate::sqlite::Pools;

    async fn has_scopes(pools: &Pools) -> bool {
        sqlx::query("SELECT * FROM scopes").execute(&pools.readers).await.is_ok()
    }

    #[tokio::test]
    async fn only_an_upgrade_leaves_a_copy_and_the_copy_is_from_before() {
        let folder = tempfile::tempdir().unwrap();
        let (path, backups) = (Some(folder.path()), folder.path().join("backups"));
        let store = Pools::open(path).await.unwrap();
        run(&ALL, &store.writer, path).await.unwrap();
        assert!(!backups.exists());

        let sql = "DROP TABLE scopes".into_sql_str();
        let next = Migration::new(9999, "next".into(), MigrationType::Simple, sql, false);
        let later = Migrator::with_migrations(ALL.iter().cloned().chain([next]).collect());
        run(&later, &store.writer, path).await.unwrap();
        assert!(!has_scopes(&store).await);

        let copy = backups.read_dir().unwrap().next().unwrap().unwrap().path();
        std::fs::rename(copy, backups.join("anteroom.db")).unwrap();
        let before = Pools::open(Some(&backups)).await.unwrap();
        assert!(has_scopes(&before).await);
    }
}
