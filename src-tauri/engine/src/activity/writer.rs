//! The one task that redacts exchanges, groups them into flows and stores them.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anteroom_store::tables::Event;
use anteroom_store::{Result, Store};
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use super::flows::{Flows, OpenFlow, Ties};
use super::stops::Stops;
use super::{Message, QUEUE, Recorder};

const KEPT_EVENTS: i64 = 100_000;

/// An event uses up one more id for each so many bytes, which bounds the size of what is kept.
const BYTES_PER_ID: usize = 8 * 1024;

const BATCH: usize = 256;

/// The writer keeps to 1,000 events a second, after a burst of 5,000, so that requests and not their
/// records get the processor. Beyond that the queue fills, and accepted requests are left out.
const PACE: Duration = Duration::from_millis(1);

const BURST: Duration = Duration::from_secs(5);

/// How long an event waits for others to share its commit, which holds up every other write.
const LINGER: Duration = Duration::from_millis(50);

impl Recorder {
    /// The task that writes events. Once stopped, it writes what is queued and ends.
    pub async fn writer(
        self: Arc<Self>,
        stop: CancellationToken,
    ) -> Result<impl Future<Output = ()>> {
        let (mut last_event, last_flow) = self.store.read().await?.last_activity_ids().await?;
        let mut flows = Flows::after(last_flow);
        let (sender, mut queue) = mpsc::channel(QUEUE);
        self.queue.get_or_init(|| sender);

        Ok(async move {
            let (mut due, mut client_secrets) = (Instant::now(), HashSet::new());
            let mut stops = Stops::new(self.store.clone());
            loop {
                let batch = stops.announce_during(next_batch(&mut queue, &stop)).await;
                if batch.is_empty() {
                    return;
                }
                match async { self.store.read().await?.user_defined_secrets().await }.await {
                    Ok(hashes) => client_secrets = hashes,
                    Err(error) => tracing::error!("{error}"),
                }
                let (mut events, mut flushes) = (Vec::new(), Vec::new());
                for message in batch {
                    let id = last_event + 1;
                    let event = match message {
                        Message::Flush(done) => {
                            flushes.push(done);
                            continue;
                        }
                        Message::Event(mut event) => {
                            event.id = id;
                            flows.place(
                                &mut event,
                                Ties { agent: id.to_string(), ..Ties::default() },
                            );
                            *event
                        }
                        Message::Exchange(exchange, _share) => {
                            exchange.into_event(id, &mut flows, &client_secrets)
                        }
                    };
                    let json = serde_json::to_string(&event).unwrap_or_default();
                    last_event = id + (bytes_on_disk(&event, &json) / BYTES_PER_ID) as i64;
                    events.push((event, json));
                }
                let changed = flows.take_changed();
                changed.iter().for_each(|open| stops.expect(&open.flow));
                if let Err(error) = write(&self.store, &events, &changed).await {
                    self.dropped.fetch_add(events.len() as u64, Ordering::Relaxed);
                    tracing::error!("Events were lost: {error}");
                }
                flows.forget_oldest();
                for done in flushes {
                    let _ = done.send(());
                }
                due = due.max(Instant::now()) + PACE * events.len() as u32;
                let ahead = due.saturating_duration_since(Instant::now() + BURST);
                if !ahead.is_zero() {
                    stop.run_until_cancelled(tokio::time::sleep(ahead)).await;
                }
            }
        })
    }
}

/// Each event may begin a flow. Its row and indexes repeat the client's id, and SQLite gives a long
/// entry whole pages.
fn bytes_on_disk(event: &Event, json: &str) -> usize {
    let client_id = event.client_id.as_ref().map_or(0, String::len);
    json.len() + 3 * 1024 + 8 * client_id
}

/// The batch is empty only once the writer is stopped and nothing is left.
async fn next_batch(queue: &mut mpsc::Receiver<Message>, stop: &CancellationToken) -> Vec<Message> {
    let mut batch = Vec::new();
    if stop.run_until_cancelled(queue.recv_many(&mut batch, BATCH)).await.is_none() {
        queue.close();
        queue.recv_many(&mut batch, BATCH).await;
    }
    let fill = async {
        while batch.len() < BATCH && !batch.iter().any(|it| matches!(it, Message::Flush(_))) {
            let room = BATCH - batch.len();
            if queue.recv_many(&mut batch, room).await == 0 {
                break;
            }
        }
    };
    // If the time runs out, the batch is written as it is.
    let _ = tokio::time::timeout(LINGER, fill).await;
    batch
}

async fn write(store: &Store, events: &[(Event, String)], flows: &[&OpenFlow]) -> Result<()> {
    let Some((last, _)) = events.last() else { return Ok(()) };
    let mut tx = store.write().await?;
    tx.add_events(events).await?;
    let rows: Vec<_> =
        flows.iter().map(|open| (&open.flow, open.last_event, &open.reasons[..])).collect();
    tx.save_flows(&rows).await?;
    tx.remove_events_through(last.id - KEPT_EVENTS).await?;
    tx.commit().await
}
