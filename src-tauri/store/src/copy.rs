//! Copies a data folder, with its secrets, into a team's database.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use anteroom_core::text;
use serde::Serialize;

use crate::db::{Columns, Connection, Db, Sql, query, query_pairs};
use crate::error::{Error, ErrorCode, Result};
use crate::files::{Folder, storage_error};
use crate::postgres::{TeamDatabase, begin_in_empty};
use crate::sqlite::DATABASE_FILE;
use crate::store::Store;
use crate::values::Value;
use crate::vault::{SecretsPlace, Vault};

/// Each comes after those that it refers to.
#[rustfmt::skip]
const TABLES: [&str; 23] = [
    "meta", "loose_secrets", "settings", "scopes", "signing_keys", "users", "sessions", "clients", "client_counts",
    "initial_tokens", "grants", "codes", "consents", "spent_tokens", "local_documents", "gateways", "snapshots",
    "flows", "events", "audit", "gateway_sessions", "trusted_issuers", "pins",
];
const ROWS_AT_ONCE: u32 = 200;

#[derive(Debug, Clone, Default, Serialize)]
pub struct Copied {
    /// The database's host, port and name.
    pub to: String,
    pub clients: u64,
    pub users: u64,
    pub grants: u64,
    pub secrets: u64,
}

/// It is all or nothing, and the folder is only read.
pub async fn copy_folder(folder: &Path, target: &TeamDatabase) -> Result<Copied> {
    if !folder.join(DATABASE_FILE).exists() {
        let folder = folder.display();
        return Err(ErrorCode::NotFound
            .with(format!("There is no data folder at {folder}. Name one with --data.")));
    }
    // What a running server stored from now on would be left behind.
    let _lock = Folder::claim(folder)?;
    // Opening a database writes to it, and may upgrade it.
    let scratch =
        tempfile::tempdir().map_err(|cause| storage_error(&std::env::temp_dir(), cause))?;
    for name in [DATABASE_FILE.into(), format!("{DATABASE_FILE}-wal")] {
        let file = folder.join(&name);
        if file.exists() {
            fs::copy(&file, scratch.path().join(name))
                .map_err(|cause| storage_error(&file, cause))?;
        }
    }
    let source = Store::open(Some(scratch.path().into()), None).await?;
    let copied = copy(&source, folder, target).await;
    source.close().await;
    copied
}

async fn copy(source: &Arc<Store>, folder: &Path, target: &TeamDatabase) -> Result<Copied> {
    let mut from = source.read().await?;
    let place = from.meta("secrets").await?.unwrap_or_default().parse().map_err(|_| {
        ErrorCode::Storage
            .with(format!("{} has never been used, so there is nothing to copy.", folder.display()))
    })?;
    let vault = Vault::open_in(Some(folder.into()), source.clone(), place, source.id().clone());
    let mut secrets = Vec::new();
    for entry in from.used_secrets().await? {
        secrets.push((vault.get(&entry).await?, entry));
    }

    let mut to = begin_in_empty(target).await?;
    let mut copied =
        Copied { to: target.describe(), secrets: secrets.len() as u64, ..Copied::default() };
    for table in TABLES {
        let rows = copy_table(table, &mut from, &mut to).await?;
        match table {
            "clients" => copied.clients = rows,
            "users" => copied.users = rows,
            "grants" => copied.grants = rows,
            _ => {}
        }
    }
    for (secret, entry) in &secrets {
        target.key.store(&mut to, entry, secret).await?;
    }
    let place = query("UPDATE meta SET value = $1 WHERE name = 'secrets'");
    place.bind(SecretsPlace::Database.as_str()).execute(&mut to).await?;
    // The local CA is one machine's, and its key stays there.
    query("DELETE FROM meta WHERE name = 'tls_authority'").execute(&mut to).await?;
    to.commit().await.map(|()| copied)
}

async fn copy_table(table: &'static str, from: &mut Db, to: &mut Connection) -> Result<u64> {
    let columns = query_pairs(
        "SELECT column_name::text, data_type::text FROM information_schema.columns
         WHERE table_schema = current_schema() AND table_name = $1",
    );
    let columns: Vec<(String, String)> = columns.bind(table).fetch_all(to).await?;
    let names = text::join(columns.iter().map(|(name, _)| name), ", ");

    let (mut last, mut copied) = (i64::MIN, 0);
    loop {
        let page = Sql::new(format!(
            "SELECT rowid AS place, {names} FROM {table} WHERE rowid > $1 ORDER BY rowid LIMIT $2"
        ));
        let rows = page.bind(last).bind(ROWS_AT_ONCE).fetch_all(from.conn()).await?;
        let Some(end) = rows.last() else { return Ok(copied) };
        last = end.get("place")?;

        let values = rows
            .iter()
            .map(|row| columns.iter().map(|(name, kind)| value(row, name, kind)).collect());
        let values: Vec<Vec<Value>> = values.collect::<sqlx::Result<_>>().map_err(Error::from)?;
        let mut insert = Sql::new(format!("INSERT INTO {table} ({names}) "));
        insert.push_values(values, |mut row, values| {
            values.into_iter().fold(&mut row, |row, value| row.push_value(value));
        });
        copied += insert.execute(to).await?;
    }
}

/// Text that is damaged in the folder arrives as damaged, and does not stop the copy.
fn value(row: &Columns, name: &str, kind: &str) -> sqlx::Result<Value> {
    Ok(match kind {
        "bigint" => Value::Integer(row.get(name)?),
        "boolean" => Value::Boolean(row.get(name)?),
        "bytea" => Value::Bytes(row.get(name)?),
        _ => Value::Text(
            row.get::<Option<&[u8]>>(name)?.map(|it| String::from_utf8_lossy(it).into()),
        ),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::db::query_scalar;

    #[tokio::test]
    async fn no_table_is_left_behind() {
        let store = Store::open(None, None).await.unwrap();
        let tables = query_scalar(
            "SELECT name FROM sqlite_schema WHERE type = 'table' AND name != '_sqlx_migrations'",
        );
        let tables: Vec<String> =
            tables.fetch_all(store.read().await.unwrap().conn()).await.unwrap();
        assert_eq!(tables, TABLES);
    }
}
