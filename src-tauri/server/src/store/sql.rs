//! What the queries share: reading typed columns, filtering and paging.

use std::fmt::Display;
use std::str::FromStr;

use anteroom_core::text;
use anteroom_core::time::Timestamp;
use serde::de::DeserializeOwned;
use sqlx::sqlite::SqliteRow;
use sqlx::types::Json;
use sqlx::{QueryBuilder, Row, Sqlite};

use super::Db;
use crate::Result;
use crate::types::Page;

pub(super) type Sql = QueryBuilder<Sqlite>;

/// A row whose columns are read as the types that they stand for.
pub(super) struct Columns(pub SqliteRow);

impl Columns {
    pub fn get<'r, T: sqlx::Decode<'r, Sqlite> + sqlx::Type<Sqlite>>(
        &'r self,
        name: &str,
    ) -> sqlx::Result<T> {
        self.0.try_get(name)
    }

    pub fn time(&self, name: &str) -> sqlx::Result<Timestamp> {
        self.get(name).map(Timestamp::from_millis)
    }

    pub fn optional_time(&self, name: &str) -> sqlx::Result<Option<Timestamp>> {
        Ok(self.get::<Option<i64>>(name)?.map(Timestamp::from_millis))
    }

    pub fn json<T: DeserializeOwned>(&self, name: &str) -> sqlx::Result<T> {
        self.get(name).map(|Json(value)| value)
    }

    pub fn word<T: FromStr<Err = String>>(&self, name: &str) -> sqlx::Result<T> {
        self.get::<&str>(name)?.parse().map_err(|cause: String| sqlx::Error::Decode(cause.into()))
    }
}

pub(super) type Reader<T> = fn(Columns) -> sqlx::Result<T>;

pub(super) fn read_all<T>(rows: Vec<SqliteRow>, read: Reader<T>) -> Result<Vec<T>> {
    Ok(rows.into_iter().map(Columns).map(read).collect::<sqlx::Result<_>>()?)
}

pub(super) fn read_one<T>(row: Option<SqliteRow>, read: Reader<T>) -> Result<Option<T>> {
    Ok(row.map(Columns).map(read).transpose()?)
}

/// Adds ` AND {condition}{value}` if there is a value.
pub(super) fn and<'v, T>(sql: &mut Sql, condition: &'static str, value: Option<T>)
where
    T: sqlx::Encode<'v, Sqlite> + sqlx::Type<Sqlite>,
{
    if let Some(value) = value {
        sql.push(" AND ").push(condition).push_bind(value);
    }
}

/// Ends an INSERT, so that a row whose id is taken gets these columns instead.
pub(super) fn on_conflict_update(sql: &mut Sql, columns: &[impl Display]) {
    let updates = columns.iter().map(|column| format!("{column} = excluded.{column}"));
    sql.push(" ON CONFLICT (id) DO UPDATE SET ").push(text::join(updates, ", "));
}

/// The text that a row is found by.
pub(super) fn search_text<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// Every word has to occur somewhere in `search_text`.
pub(super) fn and_search(sql: &mut Sql, search: Option<&str>) {
    for word in search.unwrap_or_default().to_lowercase().split_whitespace().take(10) {
        let literal = word.replace('!', "!!").replace('%', "!%").replace('_', "!_");
        sql.push(" AND search_text LIKE ").push_bind(format!("%{literal}%")).push(" ESCAPE '!'");
    }
}

pub(super) struct Listing {
    pub columns: &'static str,
    pub from: &'static str,
    pub order: &'static str,
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

impl Db {
    pub(super) async fn page<T>(
        &mut self,
        listing: Listing,
        filter: impl Fn(&mut Sql),
        read: Reader<T>,
    ) -> Result<Page<T>> {
        let select = |columns: &str| {
            let mut sql = Sql::new(format!("SELECT {columns} FROM {} WHERE TRUE", listing.from));
            filter(&mut sql);
            sql
        };
        let offset = listing.offset.unwrap_or(0);
        let limit = listing.limit.unwrap_or(u32::MAX);
        let mut sql = select(listing.columns);
        sql.push(" ORDER BY ").push(listing.order);
        sql.push(" LIMIT ").push_bind(limit).push(" OFFSET ").push_bind(offset);
        let rows = read_all(sql.build().fetch_all(self.conn()).await?, read)?;

        // A page that is not full is the last, which saves a second scan to count.
        let found = rows.len() as u64;
        let total = match found < limit.into() && (found > 0 || offset == 0) {
            true => u64::from(offset) + found,
            false => select("COUNT(*)").build_query_scalar().fetch_one(self.conn()).await?,
        };
        Ok(Page { rows, total })
    }
}
