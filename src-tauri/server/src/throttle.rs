//! Rate limits by key, on the server's own clock.

use std::num::NonZeroU32;
use std::time::Duration;

use anteroom_core::time::Timestamp;
use governor::middleware::NoOpMiddleware;
use governor::state::keyed::HashMapStateStore;
use governor::{Quota, RateLimiter};
use parking_lot::Mutex;

use crate::Clock;

type Limiter = RateLimiter<String, HashMapStateStore<String>, Clock, NoOpMiddleware<Duration>>;

impl governor::clock::Clock for Clock {
    type Instant = Duration;

    fn now(&self) -> Duration {
        Clock::now(self).since(Timestamp::from_millis(0))
    }
}

pub(crate) struct Throttle {
    clock: Clock,
    limiter: Mutex<Option<(Quota, Limiter)>>,
}

impl Throttle {
    pub fn new(clock: Clock) -> Self {
        Self { clock, limiter: Mutex::default() }
    }

    /// Counts one attempt, or says how long to wait. A changed limit starts every count afresh.
    pub fn admit(
        &self,
        key: &str,
        per: fn(NonZeroU32) -> Quota,
        limit: u32,
    ) -> Result<(), Duration> {
        let Some(quota) = NonZeroU32::new(limit).map(per) else { return Ok(()) };
        let mut slot = self.limiter.lock();
        slot.take_if(|(known, _)| *known != quota);
        let (_, limiter) = slot
            .get_or_insert_with(|| (quota, Limiter::hashmap_with_clock(quota, self.clock.clone())));
        let now = governor::clock::Clock::now(&self.clock);
        limiter.check_key(&key.to_owned()).map_err(|later| later.wait_time_from(now))
    }

    pub fn forget_idle_keys(&self) {
        if let Some((_, limiter)) = &*self.limiter.lock() {
            limiter.retain_recent();
        }
    }
}
