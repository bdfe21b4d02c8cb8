//! What operations need of the OAuth port, whose sockets belong to a higher layer.

use anteroom_core::policy::Policy;
use anteroom_core::settings::Settings;
use anteroom_core::time::Timestamp;
use anteroom_store::Result;
use futures_util::future::BoxFuture;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct LocalAuthority {
    pub name: String,
    /// The path of its certificate.
    pub file: String,
    pub trust: Vec<TrustStep>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct TrustStep {
    pub program: String,
    pub command: String,
}

pub struct PortStatus {
    /// `None` when the CLI has opened the data folder by itself.
    pub started_at: Option<Timestamp>,
    pub listening: Vec<String>,
    pub local_authority: Option<LocalAuthority>,
    pub auto_approve: bool,
}

/// Stores a change of policy, given the port that the server is on afterwards.
pub type Commit<'a> = Box<dyn FnOnce(u16) -> BoxFuture<'a, Result<()>> + Send + 'a>;

pub trait Port: Send + Sync {
    /// Checks what the settings' text alone cannot show, such as the files that they name.
    fn check(&self, settings: &Settings) -> Result<()>;

    /// Gets the certificate for a switch to these settings, which may wait on the keychain.
    fn prepare<'a>(&'a self, settings: &'a Settings) -> BoxFuture<'a, Result<()>>;

    /// Moves the listener and commits. If either fails, the listener stays where it was.
    fn switch<'a>(
        &'a self,
        old: &'a Policy,
        new: &'a Policy,
        commit: Commit<'a>,
    ) -> BoxFuture<'a, Result<()>>;

    fn status(&self) -> BoxFuture<'_, PortStatus>;
}
