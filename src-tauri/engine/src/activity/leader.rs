//! In a team, every node queues its events in the database, and the leader takes them from there.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anteroom_core::json;
use anteroom_store::postgres::Team;
use anteroom_store::{Result, Store};
use tokio_util::sync::CancellationToken;

use super::ledger::{Ledger, SUBJECT};

/// An event waits this long, so that an earlier one from another node can still come before it.
const SETTLING: Duration = Duration::from_millis(80);
const POLL: Duration = Duration::from_millis(40);
const BATCH: u32 = 256;
/// With no node running, no one empties the queue.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

/// Once stopped, it writes what is queued and ends.
pub(super) async fn lead(store: &Arc<Store>, team: &Team, stop: CancellationToken) {
    let mut ledger = None;
    loop {
        let is_last = stop.is_cancelled();
        let age = if is_last { Duration::ZERO } else { SETTLING };
        // After a failure, or a time in which another led, what was known of the flows is out of date.
        ledger = if team.leads() { drain(store, team, ledger, age).await.ok() } else { None };
        if is_last {
            return;
        }
        let pause = stop.run_until_cancelled(tokio::time::sleep(POLL));
        match &mut ledger {
            Some(ledger) => ledger.stops.announce_during(pause).await,
            None => pause.await,
        };
    }
}

async fn drain(
    store: &Arc<Store>,
    team: &Team,
    ledger: Option<Ledger>,
    age: Duration,
) -> Result<Ledger> {
    let mut ledger = match ledger {
        Some(ledger) => ledger,
        None => Ledger::open(store).await?,
    };
    let began = Instant::now();
    while team.oldest_queued_event().await?.is_some_and(|oldest| oldest >= age + began.elapsed()) {
        let mut tx = store.write_for(SUBJECT).await?;
        let queued = tx.take_queued_events(age, BATCH).await?;
        let events = queued.iter().filter_map(|text| json::read(text).ok());
        let events: Vec<_> = events.map(|event| ledger.place(event)).collect();
        ledger.write(tx, &events).await?;
    }
    Ok(ledger)
}

/// Waits until the events that are queued now have been written.
pub(super) async fn wait_for_leader(team: &Team) {
    let began = Instant::now();
    while began.elapsed() < LONGEST_WAIT {
        let waited = began.elapsed();
        if !matches!(team.oldest_queued_event().await, Ok(Some(oldest)) if oldest >= waited) {
            return;
        }
        tokio::time::sleep(POLL / 2).await;
    }
}
