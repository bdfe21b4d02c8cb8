//! Rate limits by key, on the server's own clock.

use std::num::NonZeroU32;
use std::time::Duration;

use anteroom_core::time::Timestamp;
use anteroom_store::Result;
use governor::middleware::NoOpMiddleware;
use governor::state::keyed::HashMapStateStore;
use governor::{Quota, RateLimiter};
use parking_lot::Mutex;

use super::Transient;
use crate::context::Clock;

const PRUNE_EVERY: Duration = Duration::from_mins(1);

type Limiter = RateLimiter<String, HashMapStateStore<String>, Clock, NoOpMiddleware<Duration>>;

impl governor::clock::Clock for Clock {
    type Instant = Duration;

    fn now(&self) -> Duration {
        Clock::now(self).since(Timestamp::from_millis(0))
    }
}

pub struct Throttle {
    transient: Transient,
    kind: &'static str,
    counts: Mutex<Option<Counts>>,
}

struct Counts {
    quota: Quota,
    limiter: Limiter,
    pruned_at: Duration,
}

impl Throttle {
    pub fn new(transient: &Transient, kind: &'static str) -> Self {
        Self { transient: transient.clone(), kind, counts: Mutex::default() }
    }

    /// Counts one attempt, or says how long to wait. A changed limit starts every count afresh.
    pub async fn admit(
        &self,
        key: &str,
        per: fn(NonZeroU32) -> Quota,
        limit: u32,
    ) -> Result<Result<(), Duration>> {
        let Some(quota) = NonZeroU32::new(limit).map(per) else { return Ok(Ok(())) };
        let Transient { store, clock } = &self.transient;
        let Some(team) = store.team() else { return Ok(self.admit_in_memory(key, quota)) };
        let (key, cost) = (format!("{limit} {key}"), quota.replenish_interval());
        team.use_allowance((self.kind, &key), cost, cost * limit, clock.now()).await
    }

    fn admit_in_memory(&self, key: &str, quota: Quota) -> Result<(), Duration> {
        let clock = &self.transient.clock;
        let now = governor::clock::Clock::now(clock);
        let mut counts = self.counts.lock();
        counts.take_if(|counts| counts.quota != quota);
        let Counts { limiter, pruned_at, .. } = counts.get_or_insert_with(|| {
            let limiter = Limiter::hashmap_with_clock(quota, clock.clone());
            Counts { quota, limiter, pruned_at: now }
        });
        if now > *pruned_at + PRUNE_EVERY {
            limiter.retain_recent();
            *pruned_at = now;
        }
        limiter.check_key(&key.to_owned()).map_err(|later| later.wait_time_from(now))
    }
}
