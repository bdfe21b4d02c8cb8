//! What the queries share: reading rows, filtering and paging.

use std::fmt::Display;

use anteroom_core::explain::{Checks, Reason};
use anteroom_core::text;

use super::statement::Sql;
use super::{Db, Page};
use crate::error::Result;
use crate::values::{Bind, Columns};

/// Shown in place of a value that cannot be read.
pub(crate) const UNREADABLE: &str = "(unreadable record)";

pub(crate) fn unreadable_checks() -> Checks {
    let mut checks = Checks::default();
    checks.warn(Reason::RecordUnreadable.because("This record is damaged, and cannot be read."));
    checks
}

pub(crate) type Reader<T> = fn(Columns) -> sqlx::Result<T>;

pub(crate) fn read_all<T>(rows: Vec<Columns>, read: Reader<T>) -> Result<Vec<T>> {
    Ok(rows.into_iter().map(read).collect::<sqlx::Result<_>>()?)
}

/// Leaves out damaged rows, so that one of them cannot hide the rest of a list that people read.
pub(crate) fn read_listed<T>(rows: Vec<Columns>, read: Reader<T>) -> Vec<T> {
    let warn = |cause: &sqlx::Error| tracing::warn!("A damaged row is left out of a list: {cause}");
    rows.into_iter().filter_map(|row| read(row).inspect_err(warn).ok()).collect()
}

pub(crate) fn read_one<T>(row: Option<Columns>, read: Reader<T>) -> Result<Option<T>> {
    Ok(row.map(read).transpose()?)
}

/// Adds ` AND {condition}{value}` if there is a value.
pub(crate) fn and(sql: &mut Sql, condition: &'static str, value: Option<impl Bind>) {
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
        let rows = sql.fetch_all(self.conn()).await?;

        // A page that is not full is the last, which saves a second scan to count.
        let found = rows.len() as u64;
        let total = if found < limit.into() && (found > 0 || offset == 0) {
            u64::from(offset) + found
        } else {
            select("COUNT(*)").scalar().fetch_one(self.conn()).await?
        };
        Ok(Page { rows: read_listed(rows, read), total })
    }
}
