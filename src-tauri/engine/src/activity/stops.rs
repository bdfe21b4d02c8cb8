//! No request marks the moment at which a flow stops, so a timer tells the screens.

use std::collections::BTreeSet;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use anteroom_store::Store;
use anteroom_store::db::Topic;
use anteroom_store::tables::Flow;
use tokio::time::{Instant, timeout_at};

pub(super) struct Stops {
    store: Arc<Store>,
    began: Instant,
    /// Whole seconds after `began`, so that there are few however many flows wait.
    due: BTreeSet<u64>,
}

impl Stops {
    pub fn new(store: Arc<Store>) -> Self {
        Self { store, began: Instant::now(), due: BTreeSet::new() }
    }

    pub fn expect(&mut self, flow: &Flow) {
        if let Some(awaited) = flow.awaits {
            let wait = awaited.until.since(flow.last_at);
            self.due.insert((self.began.elapsed() + wait).as_secs() + 1);
        }
    }

    pub async fn announce_during<T>(&mut self, work: impl Future<Output = T>) -> T {
        let mut work = pin!(work);
        while let Some(&second) = self.due.first() {
            let due = self.began + Duration::from_secs(second);
            if Instant::now() < due
                && let Ok(done) = timeout_at(due, &mut work).await
            {
                return done;
            }
            self.due.pop_first();
            self.store.announce(Topic::Activity);
        }
        work.await
    }
}
