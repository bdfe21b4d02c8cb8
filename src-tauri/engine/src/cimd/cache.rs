//! A bounded cache of responses, in which simultaneous misses share one fetch.

use std::collections::HashMap;
use std::sync::Arc;

use anteroom_core::time::Timestamp;
use anteroom_store::Error;
use anteroom_store::cache::lru;
use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Shared};
use parking_lot::Mutex;

use super::fetcher::Fetched;
use crate::context::RequestError;

type Outcome = Result<Arc<Fetched>, RequestError>;
/// The URL, and whether a stranger asked: the two may be allowed different addresses.
type FlightKey = (String, bool);

pub(super) struct Cache {
    responses: moka::sync::Cache<String, Arc<Fetched>>,
    flights: Arc<Mutex<HashMap<FlightKey, Shared<BoxFuture<'static, Outcome>>>>>,
}

impl Cache {
    pub fn new(capacity: u32) -> Self {
        Self { responses: lru(capacity), flights: Arc::default() }
    }

    pub fn fresh(&self, url: &str, now: Timestamp) -> Option<Arc<Fetched>> {
        self.responses.get(url).filter(|fetched| now < fetched.fresh_until())
    }

    /// The caller keeps only a response that has passed its checks.
    pub fn keep(&self, url: &str, fetched: &Arc<Fetched>) {
        match fetched.lifetime.seconds {
            0 => self.remove(url),
            _ => self.responses.insert(url.into(), fetched.clone()),
        }
    }

    pub fn remove(&self, url: &str) {
        self.responses.invalidate(url);
    }

    pub fn clear(&self) {
        self.responses.invalidate_all();
    }

    /// Joins the fetch of `url` that is under way, or else starts `fetch`. It runs to its end even
    /// if everyone stops waiting.
    pub async fn share(
        &self,
        url: &str,
        exposed: bool,
        fetch: impl Future<Output = Outcome> + Send + 'static,
    ) -> Outcome {
        let key = (url.to_owned(), exposed);
        let start = || {
            let (flights, key) = (self.flights.clone(), key.clone());
            let task = tokio::spawn(async move {
                let outcome = tokio::spawn(fetch).await;
                flights.lock().remove(&key);
                outcome
            });
            task.map(|joined| {
                joined.flatten().unwrap_or_else(|cause| Err(Error::internal(cause).into()))
            })
            .boxed()
            .shared()
        };
        let flight = self.flights.lock().entry(key.clone()).or_insert_with(start).clone();
        flight.await
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use anteroom_core::cimd::lifetime::Lifetime;
    use anteroom_core::cimd::response::Headers;

    use super::*;

    #[test]
    fn a_full_cache_forgets_what_was_least_recently_used() {
        let (cache, at, headers) = (Cache::new(10), Timestamp::from_millis(0), Headers::default());
        let (lifetime, address) = (Lifetime::of(&headers, at), Some(Ipv4Addr::LOCALHOST.into()));
        let fetched = Arc::new(Fetched { headers, body: Vec::new(), address, at, lifetime });
        let is_kept = |number: &u32| cache.fresh(&number.to_string(), at).is_some();
        for number in 0..100 {
            cache.keep(&number.to_string(), &fetched);
            cache.responses.run_pending_tasks();
            assert!(is_kept(&0));
        }
        assert_eq!((1..100).filter(is_kept).collect::<Vec<_>>(), Vec::from_iter(91..100));
    }
}
