//! What an operator last saw of a DCR client or a document, so that nothing is approved unseen.

use anteroom_engine::transient::{Held, Transient};
use anteroom_store::Result;
use anteroom_store::secret::Hash;

const REMEMBERED: u32 = 1000;

pub(crate) struct Shown(Held<Hash>);

impl Shown {
    pub fn new(transient: &Transient) -> Self {
        Self(Held::new(transient, "shown", REMEMBERED))
    }

    pub async fn note(&self, id: &str, fingerprint: Hash) -> Result<()> {
        self.0.insert(id, fingerprint, 1).await
    }

    pub async fn forget(&self, id: &str) -> Result<()> {
        self.0.remove(id).await.map(drop)
    }

    /// Also true of what has not been shown.
    pub async fn is_still(&self, id: &str, fingerprint: &Hash) -> Result<bool> {
        Ok(self.0.get(id).await?.is_none_or(|shown| shown == *fingerprint))
    }
}
