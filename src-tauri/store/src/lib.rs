//! Everything that Anteroom keeps: the data folder, the database (SQLite or PostgreSQL) and the
//! vault. No other crate has SQL, or talks to the keychain.
//!
//! This crate is internal, and may change in any release. Use `anteroom-server` instead.

pub mod cache;
pub mod copy;
pub mod db;
mod error;
pub mod files;
pub mod postgres;
mod released;
pub mod secret;
pub mod sqlite;
mod store;
pub mod tables;
mod values;
pub mod vault;

pub use error::{Error, ErrorCode, Result};
pub use store::{Changing, Store};
