//! The whole product, driven over HTTP and through its command line. One program, because linking
//! is slow.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod activity;
mod assertions;
mod backups;
mod bench;
mod cimd;
mod cli;
mod dcr;
mod discovery;
mod extensions;
mod flows;
mod formats;
mod kit;
mod mcp;
mod ordinary;
mod policy;
mod real_clients;
mod settings;
mod sign_in;
mod team;
mod tokens;
mod trust;
mod user_defined;
