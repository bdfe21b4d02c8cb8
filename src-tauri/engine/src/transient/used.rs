//! What may be used once, and is worthless soon after.

use std::time::Duration;

use anteroom_store::Result;
use anteroom_store::cache::lru;
use anteroom_store::secret::Hash;

use super::Transient;

/// In memory, the oldest is forgotten beyond this many.
const REMEMBERED: u32 = 50_000;

pub struct Used {
    transient: Transient,
    kind: &'static str,
    in_memory: moka::sync::Cache<String, ()>,
}

impl Used {
    pub fn new(transient: &Transient, kind: &'static str) -> Self {
        Self { transient: transient.clone(), kind, in_memory: lru(REMEMBERED) }
    }

    /// Returns false if it has been used before. After `life` it may be forgotten.
    pub async fn add(&self, id: &str, life: Duration) -> Result<bool> {
        let Transient { store, clock } = &self.transient;
        match store.team() {
            Some(team) => {
                Ok(team.use_allowance((self.kind, id), life, life, clock.now()).await?.is_ok())
            }
            None => Ok(self.in_memory.entry(Hash::hex_of(id)).or_insert(()).is_fresh()),
        }
    }

    pub async fn has(&self, id: &str) -> Result<bool> {
        let Transient { store, clock } = &self.transient;
        match store.team() {
            Some(team) => Ok(!team.used_allowance((self.kind, id), clock.now()).await?.is_zero()),
            None => Ok(self.in_memory.contains_key(&Hash::hex_of(id))),
        }
    }
}
