//! The rules as pure functions: tables of examples, and properties over seeded inputs.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod addresses;
mod client_ids;
mod documents;
mod kit;
mod lifetimes;
mod redirects;
mod registrations;
mod scope_policy;
mod scope_remedies;
