//! For states that would take too long to reach by requests, such as a full audit log.

use std::path::Path;

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection, Row};

/// Runs SQL on a data folder's database. Returns the first number that it selects.
pub async fn sql(data: &Path, statements: &'static str) -> Option<i64> {
    let options = SqliteConnectOptions::new().filename(data.join("anteroom.db"));
    let mut connection = options.connect().await.unwrap();
    let rows = sqlx::raw_sql(statements).fetch_all(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    rows.first().map(|row| row.get(0))
}

#[cfg(target_os = "linux")]
pub async fn assert_undamaged(data: &Path) {
    let damage = "SELECT COUNT(*) FROM pragma_integrity_check WHERE integrity_check != 'ok'";
    assert_eq!(sql(data, damage).await, Some(0));
}
