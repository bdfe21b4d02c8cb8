//! Pinning a document, and approving its later versions.

use anteroom_core::cimd::diff::{self, MemberChange};
use anteroom_core::cimd::document;
use anteroom_core::cimd::pin::{self, Widening};
use anteroom_core::client::{Client, Metadata};
use anteroom_core::explain::Checks;
use anteroom_core::policy::Policy;
use anteroom_core::time::Timestamp;
use anteroom_store::db::{Db, Tx};
use anteroom_store::secret::Hash;
use anteroom_store::tables::{AuditAction, Frontend, PinRecord, Snapshot};
use anteroom_store::{Error, ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::Operator;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Pin {
    pub url: String,
    /// The SHA-256 of the approved version.
    pub version: String,
    pub approved_at: Timestamp,
    /// The latest version, if it allows more than the approved one.
    pub waiting: Option<WaitingVersion>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct WaitingVersion {
    pub version: String,
    pub held: Vec<Widening>,
    /// All that differs from the approved version.
    pub changes: Vec<MemberChange>,
}

/// A version that cannot be used cannot be approved either.
pub(crate) fn judge(body: &str, policy: &Policy) -> Result<Client> {
    let mut checks = Checks::default();
    let client = document::judge_unpublished(body.as_bytes(), policy, &mut checks);
    client.map_err(|_| Error::judged(checks))
}

fn not_pinned(url: &str) -> Error {
    ErrorCode::NotFound.with(format!("{url} is not pinned. Pin it with: anteroom snapshot pin URL"))
}

impl Operator {
    pub async fn list_pins(&self) -> Result<Vec<Pin>> {
        let pins = self.pins().await?;
        // The window asks again by itself, whether anyone looks or not, and approves by version.
        if self.frontend == Frontend::Window {
            return Ok(pins);
        }
        for pin in &pins {
            if let Some(waiting) = &pin.waiting {
                self.shown.note(&pin.url, Hash::of(&waiting.version)).await?;
            }
        }
        Ok(pins)
    }

    /// The same, where no one gets to see the versions.
    pub(crate) async fn pins(&self) -> Result<Vec<Pin>> {
        let (mut db, mut pins) = (self.store.read().await?, Vec::new());
        for record in db.pins().await? {
            pins.push(self.describe_pin(&mut db, record).await?);
        }
        Ok(pins)
    }

    async fn describe_pin(&self, db: &mut Db, record: PinRecord) -> Result<Pin> {
        let PinRecord { url, body, metadata, approved_at } = record;
        let policy = self.policies.current();
        let latest = db.latest_accepted(&url).await?;
        let waiting = latest.and_then(|latest| {
            let held =
                pin::hold(&mut judge(&latest.body, &policy).ok()?, &metadata, &policy.settings);
            let changes = diff::between(body.as_bytes(), latest.body.as_bytes());
            (!held.is_empty()).then_some(WaitingVersion { version: latest.sha256, held, changes })
        });
        Ok(Pin { url, version: Hash::hex_of(&body), approved_at, waiting })
    }

    pub async fn pin_document(&self, url: String) -> Result<Pin> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        // Pinning again must not approve what waits.
        let record = match tx.pin(&url).await? {
            Some(record) => record,
            None => {
                let latest = tx.latest_accepted(&url).await?;
                let latest = latest.ok_or_else(|| {
                    ErrorCode::NotFound.with(format!(
                        "No version of {url} has been accepted yet. Fetch it with: anteroom snapshot refresh URL"
                    ))
                })?;
                let record = self.pin_record(latest.body, &self.policies.current())?;
                tx.store_pin(self.author(), &url, Some(&record)).await?;
                record
            }
        };
        let pin = self.describe_pin(&mut tx, record).await?;
        tx.commit().await.map(|()| pin)
    }

    pub async fn unpin_document(&self, url: String) -> Result<()> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        tx.pin(&url).await?.ok_or_else(|| not_pinned(&url))?;
        self.store_pin(&mut tx, &url, None).await?;
        tx.commit().await
    }

    pub async fn approve_document(&self, url: String, version: Option<String>) -> Result<Pin> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let new = self.approve(&mut tx, &url, version.as_deref()).await?;
        let pin = self.describe_pin(&mut tx, new).await?;
        tx.commit().await.map(|()| pin)
    }

    pub(crate) async fn approve(
        &self,
        tx: &mut Tx,
        url: &str,
        version: Option<&str>,
    ) -> Result<PinRecord> {
        let (old, new) = self.approval(tx, url, version).await?;
        if new.body != old.body {
            self.store_pin(tx, url, Some(&new)).await?;
        }
        Ok(new)
    }

    /// The pin as it is, and as approving `version` leaves it. `None` means the latest.
    pub(crate) async fn approval(
        &self,
        db: &mut Db,
        url: &str,
        version: Option<&str>,
    ) -> Result<(PinRecord, PinRecord)> {
        let old = db.pin(url).await?.ok_or_else(|| not_pinned(url))?;
        if version == Some(&Hash::hex_of(&old.body)) {
            return Ok((old.clone(), old));
        }
        let mut versions =
            db.snapshots(url).await?.into_iter().filter(|it| it.accepted).enumerate();
        let found = versions.find(|(_, it)| version.is_none_or(|version| version == it.sha256));
        let (age, snapshot) = found.ok_or_else(|| {
            ErrorCode::NotFound.with(format!(
                "No such version of {url} has been accepted. `anteroom snapshot pins` shows the one that waits."
            ))
        })?;
        if version.is_none() {
            self.check_shown(&snapshot).await?;
        }
        // An old button must not undo a later approval.
        if age > 0 && snapshot.last_seen <= old.approved_at {
            let message = "A later version of the document has been approved since.";
            return Err(ErrorCode::Conflict.with(message));
        }
        Ok((old, self.pin_record(snapshot.body, &self.policies.current())?))
    }

    pub(crate) fn pin_record(&self, body: String, policy: &Policy) -> Result<PinRecord> {
        let Client { id, metadata, .. } = judge(&body, policy)?;
        Ok(PinRecord { url: id, body, metadata, approved_at: self.clock.now() })
    }

    /// The client's row follows at once, so that its page shows what it may now do.
    pub(crate) async fn store_pin(
        &self,
        tx: &mut Tx,
        url: &str,
        new: Option<&PinRecord>,
    ) -> Result<()> {
        tx.store_pin(self.author(), url, new).await?;
        let policy = self.policies.current();
        let latest = tx.latest_accepted(url).await?;
        let Some(mut client) = latest.and_then(|it| judge(&it.body, &policy).ok()) else {
            return Ok(());
        };
        if let Some(new) = new
            && pin::hold(&mut client, &new.metadata, &policy.settings).is_empty()
        {
            tx.acknowledge_snapshots(url).await?;
        }
        let Some(mut record) = tx.client(url).await? else { return Ok(()) };
        let verified_publisher = record.client.metadata.verified_publisher.clone();
        let metadata = Metadata { verified_publisher, ..client.metadata };
        if metadata == record.client.metadata {
            return Ok(());
        }
        record.client.metadata = metadata;
        tx.save_client(self.author(), AuditAction::ClientUpdate, &record).await
    }

    /// A document may change between an operator's look at it and the approval.
    async fn check_shown(&self, latest: &Snapshot) -> Result<()> {
        if self.shown.is_still(&latest.url, &Hash::of(&latest.sha256)).await? {
            return Ok(());
        }
        Err(ErrorCode::Conflict.with(
            "The document has changed since it was last shown. Look at it again first: anteroom snapshot pins",
        ))
    }
}
