//! The rules as pure functions: tables of examples, and properties over seeded inputs.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod addresses;
mod assertions;
mod bounds;
mod client_ids;
mod credentials;
mod documents;
mod kit;
mod lifetimes;
mod redirects;
mod registrations;
mod scope_policy;
mod scope_remedies;
mod statements;
mod urls;
