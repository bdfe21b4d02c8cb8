//! SQLite's result codes, each with what an operator can do about it.

use crate::error::{Error, ErrorCode};

impl From<sqlx::Error> for Error {
    fn from(cause: sqlx::Error) -> Self {
        let database = "The database (anteroom.db in the data folder)";
        let Some(sqlite) = cause.as_database_error() else {
            return ErrorCode::Storage.with(format!("The database failed: {cause}."));
        };
        // https://sqlite.org/rescode.html: the low byte is the primary result code.
        let primary =
            sqlite.code().and_then(|code| code.parse::<u32>().ok()).map(|code| code & 0xFF);
        let (state, way_out) = match primary {
            Some(8 | 14) => ("cannot be written", " Check the folder's permissions."),
            Some(10 | 13) => {
                ("failed", " Most likely the disk is full: free some space and try again.")
            }
            Some(11 | 26) => {
                ("is damaged", " Run anteroom restore with a backup, or name another data folder.")
            }
            _ => ("failed", ""),
        };
        ErrorCode::Storage.with(format!("{database} {state}: {}.{way_out}", sqlite.message()))
    }
}
