//! The one task that redacts a process's exchanges, and stores them or queues them for the leader.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anteroom_store::Result;
use anteroom_store::secret::random_id;
use anteroom_store::tables::Event;
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use super::flows::Ties;
use super::ledger::{Ledger, SUBJECT};
use super::{Message, QUEUE, Recorder, leader};

const BATCH: usize = 256;

/// The writer keeps to 1,000 events a second, after a burst of 5,000, so that requests and not their
/// records get the processor. Beyond that the queue fills, and accepted requests are left out.
const PACE: Duration = Duration::from_millis(1);

const BURST: Duration = Duration::from_secs(5);

/// How long an event waits for others to share its commit, which holds up every other write.
const LINGER: Duration = Duration::from_millis(50);
/// A team's events have to be in the queue before the leader takes those that came after them.
const TEAMS_LINGER: Duration = Duration::from_millis(10);

/// An event with no id yet, and when its request ended.
type Redacted = ((Event, Ties), Instant);

impl Recorder {
    /// The task that writes events. Once stopped, it writes what is queued and ends.
    pub async fn writer(
        self: Arc<Self>,
        stop: CancellationToken,
    ) -> Result<impl Future<Output = ()>> {
        let ledger = Ledger::open(&self.store).await?;
        let (sender, queue) = mpsc::channel(QUEUE);
        self.queue.get_or_init(|| sender);

        Ok(async move {
            let written = CancellationToken::new();
            let write = async {
                self.write_all(queue, ledger, &stop).await;
                written.cancel();
            };
            match self.store.team() {
                Some(team) => {
                    tokio::join!(write, leader::lead(&self.store, team, written.clone())).0
                }
                None => write.await,
            }
        })
    }

    async fn write_all(
        &self,
        mut queue: mpsc::Receiver<Message>,
        mut ledger: Ledger,
        stop: &CancellationToken,
    ) {
        let linger = if self.store.team().is_some() { TEAMS_LINGER } else { LINGER };
        let (mut due, mut client_secrets) = (Instant::now(), HashSet::new());
        loop {
            let batch = ledger.stops.announce_during(next_batch(&mut queue, linger, stop)).await;
            if batch.is_empty() {
                return;
            }
            match async { self.store.read().await?.user_defined_secrets().await }.await {
                Ok(hashes) => client_secrets = hashes,
                Err(error) => tracing::error!("{error}"),
            }
            let (mut events, mut flushes) = (Vec::new(), Vec::new());
            for message in batch {
                match message {
                    Message::Flush(done) => flushes.push(done),
                    Message::Event(event) => {
                        // An agent of its own keeps it out of other flows.
                        let ties = Ties { agent: random_id(), ..Ties::default() };
                        events.push(((*event, ties), Instant::now()));
                    }
                    Message::Exchange(exchange, ended, _share) => {
                        events.push((exchange.into_event(&client_secrets), ended));
                    }
                }
            }
            let count = events.len() as u32;
            if let Err(error) = self.write(events, &mut ledger).await {
                self.dropped.fetch_add(count.into(), Ordering::Relaxed);
                tracing::error!("Events were lost: {error}");
            }
            for done in flushes {
                let _ = done.send(());
            }
            due = due.max(Instant::now()) + PACE * count;
            let ahead = due.saturating_duration_since(Instant::now() + BURST);
            if !ahead.is_zero() {
                stop.run_until_cancelled(tokio::time::sleep(ahead)).await;
            }
        }
    }

    async fn write(&self, events: Vec<Redacted>, ledger: &mut Ledger) -> Result<()> {
        if events.is_empty() {
            return Ok(());
        }
        if let Some(team) = self.store.team() {
            let json = |(event, ended): Redacted| {
                (ended, serde_json::to_string(&event).unwrap_or_default())
            };
            return team.queue_events(events.into_iter().map(json).collect()).await;
        }
        let events: Vec<_> = events.into_iter().map(|(event, _)| ledger.place(event)).collect();
        ledger.write(self.store.write_for(SUBJECT).await?, &events).await
    }
}

/// The batch is empty only once the writer is stopped and nothing is left.
async fn next_batch(
    queue: &mut mpsc::Receiver<Message>,
    linger: Duration,
    stop: &CancellationToken,
) -> Vec<Message> {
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
    let _ = tokio::time::timeout(linger, fill).await;
    batch
}
