//! The services that requests and operators share. Each holds only what it uses, and none serves
//! HTTP.
//!
//! This crate is internal, and may change in any release. Use `anteroom-server` instead.

pub mod activity;
pub mod cimd;
pub mod clients;
pub mod context;
mod engine;
pub mod faults;
pub mod keys;
pub mod metrics;
pub mod nodes;
pub mod outbound;
pub mod tokens;
pub mod transient;
pub mod upkeep;
pub mod users;

pub use engine::Engine;
