//! What the admin operations take and return. The CLI prints these with `--json`, so their member
//! names are public interface.

mod activity;
mod backups;
mod bench;
mod clients;
mod config;
mod documents;
mod policy;
mod status;
mod tokens;

pub use activity::*;
pub use anteroom_core::client::ClientKind;
pub use anteroom_core::client::user_defined::Draft;
pub use anteroom_core::explain::{Checks, Remedy};
pub use backups::*;
pub use bench::*;
pub use clients::*;
pub use config::*;
pub use documents::*;
pub use policy::*;
use serde::{Deserialize, Serialize};
pub use status::*;
pub use tokens::*;
use ts_rs::TS;

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Page<T> {
    pub rows: Vec<T>,
    /// How many rows match, on all pages.
    pub total: u64,
}

anteroom_core::words! {
    /// What has just changed, so that a screen can ask for it again.
    Topic {
        Clients = "clients",
        InitialTokens = "initial_tokens",
        Documents = "documents",
        Activity = "activity",
        Grants = "grants",
        Keys = "keys",
        Policy = "policy",
        Users = "users",
        Audit = "audit",
        Gateways = "gateways",
        Faults = "faults",
        Backups = "backups",
    }
}

anteroom_core::words! {
    /// The way by which an operator came, as the audit log names it.
    Door {
        Window = "window",
        Browser = "browser",
        Cli = "cli",
        /// The file that the server was started with.
        Config = "config",
    }
}
