//! The policy in force, which an operator can replace while the server runs.

use std::sync::Arc;

use anteroom_core::policy::Policy;
use anteroom_core::settings::Layers;
use anteroom_store::{Result, Store};
use parking_lot::RwLock;

/// The policy in force, and the settings that it is made from.
pub struct Policies {
    store: Arc<Store>,
    /// The config file, the environment and the flags, which last as long as the process.
    fixed: Layers,
    current: RwLock<Arc<Policy>>,
}

impl Policies {
    pub fn new(store: Arc<Store>, fixed: Layers, policy: Policy) -> Self {
        Self { store, fixed, current: RwLock::new(policy.into()) }
    }

    pub fn current(&self) -> Arc<Policy> {
        self.current.read().clone()
    }

    pub fn replace(&self, policy: Policy) {
        *self.current.write() = policy.into();
    }

    /// The fixed settings together with the stored ones.
    pub async fn layers(&self) -> Result<Layers> {
        self.store.read().await?.settings(self.fixed.clone()).await
    }
}
