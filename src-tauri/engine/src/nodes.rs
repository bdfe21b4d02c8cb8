//! Keeps what a node has copied from a team's database in step with it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anteroom_store::postgres::{Generation, Team};
use anteroom_store::{ErrorCode, Result, Store};
use tokio::sync::Mutex;

use crate::cimd::Resolver;
use crate::context::Policies;
use crate::faults::Faults;
use crate::keys::Keyring;

/// A load balancer should hear of an outage before it gives up on the node.
const TIMEOUT: Duration = Duration::from_secs(5);

/// The policy, the keys, the faults, and the cached clients and documents.
pub struct Copies {
    store: Arc<Store>,
    policies: Arc<Policies>,
    keyring: Arc<Keyring>,
    resolver: Arc<Resolver>,
    faults: Arc<Faults>,
    last: Mutex<Look>,
}

/// The latest look at the database.
struct Look {
    began: Instant,
    ended: Instant,
    outcome: Result<()>,
    seen: Option<Generation>,
}

impl Copies {
    pub(crate) fn new(
        store: Arc<Store>,
        policies: Arc<Policies>,
        keyring: Arc<Keyring>,
        resolver: Arc<Resolver>,
        faults: Arc<Faults>,
    ) -> Self {
        let now = Instant::now();
        let last = Look { began: now, ended: now, outcome: Ok(()), seen: None }.into();
        Self { store, policies, keyring, resolver, faults, last }
    }

    /// Afterwards, every change that any node had made before this call holds here too.
    pub async fn catch_up(&self) -> Result<()> {
        let Some(team) = self.store.team() else { return Ok(()) };
        let asked = Instant::now();
        let mut last = self.last.lock().await;
        // Those who waited together share one look, if it began after they came. Any look shows a failure.
        let is_shared = if last.outcome.is_ok() { last.began > asked } else { last.ended > asked };
        if !is_shared {
            let began = Instant::now();
            let outcome =
                tokio::time::timeout(TIMEOUT, Box::pin(self.look(team, &mut last.seen))).await;
            let silent = || ErrorCode::Unavailable.with("The PostgreSQL database does not answer.");
            let outcome = outcome.unwrap_or_else(|_| Err(silent()));
            *last = Look { began, ended: Instant::now(), outcome, seen: last.seen };
        }
        last.outcome.clone()
    }

    async fn look(&self, team: &Team, seen: &mut Option<Generation>) -> Result<()> {
        // A database that was down may have been restored, with its numbers.
        let before = seen.take();
        let now = team.generation().await?;
        if before.is_none_or(|before| before.rules != now.rules) {
            let old = self.policies.current();
            self.policies.reload().await?;
            self.resolver.settings_changed(&old.settings, &self.policies.current().settings);
            self.keyring.reload().await?;
            self.faults.reload().await?;
        }
        if before.is_none_or(|before| before.clients != now.clients) {
            self.store.forget_clients();
        }
        if before.is_none_or(|before| before.documents != now.documents) {
            self.resolver.evict_all();
        }
        *seen = Some(now);
        Ok(())
    }
}
