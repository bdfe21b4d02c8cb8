//! A statement is written once, with `$1` for its first value, and runs on either database.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use sqlx::query::Query as Prepared;
use sqlx::{AssertSqlSafe, Database, Encode, Type};

use super::connection::{Connection, Link, patiently};
use crate::error::Result;
use crate::values::{Bind, Column, Columns, Value};

/// A statement whose rows are read as `T`.
pub(crate) struct Statement<T> {
    text: Cow<'static, str>,
    values: Vec<Value>,
    is_kept: bool,
    read: fn(Columns) -> sqlx::Result<T>,
}

pub(crate) type Sql = Statement<Columns>;

pub(crate) fn query(text: &'static str) -> Sql {
    Sql::new(text)
}

pub(crate) fn query_scalar<T: for<'r> Column<'r>>(text: &'static str) -> Statement<T> {
    query(text).scalar()
}

pub(crate) fn query_pairs<A, B>(text: &'static str) -> Statement<(A, B)>
where
    A: for<'r> Column<'r>,
    B: for<'r> Column<'r>,
{
    query(text).read_by(|row| Ok((row.at(0)?, row.at(1)?)))
}

/// One row of [`Sql::push_values`].
pub(crate) struct RowOfValues<'a> {
    sql: &'a mut Sql,
    separator: &'static str,
}

impl RowOfValues<'_> {
    fn next(&mut self) -> &mut Sql {
        self.sql.push(std::mem::replace(&mut self.separator, ", "))
    }

    pub fn push(&mut self, expression: impl Display) -> &mut Self {
        self.next().push(expression);
        self
    }

    pub fn push_bind(&mut self, value: impl Bind) -> &mut Self {
        self.push_value(value.value())
    }

    pub fn push_value(&mut self, value: Value) -> &mut Self {
        self.next().push_value(value);
        self
    }
}

impl Sql {
    /// The text must never come from a request. Only bound values may.
    pub fn new(text: impl Into<Cow<'static, str>>) -> Self {
        Self { text: text.into(), values: Vec::new(), is_kept: true, read: Ok }
    }

    pub fn push(&mut self, text: impl Display) -> &mut Self {
        // Writing to a String cannot fail.
        let _ = write!(self.text.to_mut(), "{text}");
        self
    }

    pub fn push_bind(&mut self, value: impl Bind) -> &mut Self {
        self.push_value(value.value())
    }

    fn push_value(&mut self, value: Value) -> &mut Self {
        self.values.push(value);
        let number = self.values.len();
        self.push(format_args!("${number}"))
    }

    pub fn push_values<I>(
        &mut self,
        rows: impl IntoIterator<Item = I>,
        mut push_row: impl FnMut(RowOfValues, I),
    ) {
        for (index, row) in rows.into_iter().enumerate() {
            self.push(if index == 0 { "VALUES (" } else { ", (" });
            push_row(RowOfValues { sql: self, separator: "" }, row);
            self.push(")");
        }
    }

    pub fn read_by<T>(self, read: fn(Columns) -> sqlx::Result<T>) -> Statement<T> {
        Statement { text: self.text, values: self.values, is_kept: self.is_kept, read }
    }

    pub fn scalar<T: for<'r> Column<'r>>(self) -> Statement<T> {
        self.read_by(|row| row.at(0))
    }
}

impl<T> Statement<T> {
    pub fn bind(mut self, value: impl Bind) -> Self {
        self.values.push(value.value());
        self
    }

    /// For a text that varies too much to be worth keeping prepared.
    pub fn once(self) -> Self {
        Self { is_kept: false, ..self }
    }

    /// SQLite looks each numbered parameter up in a list, which is quadratic for many rows.
    fn for_sqlite(mut self) -> Self {
        if let Cow::Owned(built) = &self.text
            && let Some(text) = unnumbered(built)
        {
            self.text = text.into();
        }
        self
    }

    fn prepare<D>(self, storable: fn(String) -> String) -> Prepared<'static, D, D::Arguments>
    where
        D: Database + sqlx::database::HasStatementCache,
        Option<i64>: Type<D> + Encode<'static, D>,
        Option<bool>: Type<D> + Encode<'static, D>,
        Option<String>: Type<D> + Encode<'static, D>,
        Option<Vec<u8>>: Type<D> + Encode<'static, D>,
    {
        let prepared = match self.text {
            Cow::Borrowed(text) => sqlx::query(text),
            Cow::Owned(text) => sqlx::query(AssertSqlSafe(text)),
        };
        self.values.into_iter().fold(prepared.persistent(self.is_kept), |prepared, value| {
            match value {
                Value::Integer(value) => prepared.bind(value),
                Value::Boolean(value) => prepared.bind(value),
                Value::Text(value) => prepared.bind(value.map(storable)),
                Value::Bytes(value) => prepared.bind(value),
            }
        })
    }

    /// Returns how many rows it changed.
    pub async fn execute(self, connection: &mut Connection) -> Result<u64> {
        Ok(match connection.link() {
            Link::Sqlite(link) => {
                self.for_sqlite().prepare(|text| text).execute(link).await?.rows_affected()
            }
            Link::Postgres(link) => {
                patiently(self.prepare(without_nul).execute(link)).await?.rows_affected()
            }
        })
    }

    pub async fn fetch_all(self, connection: &mut Connection) -> Result<Vec<T>> {
        let read = self.read;
        let rows: sqlx::Result<_> = match connection.link() {
            Link::Sqlite(link) => {
                let rows = self.for_sqlite().prepare(|text| text).fetch_all(link).await?;
                rows.into_iter().map(Columns::Sqlite).map(read).collect()
            }
            Link::Postgres(link) => {
                let rows = patiently(self.prepare(without_nul).fetch_all(link)).await?;
                rows.into_iter().map(Columns::Postgres).map(read).collect()
            }
        };
        Ok(rows?)
    }

    pub async fn fetch_optional(self, connection: &mut Connection) -> Result<Option<T>> {
        Ok(self.fetch_all(connection).await?.into_iter().next())
    }

    pub async fn fetch_one(self, connection: &mut Connection) -> Result<T> {
        Ok(self.fetch_optional(connection).await?.ok_or(sqlx::Error::RowNotFound)?)
    }
}

/// The text with `?` for each parameter, if they are in order and none is repeated.
fn unnumbered(text: &str) -> Option<String> {
    let mut parts = text.split('$');
    let mut plain = String::from(parts.next()?);
    for (expected, part) in (1..).zip(parts) {
        let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
        if part[..part.len() - rest.len()].parse::<usize>() != Ok(expected) {
            return None;
        }
        plain.extend(["?", rest]);
    }
    Some(plain)
}

/// PostgreSQL's text cannot hold NUL. No id has one, or its stand-in, so none is found by it.
fn without_nul(text: String) -> String {
    if text.contains('\0') { text.replace('\0', "\u{FFFD}") } else { text }
}

#[cfg(test)]
mod tests {
    use super::unnumbered;

    #[test]
    fn only_parameters_that_are_in_order_lose_their_numbers() {
        assert_eq!(unnumbered("VALUES ($1, $2), ($3)").unwrap(), "VALUES (?, ?), (?)");
        for text in ["$2, $1", "$1, $1", "$1, $20", "$1, '$.name'"] {
            assert_eq!(unnumbered(text), None, "{text}");
        }
    }
}
