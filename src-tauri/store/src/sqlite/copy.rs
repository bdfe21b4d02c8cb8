//! Copying a database that is in use.

use std::path::Path;

use sqlx::{ConnectOptions, Connection as _, SqlitePool, query};
use tempfile::NamedTempFile;

use crate::error::Result;
use crate::files::storage_error;

/// Writes an owner-only copy as of one instant, while writes go on. It replaces no file.
pub(crate) async fn copy_database(database: &SqlitePool, target: &Path) -> Result<()> {
    let failed = |cause| storage_error(target, cause);
    let file = NamedTempFile::new_in(target.parent().unwrap_or(Path::new("."))).map_err(failed)?;
    let mut connection = database.connect_options().connect().await?;
    query("VACUUM INTO $1").bind(file.path().to_string_lossy()).execute(&mut connection).await?;
    connection.close().await?;
    file.as_file().sync_all().map_err(failed)?;
    file.persist_noclobber(target).map(drop).map_err(|cause| failed(cause.error))
}
