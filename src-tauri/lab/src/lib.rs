//! Anteroom as a tester: trial flows, the probe of servers and the grader of clients. It changes
//! what is stored only through `anteroom-admin`.
//!
//! This crate is internal, and may change in any release. Use `anteroom-server` instead.

mod agent;
pub mod grader;
mod lab;
pub mod probe;
mod temporary;
pub mod trial;

pub use lab::Lab;
