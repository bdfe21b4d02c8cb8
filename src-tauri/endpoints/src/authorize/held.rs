//! Requests that wait in memory for their user, and that anyone may add.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::json;
use anteroom_core::request::Params;
use anteroom_engine::context::Clock;
use anteroom_engine::throttle::Throttle;
use governor::Quota;
use moka::policy::EvictionPolicy;
use moka::sync::Cache;

use crate::http::Call;

const HELD_BYTES: u64 = 16 * 1024 * 1024;
/// Per minute and address, on an exposed server.
const ADDED_BY_ONE_CALLER: u32 = 60;
/// A request counts once for each so many bytes, so that a few large ones push out no others.
const USUAL_BYTES: usize = 8 * 1024;
/// About what a request holds beside its parameters and its client.
const OVERHEAD_BYTES: usize = 2048;
/// About what each scope or JSON value holds, however short its text.
const ITEM_BYTES: usize = 256;

/// About how much memory it takes to hold this request.
pub(super) fn weight(params: &Params, client: &Client) -> usize {
    let sent: usize = params.iter().map(|(_, value)| value.len()).sum();
    let scopes =
        params.all("scope").iter().map(|scope| scope.split_whitespace().count()).sum::<usize>();
    let items = scopes + client.metadata.jwks.as_ref().map_or(0, json::count);
    OVERHEAD_BYTES + 3 * (sent + json::size(client)) + ITEM_BYTES * items
}

pub(super) fn too_many(description: &str, wait: Duration) -> Refusal {
    Reason::RequestRateLimited.because(description).retry_after(wait)
}

/// When it is full, the request that was least recently asked for makes room.
pub(super) struct Held<T> {
    requests: Cache<String, (Arc<T>, u32)>,
    throttle: Throttle,
}

impl<T: Send + Sync + 'static> Held<T> {
    pub fn new(clock: Clock) -> Self {
        let builder = Cache::builder().eviction_policy(EvictionPolicy::lru());
        let builder = builder.weigher(|_, (_, bytes): &(Arc<T>, u32)| *bytes);
        Self { requests: builder.max_capacity(HELD_BYTES).build(), throttle: Throttle::new(clock) }
    }

    pub fn admit(&self, call: &Call, bytes: usize) -> Result<(), Refusal> {
        let limit = if call.exposed { ADDED_BY_ONE_CALLER } else { return Ok(()) };
        let count = |_| self.throttle.admit(&call.network(), Quota::per_minute, limit);
        (0..bytes.div_ceil(USUAL_BYTES)).try_for_each(count).map_err(|wait| {
            too_many("This address has begun too many sign-ins.", wait)
                .expected(format!("{limit} a minute at most"))
        })
    }

    pub fn insert(&self, key: String, request: Arc<T>, bytes: usize) {
        self.requests.insert(key, (request, bytes as u32));
    }

    pub fn get(&self, key: &str) -> Option<Arc<T>> {
        self.requests.get(key).map(|(request, _)| request)
    }

    pub fn remove(&self, key: &str) {
        self.requests.invalidate(key);
    }
}
