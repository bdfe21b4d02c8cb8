//! Limits on how many fetches run at once. Each host has a limit, so that a slow one cannot hold up
//! the others, and known clients have their own, so that strangers cannot hold them up.

use std::sync::Arc;

use anteroom_core::client::ClientKind;
use anteroom_store::cache::lru;
use anteroom_store::tables::ClientRecord;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

const FOR_KNOWN_CLIENTS: usize = 64;
const FOR_STRANGERS: usize = 256;
const FOR_STRANGERS_AT_ONE_HOST: usize = 128;
const REMEMBERED_HOSTS: u32 = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    /// An operator or a user has let the client in.
    Known,
    Stranger,
}

impl Lane {
    pub fn of(record: &ClientRecord) -> Self {
        if record.client.kind == ClientKind::UserDefined || record.last_used_at.is_some() {
            Self::Known
        } else {
            Self::Stranger
        }
    }
}

pub(super) struct Lanes {
    known: Arc<Semaphore>,
    strangers: Arc<Semaphore>,
    hosts: moka::sync::Cache<String, Arc<Semaphore>>,
}

impl Default for Lanes {
    fn default() -> Self {
        Self {
            known: Semaphore::new(FOR_KNOWN_CLIENTS).into(),
            strangers: Semaphore::new(FOR_STRANGERS).into(),
            hosts: lru(REMEMBERED_HOSTS),
        }
    }
}

impl Lanes {
    /// Waits for a place, which is held until the result is dropped.
    pub async fn enter(&self, lane: Lane, host: &str) -> Vec<OwnedSemaphorePermit> {
        let at_host = || Semaphore::new(FOR_STRANGERS_AT_ONE_HOST).into();
        let limits = match lane {
            Lane::Known => vec![self.known.clone()],
            Lane::Stranger => {
                vec![self.hosts.get_with_by_ref(host, at_host), self.strangers.clone()]
            }
        };
        let mut places = Vec::new();
        for limit in limits {
            places.extend(limit.acquire_owned().await);
        }
        places
    }
}
