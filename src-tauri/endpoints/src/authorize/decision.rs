//! The one answer that a pushed request or a device can get, from however many browsers and nodes.

use std::time::Duration;

use anteroom_core::time::Timestamp;
use anteroom_store::Result;
use anteroom_store::db::{Db, Tx};
use anteroom_store::secret::{GrantId, Hash};

/// Longer than a request can wait, and a sign-in that began with it.
const KEPT: Duration = Duration::from_hours(1);

#[derive(Clone, Copy, PartialEq)]
pub enum Decision {
    Allowed,
    Denied,
}

fn mark(what: &str, request: &GrantId) -> Hash {
    Hash::of(format!("{what} {request}"))
}

impl Decision {
    pub async fn on(db: &mut Db, request: &GrantId) -> Result<Option<Self>> {
        if !db.is_spent(&mark("decided", request)).await? {
            return Ok(None);
        }
        let is_denied = db.is_spent(&mark("denied", request)).await?;
        Ok(Some(if is_denied { Self::Denied } else { Self::Allowed }))
    }

    /// Returns false if the request has been decided before.
    pub async fn record(self, tx: &mut Tx, request: &GrantId, now: Timestamp) -> Result<bool> {
        let is_first = tx.spend(&mark("decided", request), now + KEPT).await?;
        if is_first && self == Self::Denied {
            tx.spend(&mark("denied", request), now + KEPT).await?;
        }
        Ok(is_first)
    }
}
