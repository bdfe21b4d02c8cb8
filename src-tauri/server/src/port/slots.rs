//! How many connections a listener holds. When it is full, the one that has waited longest for its
//! peer makes room, so that idle connections keep no one out.

use std::collections::BTreeMap;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use hyper::body::{Body, Bytes, Frame, Incoming, SizeHint};
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

const MOST_CONNECTIONS: u64 = 1024;
const ADMIN_CONNECTIONS: u64 = 48;
/// The file descriptors that are reserved for the database, the keychain and the window.
const OTHER_FILES: u64 = 64;
/// A connection's own socket, and those of the look-up or the fetch that its request may need.
const FILES_PER_CONNECTION: u64 = 3;
/// Time for a new connection to send its request.
const GRACE: Duration = Duration::from_millis(100);

type Turn = (Instant, u64);

pub struct Slots {
    free: Arc<Semaphore>,
    waiting: Mutex<BTreeMap<Turn, CancellationToken>>,
    serial: AtomicU64,
}

impl Slots {
    fn new(count: u64) -> Arc<Self> {
        Arc::new(Self {
            free: Semaphore::new(count as usize).into(),
            waiting: Mutex::default(),
            serial: AtomicU64::new(0),
        })
    }

    pub fn for_admin() -> Arc<Self> {
        Self::new(ADMIN_CONNECTIONS)
    }

    /// Makes as many slots as the limit on open files allows, beside the admin listener's.
    pub fn for_oauth() -> Arc<Self> {
        let reserved = ADMIN_CONNECTIONS + OTHER_FILES;
        let files = open_files(reserved + MOST_CONNECTIONS * FILES_PER_CONNECTION);
        Self::new((files.saturating_sub(reserved) / FILES_PER_CONNECTION).max(8))
    }

    pub(super) async fn take(self: &Arc<Self>) -> Arc<Slot> {
        let permit = loop {
            if self.free.available_permits() == 0 {
                self.make_room();
            }
            let free = tokio::time::timeout(GRACE / 4, self.free.clone().acquire_owned());
            if let Ok(Ok(permit)) = free.await {
                break permit;
            }
        };
        let slot = Slot {
            slots: self.clone(),
            turn: Mutex::default(),
            evicted: CancellationToken::new(),
            _permit: permit,
        };
        slot.set_idle();
        Arc::new(slot)
    }

    fn make_room(&self) {
        let mut waiting = self.waiting.lock();
        if let Some(longest) = waiting.first_entry().filter(|it| it.key().0.elapsed() >= GRACE) {
            longest.remove().cancel();
        }
    }
}

/// Held by a connection, and by its request for as long as that runs, even after a hang-up.
pub(super) struct Slot {
    slots: Arc<Slots>,
    turn: Mutex<Option<Turn>>,
    pub evicted: CancellationToken,
    _permit: OwnedSemaphorePermit,
}

impl Slot {
    /// From now on the connection may be closed to make room.
    pub fn set_idle(&self) {
        self.set_busy();
        let turn = (Instant::now(), self.slots.serial.fetch_add(1, Ordering::Relaxed));
        self.slots.waiting.lock().insert(turn, self.evicted.clone());
        *self.turn.lock() = Some(turn);
    }

    pub fn set_busy(&self) {
        if let Some(turn) = self.turn.lock().take() {
            self.slots.waiting.lock().remove(&turn);
        }
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.set_busy();
    }
}

/// Keeps a connection's slot safe until its response has been sent.
pub(super) struct Answering(Arc<Slot>);

impl Answering {
    pub fn begin(slot: Arc<Slot>) -> Self {
        slot.set_busy();
        Self(slot)
    }
}

impl Drop for Answering {
    fn drop(&mut self) {
        self.0.set_idle();
    }
}

/// A request's body. While the server waits for it, the connection counts as idle.
pub(super) struct Receiving {
    body: Incoming,
    slot: Arc<Slot>,
    has_waited: bool,
}

impl Receiving {
    pub fn new(body: Incoming, slot: Arc<Slot>) -> Self {
        Self { body, slot, has_waited: false }
    }
}

impl Body for Receiving {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        let polled = Pin::new(&mut self.body).poll_frame(context);
        // The wait counts from its start, so that a drip of bytes does not keep the slot.
        if polled.is_pending() && !self.has_waited {
            self.has_waited = true;
            self.slot.set_idle();
        }
        polled
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Receiving {
    fn drop(&mut self) {
        if self.has_waited {
            self.slot.set_busy();
        }
    }
}

/// How many of `wanted` files may be open, after raising the soft limit if need be.
#[cfg(unix)]
fn open_files(wanted: u64) -> u64 {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let [soft, hard] = [current, maximum].map(|limit| limit.unwrap_or(wanted).min(wanted));
    let raised = Rlimit { current: Some(hard), maximum };
    if soft < hard && setrlimit(Resource::Nofile, raised).is_ok() { hard } else { soft }
}

#[cfg(not(unix))]
fn open_files(wanted: u64) -> u64 {
    wanted
}
