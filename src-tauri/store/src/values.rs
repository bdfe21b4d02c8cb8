//! The four types that both databases store, and what is bound to and read from each.

use std::str::FromStr;

use anteroom_core::json;
use anteroom_core::time::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{ColumnIndex, Row};

/// PostgreSQL needs the type of a NULL too.
pub(crate) enum Value {
    Integer(Option<i64>),
    Boolean(Option<bool>),
    Text(Option<String>),
    Bytes(Option<Vec<u8>>),
}

pub(crate) trait Bind {
    const NULL: Value;

    fn value(&self) -> Value;
}

macro_rules! bind {
    ($variant:ident: $($type:ty),+) => {$(
        impl Bind for $type {
            const NULL: Value = Value::$variant(None);

            fn value(&self) -> Value {
                Value::$variant(Some(self.to_owned().into()))
            }
        }
    )+};
}
bind!(Integer: i64, u32);
bind!(Boolean: bool);
bind!(Text: str, String);
bind!(Bytes: [u8], Vec<u8>);

impl<T: Bind + ?Sized> Bind for &T {
    const NULL: Value = T::NULL;

    fn value(&self) -> Value {
        T::value(self)
    }
}

impl<T: Bind> Bind for Option<T> {
    const NULL: Value = T::NULL;

    fn value(&self) -> Value {
        self.as_ref().map_or(T::NULL, T::value)
    }
}

/// It is stored as text.
pub(crate) struct Json<T>(pub T);

impl<T: Serialize> Bind for Json<T> {
    const NULL: Value = Value::Text(None);

    fn value(&self) -> Value {
        // What cannot be written is NULL, which the column refuses.
        Value::Text(serde_json::to_string(&self.0).ok())
    }
}

/// A row whose columns are read as the types that they stand for.
pub(crate) enum Columns {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

/// A column's name or number.
pub(crate) trait Place: ColumnIndex<SqliteRow> + ColumnIndex<PgRow> {}

impl<T: ColumnIndex<SqliteRow> + ColumnIndex<PgRow>> Place for T {}

pub(crate) trait Column<'r>: Sized {
    /// `None` for NULL.
    fn read(row: &'r Columns, place: impl Place) -> sqlx::Result<Option<Self>>;
}

macro_rules! column {
    ($($type:ty),+) => {$(
        impl<'r> Column<'r> for $type {
            fn read(row: &'r Columns, place: impl Place) -> sqlx::Result<Option<Self>> {
                match row {
                    Columns::Sqlite(row) => row.try_get(place),
                    Columns::Postgres(row) => row.try_get(place),
                }
            }
        }
    )+};
}
column!(i64, bool, &'r str, String);

macro_rules! count {
    ($($type:ty),+) => {$(
        impl Column<'_> for $type {
            fn read(row: &Columns, place: impl Place) -> sqlx::Result<Option<Self>> {
                i64::read(row, place)?.map(Self::try_from).transpose().map_err(undecodable)
            }
        }
    )+};
}
count!(u32, u64);

/// Text can be read as bytes too.
impl<'r> Column<'r> for &'r [u8] {
    fn read(row: &'r Columns, place: impl Place) -> sqlx::Result<Option<Self>> {
        match row {
            Columns::Sqlite(row) => row.try_get(place),
            Columns::Postgres(row) => row.try_get_unchecked(place),
        }
    }
}

impl Column<'_> for Vec<u8> {
    fn read(row: &Columns, place: impl Place) -> sqlx::Result<Option<Self>> {
        Ok(<&[u8]>::read(row, place)?.map(Vec::from))
    }
}

impl<'r, T: Column<'r>> Column<'r> for Option<T> {
    fn read(row: &'r Columns, place: impl Place) -> sqlx::Result<Option<Self>> {
        T::read(row, place).map(Some)
    }
}

/// Lets a type that wraps a `String` be bound and read as text.
macro_rules! stored_as_text {
    ($name:ident) => {
        impl $crate::values::Bind for $name {
            const NULL: $crate::values::Value = String::NULL;

            fn value(&self) -> $crate::values::Value {
                self.0.value()
            }
        }

        impl $crate::values::Column<'_> for $name {
            fn read(
                row: &$crate::values::Columns,
                place: impl $crate::values::Place,
            ) -> sqlx::Result<Option<Self>> {
                Ok(String::read(row, place)?.map(Self))
            }
        }
    };
}
pub(crate) use stored_as_text;

fn undecodable(cause: impl Into<sqlx::error::BoxDynError>) -> sqlx::Error {
    sqlx::Error::Decode(cause.into())
}

impl Columns {
    pub fn at<'r, T: Column<'r>>(&'r self, place: impl Place) -> sqlx::Result<T> {
        T::read(self, place)?.ok_or_else(|| undecodable("it is NULL"))
    }

    pub fn get<'r, T: Column<'r>>(&'r self, name: &str) -> sqlx::Result<T> {
        self.at(name)
    }

    pub fn time(&self, name: &str) -> sqlx::Result<Timestamp> {
        self.get(name).map(Timestamp::from_millis)
    }

    pub fn optional_time(&self, name: &str) -> sqlx::Result<Option<Timestamp>> {
        Ok(self.get::<Option<i64>>(name)?.map(Timestamp::from_millis))
    }

    pub fn json<T: DeserializeOwned>(&self, name: &str) -> sqlx::Result<T> {
        let text = self.get::<Option<&[u8]>>(name)?.filter(|text| !text.is_empty());
        json::read(text.unwrap_or(b"null")).map_err(undecodable)
    }

    /// Reads a damaged column as `stand_in`, so that its row can still be listed and removed.
    pub fn json_or<T: DeserializeOwned>(&self, name: &str, stand_in: impl FnOnce() -> T) -> T {
        self.json(name).unwrap_or_else(|_| stand_in())
    }

    pub fn word<T: FromStr<Err = String>>(&self, name: &str) -> sqlx::Result<T> {
        self.get::<&str>(name)?.parse().map_err(undecodable)
    }
}
