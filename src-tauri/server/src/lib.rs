//! Everything in Anteroom that runs: the OAuth server, its store, and the admin interface that the
//! window, the browser console and the CLI share.

mod activity;
pub mod admin;
mod app;
mod cimd;
mod clock;
mod collector;
mod dcr;
mod error;
mod faults;
mod folder;
mod http;
mod keys;
mod mcp;
mod oauth;
mod process;
mod registry;
mod secrets;
mod server;
mod setup;
mod store;
mod text_file;
mod throttle;
mod tls;
mod tokens;
pub mod types;

pub use clock::Clock;
pub use error::{Error, ErrorCode, Result};
pub use folder::default_data_folder;
pub use http::routes;
pub use process::{environment, log_to_stderr, path_in, stop_requested};
pub use server::{Addresses, Options, Server};
pub use text_file::{read_text, unreadable};

/// A bounded map that forgets what was least recently used. moka's default policy would turn new
/// entries away instead, and so let a flood keep a good client out.
fn recent<V: Clone + Send + Sync + 'static>(capacity: u32) -> moka::sync::Cache<String, V> {
    let policy = moka::policy::EvictionPolicy::lru();
    moka::sync::Cache::builder().max_capacity(capacity.into()).eviction_policy(policy).build()
}
