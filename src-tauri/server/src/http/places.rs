//! How many connections a listener holds. When it is full, the one that has waited longest for its
//! peer makes room, so that idle connections keep no one out.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

const MOST_CONNECTIONS: u64 = 1024;
const ADMIN_CONNECTIONS: u64 = 48;
/// For the database, the keychain and the window.
const OTHER_FILES: u64 = 64;
/// Its own socket, and those of the look-up or the fetch that its request may need.
const FILES_PER_CONNECTION: u64 = 3;
/// Time for a new connection to send its request.
const GRACE: Duration = Duration::from_millis(100);

type Turn = (Instant, u64);

pub(crate) struct Places {
    free: Arc<Semaphore>,
    waiting: Mutex<BTreeMap<Turn, CancellationToken>>,
    serial: AtomicU64,
}

impl Places {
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

    /// As many as the limit on open files allows, beside the operator's.
    pub fn for_oauth() -> Arc<Self> {
        let reserved = ADMIN_CONNECTIONS + OTHER_FILES;
        let files = open_files(reserved + MOST_CONNECTIONS * FILES_PER_CONNECTION);
        Self::new((files.saturating_sub(reserved) / FILES_PER_CONNECTION).max(8))
    }

    pub(super) async fn take(self: &Arc<Self>) -> Arc<Place> {
        let permit = loop {
            if self.free.available_permits() == 0 {
                self.make_room();
            }
            let free = tokio::time::timeout(GRACE / 4, self.free.clone().acquire_owned());
            if let Ok(Ok(permit)) = free.await {
                break permit;
            }
        };
        let place = Place {
            places: self.clone(),
            turn: Mutex::default(),
            evicted: CancellationToken::new(),
            _permit: permit,
        };
        place.wait_for_peer();
        Arc::new(place)
    }

    fn make_room(&self) {
        let mut waiting = self.waiting.lock();
        if let Some(longest) = waiting.first_entry().filter(|it| it.key().0.elapsed() >= GRACE) {
            longest.remove().cancel();
        }
    }
}

/// Held by a connection, and by its request for as long as that runs, even after a hang-up.
pub(super) struct Place {
    places: Arc<Places>,
    turn: Mutex<Option<Turn>>,
    pub evicted: CancellationToken,
    _permit: OwnedSemaphorePermit,
}

impl Place {
    /// From now on the connection may be closed to make room.
    pub fn wait_for_peer(&self) {
        self.work();
        let turn = (Instant::now(), self.places.serial.fetch_add(1, Ordering::Relaxed));
        self.places.waiting.lock().insert(turn, self.evicted.clone());
        *self.turn.lock() = Some(turn);
    }

    pub fn work(&self) {
        if let Some(turn) = self.turn.lock().take() {
            self.places.waiting.lock().remove(&turn);
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.work();
    }
}

/// Keeps a connection's place safe until its response has been sent.
pub(super) struct Answering(Arc<Place>);

impl Answering {
    pub fn begin(place: Arc<Place>) -> Self {
        place.work();
        Self(place)
    }
}

impl Drop for Answering {
    fn drop(&mut self) {
        self.0.wait_for_peer();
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
