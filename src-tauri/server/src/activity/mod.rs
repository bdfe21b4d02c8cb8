//! Every request leaves an event. A request only queues what happened; one task redacts it, finds
//! its flow and writes it.

mod exchange;
mod flows;
mod redact;
pub(crate) mod report;
mod secrets;

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anteroom_core::explain::Verdict;
use anteroom_core::limits;
use axum::body::{Body, Bytes, HttpBody};
use axum::http::header::CONTENT_TYPE;

use axum::response::Response;
use exchange::Exchange;
pub(crate) use exchange::Trace;
use flows::Flows;
pub(crate) use redact::{declared, response_record};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};
use tokio_util::sync::CancellationToken;

use crate::Result;
use crate::app::App;
use crate::http::Call;
use crate::types::{Endpoint, Event};

const KEPT_EVENTS: i64 = 100_000;
/// An event uses up one more id for each so many bytes, which bounds the size of what is kept.
const BYTES_PER_ID: usize = 8 * 1024;
const QUEUE: usize = 1024;
const QUEUE_BYTES: usize = 32 * 1024 * 1024;
/// The last places in the queue are for refusals, which are what an operator comes to see.
const RESERVED_FOR_REFUSALS: usize = 256;
const BATCH: usize = 256;
/// The writer keeps to 1,000 events a second, after a burst of 5,000, so that requests and not their
/// records get the processor. Beyond that the queue fills, and accepted requests are left out.
const PACE: Duration = Duration::from_millis(1);
const BURST: Duration = Duration::from_secs(5);
/// How long an event waits for others to share its commit, which holds up every other write.
const LINGER: Duration = Duration::from_millis(50);

enum Message {
    /// With its share of [`QUEUE_BYTES`].
    Exchange(Box<Exchange>, OwnedSemaphorePermit),
    Event(Box<Event>),
    Flush(oneshot::Sender<()>),
}

/// Drops what it is given until its [`writer`] runs.
pub(crate) struct Recorder {
    room: Arc<Semaphore>,
    queue: std::sync::OnceLock<mpsc::Sender<Message>>,
    dropped: AtomicU64,
}

impl Default for Recorder {
    fn default() -> Self {
        Self {
            room: Semaphore::new(QUEUE_BYTES).into(),
            queue: Default::default(),
            dropped: AtomicU64::new(0),
        }
    }
}

impl Recorder {
    pub async fn record(
        &self,
        endpoint: Endpoint,
        mut call: Call,
        trace: Trace,
        response: Response,
    ) -> Response {
        let Some(queue) = self.queue.get().filter(|_| !trace.unrecorded) else { return response };
        if queue.capacity() <= RESERVED_FOR_REFUSALS && trace.checks.worst() != Verdict::Failed {
            self.dropped.fetch_add(1, Ordering::Relaxed);
            return response;
        }

        // The connection's place is among them, and is not to be held while the event waits.
        call.head.extensions.clear();
        // A gateway's large bodies would take many times their size to redact.
        if call.body.len() > limits::BODY_BYTES {
            call.body = Bytes::new();
        }
        let (head, mut body) = response.into_parts();
        let is_json = head
            .headers
            .get(CONTENT_TYPE)
            .is_some_and(|t| t.as_bytes().starts_with(b"application/json"));
        let mut json = Bytes::new();
        // A body of known size is in memory already; a stream must not be waited for.
        if is_json && body.size_hint().exact().is_some() {
            json = axum::body::to_bytes(body, usize::MAX).await.unwrap_or_default();
            body = Body::from(json.clone());
        }
        let (took, status, headers) = (call.began.elapsed(), head.status, head.headers.clone());
        let exchange = Exchange { endpoint, call, trace, took, status, headers, json };
        match self.room.clone().try_acquire_many_owned(exchange.bytes() as u32) {
            Ok(share) => self.offer(Message::Exchange(Box::new(exchange), share)),
            Err(_) => _ = self.dropped.fetch_add(1, Ordering::Relaxed),
        }
        Response::from_parts(head, body)
    }

    /// For what is not a request to this server. It gets an id and a flow of its own.
    pub fn add(&self, event: Event) {
        self.offer(Message::Event(Box::new(event)));
    }

    fn offer(&self, message: Message) {
        if self.queue.get().is_some_and(|queue| queue.try_send(message).is_err()) {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// Waits until every event so far can be read.
    pub async fn flush(&self) {
        let (done, flushed) = oneshot::channel();
        if let Some(queue) = self.queue.get()
            && queue.send(Message::Flush(done)).await.is_ok()
        {
            let _or_the_writer_has_stopped = flushed.await;
        }
    }

    pub fn dropped(&self) -> u64 {
        self.dropped.load(Ordering::Relaxed)
    }
}

/// The task that writes events. Once stopped, it writes what is queued and ends.
pub(crate) async fn writer(
    app: Arc<App>,
    stop: CancellationToken,
) -> Result<impl Future<Output = ()>> {
    let (mut last_event, last_flow) = app.store.read().await?.last_activity_ids().await?;
    let mut flows = Flows::after(last_flow);
    let (sender, mut queue) = mpsc::channel(QUEUE);
    app.activity.queue.get_or_init(|| sender);

    Ok(async move {
        let (mut due, mut client_secrets) = (Instant::now(), HashSet::new());
        loop {
            let batch = next_batch(&mut queue, &stop).await;
            if batch.is_empty() {
                return;
            }
            match async { app.store.read().await?.user_defined_secrets().await }.await {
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
                        flows.place(&mut event, None, id.to_string());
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
            if let Err(error) = write(&app, &events, &flows).await {
                app.activity.dropped.fetch_add(events.len() as u64, Ordering::Relaxed);
                tracing::error!("Events were lost: {error}");
            }
            flows.forget_oldest();
            flushes.into_iter().for_each(|done| done.send(()).unwrap_or_default());
            due = due.max(Instant::now()) + PACE * events.len() as u32;
            let ahead = due.saturating_duration_since(Instant::now() + BURST);
            if !ahead.is_zero() {
                stop.run_until_cancelled(tokio::time::sleep(ahead)).await;
            }
        }
    })
}

/// Each event may begin a flow. Its row and indexes repeat the client's id, and SQLite gives a long
/// entry whole pages.
fn bytes_on_disk(event: &Event, json: &str) -> usize {
    let client_id = event.client_id.as_ref().map_or(0, String::len);
    json.len() + 3 * 1024 + 8 * client_id
}

/// Empty only once the writer is stopped and nothing is left.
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
    let _or_it_goes_as_it_is = tokio::time::timeout(LINGER, fill).await;
    batch
}

async fn write(app: &App, events: &[(Event, String)], flows: &Flows) -> Result<()> {
    let Some((last, _)) = events.last() else { return Ok(()) };
    let mut tx = app.store.write().await?;
    tx.add_events(events).await?;
    let touched: BTreeSet<_> = events.iter().map(|(event, _)| event.flow_id).collect();
    let touched = touched.into_iter().filter_map(|id| flows.get(id));
    let rows: Vec<_> =
        touched.map(|open| (&open.flow, open.last_event, &open.reasons[..])).collect();
    tx.save_flows(&rows).await?;
    tx.remove_events_through(last.id - KEPT_EVENTS).await?;
    tx.commit().await
}
