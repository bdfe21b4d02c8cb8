//! Every request leaves an event. A request only queues what happened; one task redacts it, finds
//! its flow and writes it.

mod flows;
mod redact;
pub(crate) mod report;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, Reason, Verdict};
use anteroom_core::{limits, text};
use axum::body::{Body, Bytes, HttpBody};
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use flows::Flows;
pub(crate) use redact::{json as redacted, response as response_record};
use tokio::sync::{mpsc, oneshot};
use tokio_util::sync::CancellationToken;

use crate::Result;
use crate::app::App;
use crate::http::Call;
use crate::types::{ClientKind, Endpoint, Event, Outcome};

const KEPT_EVENTS: i64 = 100_000;
/// An event uses up one more id for each so many bytes, which bounds the size of what is kept.
const BYTES_PER_ID: usize = 8 * 1024;
const QUEUE: usize = 1024;
/// The last places in the queue are for refusals, which are what an operator comes to see.
const RESERVED_FOR_REFUSALS: usize = 256;
const BATCH: usize = 256;
/// The writer keeps to 1,000 events a second, after a burst of 5,000, so that requests and not their
/// records get the processor. Beyond that the queue fills, and accepted requests are left out.
const PACE: Duration = Duration::from_millis(1);
const BURST: Duration = Duration::from_secs(5);
/// How long an event waits for others to share its commit, which holds up every other write.
const LINGER: Duration = Duration::from_millis(50);

/// What an endpoint found out, beside its response.
#[derive(Default)]
pub(crate) struct Trace {
    pub checks: Checks,
    /// What was done, for a request that was not refused.
    pub summary: String,
    pub user: Option<String>,
    /// Ties the request to the others of its grant.
    pub grant_id: Option<String>,
    /// For what is neither OAuth nor MCP, such as a stylesheet.
    pub unrecorded: bool,
    client_id: Option<String>,
    client_name: Option<String>,
    client_kind: Option<ClientKind>,
    local: bool,
}

impl Trace {
    /// The request names this client, which may not exist.
    pub fn names(&mut self, client_id: &str) {
        self.client_id = Some(text::visible(&text::clip(client_id, limits::URL_BYTES)));
    }

    pub fn client_id(&self) -> Option<&str> {
        self.client_id.as_deref()
    }

    /// Known from the id alone, even if the document is then refused.
    pub fn is_cimd(&mut self) {
        self.client_kind = Some(ClientKind::Cimd);
    }

    pub fn is_from(&mut self, client: &Client) {
        self.client_id = Some(client.id.clone());
        self.client_name = Some(client.name().into());
        self.client_kind = Some(client.kind);
        self.local = client.local;
    }
}

struct Exchange {
    endpoint: Endpoint,
    call: Call,
    trace: Trace,
    took: Duration,
    status: StatusCode,
    headers: HeaderMap,
    json: Bytes,
}

enum Message {
    Exchange(Box<Exchange>),
    Event(Box<Event>),
    Flush(oneshot::Sender<()>),
}

/// Drops what it is given until its [`writer`] runs.
#[derive(Default)]
pub(crate) struct Recorder {
    queue: std::sync::OnceLock<mpsc::Sender<Message>>,
    dropped: AtomicU64,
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

        // A full queue of a gateway's largest bodies would be gigabytes.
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
        self.offer(Message::Exchange(Box::new(exchange)));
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
        let mut due = Instant::now();
        loop {
            let batch = next_batch(&mut queue, &stop).await;
            if batch.is_empty() {
                return;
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
                    Message::Exchange(exchange) => exchange.into_event(id, &mut flows),
                };
                let json = redact::mask(&serde_json::to_string(&event).unwrap_or_default());
                last_event = id + (json.len() / BYTES_PER_ID) as i64;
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

impl Exchange {
    fn into_event(self, id: i64, flows: &mut Flows) -> Event {
        let Self { call, trace, .. } = self;
        let (outcome, reason, summary) = match trace.checks.outcome() {
            Err(refusal)
                if refusal.reason == Reason::TokenMissing && self.endpoint == Endpoint::Mcp =>
            {
                (Outcome::Challenged, Some(refusal.reason), "Asked the client to sign in".into())
            }
            Err(refusal) => (Outcome::Refused, Some(refusal.reason), refusal.description.clone()),
            Ok(()) if trace.checks.worst() == Verdict::Warned => {
                (Outcome::Warned, None, trace.summary)
            }
            Ok(()) => (Outcome::Accepted, None, trace.summary),
        };
        let mut event = Event {
            id,
            flow_id: 0,
            at: call.now,
            endpoint: self.endpoint,
            outcome,
            reason,
            summary: text::visible(&text::clip(&redact::mask(&summary), 300)),
            // A client that swaps its id and its secret must not name a flow after the secret.
            client_id: trace
                .client_id
                .map(|id| if trace.client_kind.is_some() { id } else { redact::mask(&id) }),
            client_name: trace.client_name,
            client_kind: trace.client_kind,
            local: trace.local,
            user: trace.user,
            address: call.address.to_string(),
            micros: u64::try_from(self.took.as_micros()).unwrap_or(u64::MAX),
            checks: trace.checks,
            request: redact::request(&call),
            response: redact::response(self.status, &self.headers, &self.json),
        };
        let agent = text::clip(call.header("user-agent").unwrap_or_default(), 200);
        flows.place(&mut event, trace.grant_id, agent);
        event
    }
}
