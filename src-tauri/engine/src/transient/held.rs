//! Values that wait for a later request, within a budget of bytes.

use std::sync::atomic::{AtomicU32, Ordering};

use anteroom_core::json;
use anteroom_store::{Error, Result};
use moka::policy::EvictionPolicy;
use moka::sync::Cache;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Transient;

/// A node trims a team's values each time that it has added this part of the budget.
const TRIMS_PER_BUDGET: u32 = 8;

/// When it is full, the oldest makes room: in memory, the one that was least recently asked for.
pub struct Held<T> {
    transient: Transient,
    kind: &'static str,
    budget: u32,
    in_memory: Cache<String, (T, u32)>,
    untrimmed: AtomicU32,
}

impl<T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static> Held<T> {
    pub fn new(transient: &Transient, kind: &'static str, budget: u32) -> Self {
        let builder = Cache::builder().eviction_policy(EvictionPolicy::lru());
        let in_memory =
            builder.weigher(|_, (_, bytes): &(T, u32)| *bytes).max_capacity(budget.into()).build();
        Self { transient: transient.clone(), kind, budget, in_memory, untrimmed: 0.into() }
    }

    pub async fn insert(&self, key: &str, value: T, bytes: usize) -> Result<()> {
        let bytes = bytes.try_into().unwrap_or(self.budget);
        let Some(team) = self.transient.store.team() else {
            self.in_memory.insert(key.into(), (value, bytes));
            return Ok(());
        };
        let value = serde_json::to_vec(&value).map_err(Error::internal)?;
        team.hold(self.kind, key, value, bytes, self.transient.clock.now()).await?;
        if self.untrimmed.fetch_add(bytes, Ordering::Relaxed) > self.budget / TRIMS_PER_BUDGET {
            self.untrimmed.store(0, Ordering::Relaxed);
            team.trim_held(self.kind, self.budget).await?;
        }
        Ok(())
    }

    pub async fn get(&self, key: &str) -> Result<Option<T>> {
        Ok(match self.transient.store.team() {
            // What another version of Anteroom held may not read, and is then as good as gone.
            Some(team) => team.held(self.kind, key).await?.and_then(|value| json::read(value).ok()),
            None => self.in_memory.get(key).map(|(value, _)| value),
        })
    }

    /// Of those who remove a value at once, one gets `true`.
    pub async fn remove(&self, key: &str) -> Result<bool> {
        match self.transient.store.team() {
            Some(team) => team.release(self.kind, key).await,
            None => Ok(self.in_memory.remove(key).is_some()),
        }
    }
}
