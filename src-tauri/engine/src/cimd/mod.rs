//! Everything that is fetched from where a client says: its document, its keys and its logo,
//! and the keys of the issuers that vouch for it.

mod cache;
mod dns;
mod documents;
mod fetcher;
mod issuers;
mod keys;
mod known_clients;
mod lanes;
mod listing;
mod logos;
mod statements;
mod ways_forward;

use std::sync::Arc;

use anteroom_core::explain::Explanation;
use anteroom_core::limits::LOGO_BYTES;
use anteroom_core::settings::Settings;
use anteroom_core::time::Timestamp;
use anteroom_store::Store;
use anteroom_store::cache::lru;
use cache::Cache;
pub use documents::{built_in, check_stand_in, hold_to_pin, recall_pin};
use fetcher::Fetcher;
pub use known_clients::{KnownClient, Shape, stand_in};
pub(crate) use lanes::Lane;
use logos::Logo;

use crate::context::Clock;
use crate::keys::Keyring;
use crate::transient::{Held, Transient};

const CACHED_DOCUMENTS: u32 = 2000;
const CACHED_KEY_SETS: u32 = 200;
const CACHED_LOGOS: u32 = 50;

pub struct Resolver {
    store: Arc<Store>,
    keyring: Arc<Keyring>,
    clock: Clock,
    fetcher: Fetcher,
    documents: Cache,
    key_sets: Cache,
    logos: Cache,
    /// Only the console reads these. No request is answered from a cached failure.
    failures: moka::sync::Cache<String, Explanation>,
    early_refetches: moka::sync::Cache<String, Timestamp>,
    served_logos: Held<Logo>,
}

impl Resolver {
    pub(crate) fn new(transient: &Transient, keyring: Arc<Keyring>) -> Self {
        let Transient { store, clock } = transient.clone();
        Self {
            store,
            keyring,
            clock,
            fetcher: Fetcher::default(),
            documents: Cache::new(CACHED_DOCUMENTS),
            key_sets: Cache::new(CACHED_KEY_SETS),
            logos: Cache::new(CACHED_LOGOS),
            failures: lru(CACHED_DOCUMENTS),
            early_refetches: lru(CACHED_KEY_SETS),
            served_logos: Held::new(transient, "logo", CACHED_LOGOS * LOGO_BYTES as u32),
        }
    }

    pub fn cached_until(&self, url: &str, now: Timestamp) -> Option<Timestamp> {
        self.documents.fresh(url, now).map(|fetched| fetched.fresh_until())
    }

    pub fn last_failure(&self, url: &str) -> Option<Explanation> {
        self.failures.get(url)
    }

    pub fn evict(&self, url: &str) {
        self.documents.remove(url);
    }

    /// The other nodes of a team forget all their documents.
    pub async fn evict_everywhere(&self, url: &str) -> anteroom_store::Result<()> {
        self.evict(url);
        match self.store.team() {
            Some(team) => team.outdate_documents().await,
            None => Ok(()),
        }
    }

    pub fn evict_all(&self) {
        [&self.documents, &self.key_sets, &self.logos].into_iter().for_each(Cache::clear);
    }

    /// Cached bytes are judged anew for each request, but how they were fetched cannot be.
    pub fn settings_changed(&self, old: &Settings, new: &Settings) {
        let is_same = old.cimd_extra_ca == new.cimd_extra_ca
            && old.cimd_dns_servers == new.cimd_dns_servers
            && old.cimd_proxy == new.cimd_proxy
            && old.cimd_private_hosts == new.cimd_private_hosts;
        if !is_same {
            self.evict_all();
        }
    }
}
