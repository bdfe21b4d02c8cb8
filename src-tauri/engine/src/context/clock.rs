//! The server's clock.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::time::Timestamp;
use anteroom_store::tables::{Actor, Author};
use parking_lot::Mutex;

/// The one place that reads the time. Tests move it forward instead of waiting.
#[derive(Debug, Clone, Default)]
pub struct Clock {
    ahead: Arc<Mutex<Duration>>,
}

impl Clock {
    #[expect(clippy::disallowed_methods)]
    pub fn now(&self) -> Timestamp {
        Timestamp::from_millis(jiff::Timestamp::now().as_millisecond()) + *self.ahead.lock()
    }

    pub(crate) fn author(&self, actor: Actor) -> Author {
        Author { actor, at: self.now() }
    }

    /// Moves this clock and its clones.
    pub fn advance(&self, span: Duration) {
        *self.ahead.lock() += span;
    }
}
