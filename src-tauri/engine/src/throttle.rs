//! Rate limits by key, on the server's own clock.

use std::num::NonZeroU32;
use std::time::Duration;

use anteroom_core::time::Timestamp;
use governor::middleware::NoOpMiddleware;
use governor::state::keyed::HashMapStateStore;
use governor::{Quota, RateLimiter};
use parking_lot::Mutex;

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
    clock: Clock,
    counts: Mutex<Option<Counts>>,
}

struct Counts {
    quota: Quota,
    limiter: Limiter,
    pruned_at: Duration,
}

impl Throttle {
    pub fn new(clock: Clock) -> Self {
        Self { clock, counts: Mutex::default() }
    }

    /// Counts one attempt, or says how long to wait. A changed limit starts every count afresh.
    pub fn admit(
        &self,
        key: &str,
        per: fn(NonZeroU32) -> Quota,
        limit: u32,
    ) -> Result<(), Duration> {
        let Some(quota) = NonZeroU32::new(limit).map(per) else { return Ok(()) };
        let now = governor::clock::Clock::now(&self.clock);
        let mut counts = self.counts.lock();
        counts.take_if(|counts| counts.quota != quota);
        let Counts { limiter, pruned_at, .. } = counts.get_or_insert_with(|| {
            let limiter = Limiter::hashmap_with_clock(quota, self.clock.clone());
            Counts { quota, limiter, pruned_at: now }
        });
        if now > *pruned_at + PRUNE_EVERY {
            limiter.retain_recent();
            *pruned_at = now;
        }
        limiter.check_key(&key.to_owned()).map_err(|later| later.wait_time_from(now))
    }
}
