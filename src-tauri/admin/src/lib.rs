//! What an operator can do, as methods of [`Operator`], with a module for each subject.
//!
//! This crate is internal, and may change in any release. Use `anteroom-server` instead.

pub mod activity;
pub mod backups;
pub mod claims;
pub mod clients;
pub mod config;
pub mod documents;
pub mod faults;
pub mod gateways;
pub mod initial_tokens;
mod issuers;
pub mod mint;
mod operator;
pub mod pins;
pub mod policy;
pub mod port;
mod shown;
pub mod status;
pub mod text_file;
pub mod tokens;
pub mod users;

pub use operator::{Operator, not_found};
