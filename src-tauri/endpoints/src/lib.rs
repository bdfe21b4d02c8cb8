//! The routes of the OAuth port. This crate does not depend on `anteroom-admin`, so no route can
//! reach an operator's operations.
//!
//! This crate is internal, and may change in any release. Use `anteroom-server` instead.

mod authorize;
mod discovery;
mod faults;
mod http;
mod mcp;
mod register;
mod router;
mod site;
mod token;

pub use http::{connection, host_name};
pub use router::{router, routes};
