//! The user-defined clients that requests have named lately, so that a token for one of them needs
//! no query. Strangers' clients are left out: they could fill it, and their flows write anyway.

use anteroom_core::client::ClientKind;
use parking_lot::Mutex;

use super::{ClientRecord, Store};
use crate::Result;

pub(super) struct RecentClients {
    records: moka::sync::Cache<String, ClientRecord>,
    /// Rises with each change, so that a record that was read before one is not kept after it.
    changes: Mutex<u64>,
}

/// Which clients a transaction has changed.
pub(super) enum Stale {
    These(Vec<String>),
    All,
}

impl Stale {
    pub fn add(&mut self, id: &str) {
        if let Self::These(ids) = self {
            ids.push(id.into());
        }
    }
}

impl RecentClients {
    pub fn new() -> Self {
        Self { records: crate::recent(1000), changes: Mutex::default() }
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
    /// As of the last commit that has returned.
    pub async fn client(&self, id: &str) -> Result<Option<ClientRecord>> {
        let recent = &self.recent_clients;
        if let Some(record) = recent.records.get(id) {
            return Ok(Some(record));
        }
        let changes_before = *recent.changes.lock();
        let found = self.read().await?.client(id).await?;
        if let Some(record) = found.as_ref().filter(|it| it.client.kind == ClientKind::UserDefined)
        {
            let changes = recent.changes.lock();
            if *changes == changes_before {
                recent.records.insert(id.into(), record.clone());
            }
        }
        Ok(found)
    }
}
