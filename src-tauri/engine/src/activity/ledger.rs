//! Gives events their ids and their flows, and stores them. One process at a time does this.

use std::sync::Arc;

use anteroom_store::db::Tx;
use anteroom_store::tables::Event;
use anteroom_store::{Result, Store};

use super::flows::{Flows, Ties};
use super::stops::Stops;

/// The subject of the transactions that write Activity.
pub(super) const SUBJECT: &str = "activity";
const KEPT_EVENTS: i64 = 100_000;
/// An event uses up one more id for each so many bytes, which bounds the size of what is kept.
const BYTES_PER_ID: usize = 8 * 1024;

pub(super) struct Ledger {
    last_event: i64,
    flows: Flows,
    pub stops: Stops,
}

impl Ledger {
    pub async fn open(store: &Arc<Store>) -> Result<Self> {
        let (last_event, last_flow) = store.read().await?.last_activity_ids().await?;
        Ok(Self { last_event, flows: Flows::after(last_flow), stops: Stops::new(store.clone()) })
    }

    /// Returns the event with the JSON that is to be kept of it.
    pub fn place(&mut self, (mut event, ties): (Event, Ties)) -> (Event, String) {
        event.id = self.last_event + 1;
        self.flows.place(&mut event, ties);
        let json = serde_json::to_string(&event).unwrap_or_default();
        self.last_event = event.id + (bytes_on_disk(&event, &json) / BYTES_PER_ID) as i64;
        (event, json)
    }

    pub async fn write(&mut self, mut tx: Tx, events: &[(Event, String)]) -> Result<()> {
        let Some((last, _)) = events.last() else { return tx.commit().await };
        self.flows.forget_oldest();
        let changed = self.flows.take_changed();
        changed.iter().for_each(|open| self.stops.expect(&open.flow));
        let rows: Vec<_> =
            changed.iter().map(|open| (&open.flow, open.last_event, &open.reasons[..])).collect();
        tx.add_events(events).await?;
        tx.save_flows(&rows).await?;
        tx.remove_events_through(last.id - KEPT_EVENTS).await?;
        tx.commit().await
    }
}

/// Each event may begin a flow. Its row and indexes repeat the client's id, and SQLite gives a long
/// entry whole pages.
fn bytes_on_disk(event: &Event, json: &str) -> usize {
    let client_id = event.client_id.as_ref().map_or(0, String::len);
    json.len() + 3 * 1024 + 8 * client_id
}
