//! What the queries share: reading typed columns, filtering and paging.

use std::fmt::Display;
use std::str::FromStr;

use anteroom_core::explain::{Checks, Reason};
use anteroom_core::time::Timestamp;
use anteroom_core::{json, text};
use serde::de::DeserializeOwned;
use sqlx::sqlite::SqliteRow;
use sqlx::{QueryBuilder, Row, Sqlite};

use super::{Db, Page};
use crate::error::Result;

pub(crate) type Sql = QueryBuilder<Sqlite>;

/// A row whose columns are read as the types that they stand for.
pub(crate) struct Columns(pub SqliteRow);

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
        // A NULL reads as no bytes.
        let text = Some(self.get::<&[u8]>(name)?).filter(|text| !text.is_empty());
        json::read(text.unwrap_or(b"null")).map_err(|cause| sqlx::Error::Decode(cause.into()))
    }

    /// Reads a damaged column as `stand_in`, so that its row can still be listed and removed.
    pub fn json_or<T: DeserializeOwned>(&self, name: &str, stand_in: impl FnOnce() -> T) -> T {
        self.json(name).unwrap_or_else(|_| stand_in())
    }

    pub fn word<T: FromStr<Err = String>>(&self, name: &str) -> sqlx::Result<T> {
        self.get::<&str>(name)?.parse().map_err(|cause: String| sqlx::Error::Decode(cause.into()))
    }
}

/// Shown in place of a value that cannot be read.
pub(crate) const UNREADABLE: &str = "(unreadable record)";

pub(crate) fn unreadable_checks() -> Checks {
    let mut checks = Checks::default();
    checks.warn(Reason::RecordUnreadable.because("This record is damaged, and cannot be read."));
    checks
}

pub(crate) type Reader<T> = fn(Columns) -> sqlx::Result<T>;

pub(crate) fn read_all<T>(rows: Vec<SqliteRow>, read: Reader<T>) -> Result<Vec<T>> {
    Ok(rows.into_iter().map(Columns).map(read).collect::<sqlx::Result<_>>()?)
}

/// Leaves out damaged rows, so that one of them cannot hide the rest of a list that people read.
pub(crate) fn read_listed<T>(rows: Vec<SqliteRow>, read: Reader<T>) -> Vec<T> {
    let warn = |cause: &sqlx::Error| tracing::warn!("A damaged row is left out of a list: {cause}");
    rows.into_iter().filter_map(|row| read(Columns(row)).inspect_err(warn).ok()).collect()
}

pub(crate) fn read_one<T>(row: Option<SqliteRow>, read: Reader<T>) -> Result<Option<T>> {
    Ok(row.map(Columns).map(read).transpose()?)
}

/// Adds ` AND {condition}{value}` if there is a value.
pub(crate) fn and<'v, T>(sql: &mut Sql, condition: &'static str, value: Option<T>)
where
    T: sqlx::Encode<'v, Sqlite> + sqlx::Type<Sqlite>,
{
    if let Some(value) = value {
        sql.push(" AND ").push(condition).push_bind(value);
    }
}

/// Ends an INSERT, so that a row whose id is taken gets these columns instead.
pub(crate) fn on_conflict_update(sql: &mut Sql, columns: &[impl Display]) {
    let updates = columns.iter().map(|column| format!("{column} = excluded.{column}"));
    sql.push(" ON CONFLICT (id) DO UPDATE SET ").push(text::join(updates, ", "));
}

/// The text that a row is found by. Indexes repeat it, and a long entry would take a page in each.
pub(crate) fn search_text<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    text::clip_bytes(&text::join(parts, " ").to_lowercase(), 700)
}

/// Every word has to occur somewhere in `search_text`.
pub(crate) fn and_search(sql: &mut Sql, search: Option<&str>) {
    and_search_in(sql, "search_text", search);
}

/// `text` is an expression whose value is in lower case.
pub(crate) fn and_search_in(sql: &mut Sql, text: &'static str, search: Option<&str>) {
    for word in search.unwrap_or_default().to_lowercase().split_whitespace().take(10) {
        let literal = word.replace('!', "!!").replace('%', "!%").replace('_', "!_");
        sql.push(" AND ")
            .push(text)
            .push(" LIKE ")
            .push_bind(format!("%{literal}%"))
            .push(" ESCAPE '!'");
    }
}

pub(crate) struct Listing {
    pub columns: &'static str,
    pub from: &'static str,
    pub order: &'static str,
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

impl Db {
    pub(crate) async fn page<T>(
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
        let rows = sql.build().fetch_all(self.conn()).await?;

        // A page that is not full is the last, which saves a second scan to count.
        let found = rows.len() as u64;
        let total = if found < limit.into() && (found > 0 || offset == 0) {
            u64::from(offset) + found
        } else {
            select("COUNT(*)").build_query_scalar().fetch_one(self.conn()).await?
        };
        Ok(Page { rows: read_listed(rows, read), total })
    }
}
