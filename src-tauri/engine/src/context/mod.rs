//! What the services know of a request, and how one can end.

mod clock;
mod policies;
mod request_error;

use std::sync::Arc;

use anteroom_core::explain::{Checks, Refusal};
use anteroom_core::policy::Policy;
use anteroom_core::time::Timestamp;
use anteroom_store::tables::{Actor, Author};
pub use clock::Clock;
pub use policies::Policies;
pub use request_error::RequestError;

/// Who is asking, with the time and the policy that hold for the whole request.
#[derive(Clone)]
pub struct Context {
    pub policy: Arc<Policy>,
    pub now: Timestamp,
    /// Whether the caller may be a stranger, and not someone at this machine.
    pub exposed: bool,
    pub actor: Actor,
}

impl Context {
    pub fn author(&self) -> Author {
        Author { actor: self.actor, at: self.now }
    }

    pub fn needs_password(&self) -> bool {
        self.exposed && !self.policy.settings.insecure_open_sign_in
    }

    /// As much of a refusal as this caller may know.
    pub fn disclose(&self, refusal: Refusal) -> Refusal {
        if self.exposed { refusal.for_strangers() } else { refusal }
    }

    /// Withholds the cause from a stranger, but not that the client should come back: told
    /// `invalid_client`, it would throw its credentials away.
    pub(crate) fn keep_retry(&self, refusal: Refusal, checks: &mut Checks) -> Refusal {
        match refusal.retry_after {
            Some(wait) if self.exposed && refusal.private => {
                checks.fail(refusal.clone());
                refusal.for_strangers().retry_after(wait)
            }
            _ => refusal,
        }
    }
}
