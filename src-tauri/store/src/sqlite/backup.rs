//! Reading a backup, and taking its records back.

use std::fs;
use std::path::Path;

use anteroom_core::text;
use sqlx::migrate::MigrateError;
use sqlx::{ConnectOptions, Connection as _, SqlitePool};
use tempfile::NamedTempFile;

use super::{file_options, migration, pool};
use crate::db::{Connection, Db, Sql, Stale, Topic, Tx, query, query_scalar};
use crate::error::{ErrorCode, Result};
use crate::files::storage_error;
use crate::secret::{Hash, VaultEntry};

/// Grants and consents refer to these, so a row that stays is updated and never deleted.
const MERGED: [&str; 2] = ["users", "clients"];
const REPLACED: [&str; 7] = [
    "client_counts",
    "initial_tokens",
    "local_documents",
    "pins",
    "snapshots",
    "gateways",
    "trusted_issuers",
];

/// Whether SQLite finds the file broken, as opposed to merely out of reach.
pub async fn is_damaged(path: &Path) -> bool {
    const CORRUPT: &str = "11";
    const NOT_A_DATABASE: &str = "26";
    let check = async {
        let mut connection = file_options(path).connect().await?;
        let verdict = sqlx::query_scalar("PRAGMA quick_check(1)").fetch_one(&mut connection).await;
        let page = sqlx::query_scalar("PRAGMA page_size").fetch_one(&mut connection).await;
        connection.close().await?;
        Ok((verdict?, page?))
    };
    let checked: sqlx::Result<(String, u64)> = check.await;
    match checked {
        // SQLite reads the missing end of a page as zeros, and may find nothing wrong with them.
        Ok((verdict, page)) => {
            verdict != "ok" || fs::metadata(path).is_ok_and(|file| file.len() % page != 0)
        }
        Err(cause) => {
            let code = cause.as_database_error().and_then(|cause| cause.code());
            matches!(code.as_deref(), Some(CORRUPT | NOT_A_DATABASE))
        }
    }
}

/// A scratch copy of a backup, in today's format. The backup itself is only read.
pub struct Backup {
    pool: SqlitePool,
    file: NamedTempFile,
}

impl Backup {
    pub async fn open(path: &Path, scratch_folder: &Path) -> Result<Self> {
        let unfit = |why: &str| {
            let path = path.display();
            ErrorCode::Invalid
                .with(format!("{path} cannot be restored: {why}. Nothing was changed."))
        };
        let mut source = fs::File::open(path).map_err(|cause| unfit(&cause.to_string()))?;
        let mut file = NamedTempFile::new_in(scratch_folder)
            .map_err(|cause| storage_error(scratch_folder, cause))?;
        std::io::copy(&mut source, &mut file).map_err(|cause| unfit(&cause.to_string()))?;
        let foreign = || unfit("it is not a backup of Anteroom's, or it is damaged");
        if is_damaged(file.path()).await {
            return Err(foreign());
        }

        let pool = pool(1).connect_lazy_with(file_options(file.path()));
        let backup = Self { pool, file };
        let error = match migration::ALL.run(&backup.pool).await {
            Err(MigrateError::VersionMissing(_)) => unfit("a newer Anteroom wrote it"),
            Ok(()) if backup.read().await?.folder_id().await?.is_some() => return Ok(backup),
            _ => foreign(),
        };
        backup.close().await;
        Err(error)
    }

    /// Windows cannot delete the scratch file while it is open.
    pub async fn close(self) {
        self.pool.close().await;
    }

    pub async fn read(&self) -> Result<Db> {
        Ok(Db(Connection::Sqlite(self.pool.acquire().await?)))
    }

    /// The id, vault entry and hash of each client whose secret could be shown.
    pub async fn kept_secrets(&self) -> Result<Vec<(String, VaultEntry, Hash)>> {
        let kept =
            "SELECT id, secret_entry, secret_hash FROM clients WHERE secret_entry IS NOT NULL";
        let kept = query(kept).read_by(|row| Ok((row.at(0)?, row.at(1)?, row.at(2)?)));
        kept.fetch_all(self.read().await?.conn()).await
    }

    pub async fn set_secret_entry(
        &self,
        client_id: &str,
        entry: Option<&VaultEntry>,
    ) -> Result<()> {
        let update = query("UPDATE clients SET secret_entry = $2 WHERE id = $1");
        update.bind(client_id).bind(entry).execute(self.read().await?.conn()).await?;
        Ok(())
    }
}

impl Tx {
    /// Restores the backup's records. The caller restores the policy. Keys, grants and activity
    /// stay as they are, because an old copy would bring revoked tokens back to life.
    pub async fn restore(&mut self, backup: &Backup) -> Result<()> {
        let attach = query("ATTACH $1 AS backup").bind(&*backup.file.path().to_string_lossy());
        attach.execute(self.conn()).await?;

        let mut statements: Vec<String> = vec![
            "INSERT INTO main.loose_secrets (entry) SELECT secret_entry FROM main.clients WHERE secret_entry IS NOT NULL ON CONFLICT DO NOTHING".into(),
            // A client keeps its present epoch, and so its grants, unless the backup has it disabled
            // or with another document. An old epoch would bring back the tokens that ended with it.
            "UPDATE backup.clients AS old SET epoch = COALESCE(
                (SELECT epoch FROM main.clients WHERE id = old.id AND is_local = old.is_local AND old.status != 'disabled'),
                lower(hex(randomblob(12))))".into(),
            "UPDATE backup.trusted_issuers AS old SET epoch = COALESCE(
                (SELECT epoch FROM main.trusted_issuers WHERE issuer = old.issuer AND purpose = old.purpose),
                lower(hex(randomblob(12))))".into(),
            "DELETE FROM main.clients WHERE (id, epoch) NOT IN (SELECT id, epoch FROM backup.clients)".into(),
            "DELETE FROM main.users WHERE id NOT IN (SELECT id FROM backup.users)".into(),
            "DELETE FROM main.sessions".into(),
        ];
        statements.extend(REPLACED.map(|table| format!("DELETE FROM main.{table}")));
        for table in MERGED.into_iter().chain(REPLACED) {
            let columns = query_scalar("SELECT name FROM pragma_table_info($1)");
            let columns: Vec<String> = columns.bind(table).fetch_all(self.conn()).await?;
            let updates =
                columns.iter().filter(|&it| it != "id").map(|it| format!("{it} = excluded.{it}"));
            let (names, updates) = (columns.join(", "), text::join(updates, ", "));
            statements.push(format!(
                "INSERT INTO main.{table} ({names}) SELECT {names} FROM backup.{table} WHERE TRUE
                 ON CONFLICT DO UPDATE SET {updates}"
            ));
        }
        statements.extend([
            "DELETE FROM main.loose_secrets WHERE entry IN (SELECT secret_entry FROM main.clients)".into(),
            // The log loses nothing, and gains what only the backup remembers.
            "INSERT INTO main.audit (id, at, by_operator, actor, action, subject, search_text, was, became)
             SELECT (SELECT MAX(id) FROM main.audit) + ROW_NUMBER() OVER (ORDER BY id),
             at, by_operator, actor, action, subject, search_text, was, became FROM backup.audit
             WHERE (at, action, subject) NOT IN (SELECT at, action, subject FROM main.audit)".into(),
        ]);
        for statement in statements {
            Sql::new(statement).once().execute(self.conn()).await?;
        }
        self.stale = Stale::All;
        self.touched.extend(Topic::ALL);
        Ok(())
    }
}
