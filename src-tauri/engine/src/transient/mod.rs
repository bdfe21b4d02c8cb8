//! What lasts for minutes and has to be the same at every node: in memory for a single server, and
//! in the database for a team.

mod held;
mod throttle;
mod used;

use std::sync::Arc;

use anteroom_store::Store;
pub use held::Held;
pub use throttle::Throttle;
pub use used::Used;

use crate::context::Clock;

#[derive(Clone)]
pub struct Transient {
    pub(crate) store: Arc<Store>,
    pub(crate) clock: Clock,
}
