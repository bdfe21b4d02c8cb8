//! Every request leaves an event. A request only queues what happened; one task redacts it, finds
//! its flow and writes it.

mod exchange;
mod flows;
mod known_secrets;
mod leader;
mod ledger;
mod redact;
mod secrets;
mod stops;
mod trace;
mod writer;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use anteroom_core::explain::Verdict;
use anteroom_core::limits;
use anteroom_store::Store;
use anteroom_store::tables::Event;
use bytes::Bytes;
pub use exchange::RawExchange;
pub use redact::{declared, redacted, response_record};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};
pub use trace::Trace;

const QUEUE: usize = 1024;
const QUEUE_BYTES: usize = 32 * 1024 * 1024;
/// The last places in the queue are for refusals, which are what an operator comes to see.
const RESERVED_FOR_REFUSALS: usize = 256;

enum Message {
    /// With when it ended, and its share of [`QUEUE_BYTES`].
    Exchange(Box<RawExchange>, Instant, OwnedSemaphorePermit),
    Event(Box<Event>),
    Flush(oneshot::Sender<()>),
}

/// It drops what it is given until [`Recorder::writer`] has been called.
pub struct Recorder {
    store: Arc<Store>,
    room: Arc<Semaphore>,
    queue: OnceLock<mpsc::Sender<Message>>,
    dropped: AtomicU64,
}

impl Recorder {
    pub(crate) fn new(store: Arc<Store>) -> Self {
        let room = Semaphore::new(QUEUE_BYTES).into();
        Self { store, room, queue: OnceLock::new(), dropped: AtomicU64::new(0) }
    }

    /// Whether a request with this trace is to be recorded. Under load, only refusals are.
    pub fn admits(&self, trace: &Trace) -> bool {
        let Some(queue) = self.queue.get().filter(|_| !trace.unrecorded) else { return false };
        let has_room =
            queue.capacity() > RESERVED_FOR_REFUSALS || trace.checks.worst() == Verdict::Failed;
        if !has_room {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
        has_room
    }

    pub fn record(&self, mut exchange: RawExchange) {
        // A gateway's large bodies would take many times their size to redact. The response goes too,
        // since it may repeat a secret from there.
        if exchange.request.body().len() > limits::BODY_BYTES {
            *exchange.request.body_mut() = Bytes::new();
            *exchange.response.body_mut() = Bytes::new();
        }
        if let Ok(share) = self.room.clone().try_acquire_many_owned(exchange.bytes() as u32) {
            self.offer(Message::Exchange(Box::new(exchange), Instant::now(), share));
        } else {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// Records what is not a request to this server. It gets an id and a flow of its own.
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
            // This fails only if the writer has stopped.
            let _ = flushed.await;
        }
        if let Some(team) = self.store.team() {
            leader::wait_for_leader(team).await;
        }
    }

    pub fn dropped(&self) -> u64 {
        self.dropped.load(Ordering::Relaxed)
    }
}

fn header<'a>(request: &'a http::Request<Bytes>, name: &str) -> Option<&'a str> {
    request.headers().get(name)?.to_str().ok()
}
