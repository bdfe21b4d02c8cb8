//! Anteroom as a client of its own: trial flows and the probe. It changes things only through
//! `anteroom-admin`.
//!
//! This crate is internal, and may change in any release. Use `anteroom-server` instead.

mod agent;
mod lab;
pub mod probe;
pub mod trial;

pub use lab::Lab;
