//! The clients that requests have named lately, so that finding one needs no query. A stranger's
//! client is left out until it has had a token, or a flood of them would fill the cache.

use anteroom_core::client::ClientKind;
use parking_lot::Mutex;

use super::Store;
use crate::cache::lru;
use crate::db::Stale;
use crate::error::Result;
use crate::tables::ClientRecord;

pub(super) struct RecentClients {
    records: moka::sync::Cache<String, ClientRecord>,
    /// Rises with each change, so that a record that was read before one is not kept after it.
    changes: Mutex<u64>,
}

impl RecentClients {
    pub fn new() -> Self {
        Self { records: lru(1000), changes: Mutex::default() }
    }

    pub fn forget(&self, stale: Stale) {
        let mut changes = self.changes.lock();
        match stale {
            Stale::These(ids) if ids.is_empty() => return,
            Stale::These(ids) => ids.iter().for_each(|id| self.records.invalidate(id)),
            Stale::All => self.records.iter().for_each(|(id, _)| self.records.invalidate(&*id)),
        }
        *changes += 1;
    }
}

impl Store {
    /// The client as of the last commit that has returned.
    pub async fn client(&self, id: &str) -> Result<Option<ClientRecord>> {
        let recent = &self.recent_clients;
        if let Some(record) = recent.records.get(id) {
            return Ok(Some(record));
        }
        let changes_before = *recent.changes.lock();
        let found = self.read().await?.client(id).await?;
        if let Some(record) = &found
            && (record.client.kind == ClientKind::UserDefined || record.last_used_at.is_some())
        {
            let changes = recent.changes.lock();
            if *changes == changes_before {
                recent.records.insert(id.into(), record.clone());
            }
        }
        Ok(found)
    }
}
