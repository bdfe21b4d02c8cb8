//! Removes, on a schedule, whatever has run out.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::client::ClientKind;
use anteroom_core::time::Timestamp;
use anteroom_store::postgres::Team;
use anteroom_store::tables::{Actor, AuditAction, Author};
use anteroom_store::{Result, Store};
use tokio_util::sync::CancellationToken;

use crate::context::{Clock, Policies};
use crate::users::SESSION_LIFE;

const EVERY: Duration = Duration::from_mins(1);
const SESSIONS: u32 = 10_000;
const AUDIT_ENTRIES_BY_OTHERS: u32 = 100_000;
/// Small enough that a request never waits long for the writer.
const BATCH: u32 = 200;

pub async fn collect_garbage(
    store: Arc<Store>,
    policies: Arc<Policies>,
    clock: Clock,
    stop: CancellationToken,
) {
    let mut last = None;
    loop {
        // The server's clock decides, so a machine that slept catches up as it wakes.
        let (now, unused_ttl) = (clock.now(), policies.current().settings.dcr_unused_ttl);
        let is_its_job = store.team().is_none_or(Team::leads);
        if is_its_job && last.is_none_or(|last| now.since(last) >= EVERY.min(unused_ttl)) {
            last = Some(now);
            if let Err(error) = collect(&store, now, unused_ttl, &stop).await {
                tracing::error!("Collection failed: {error}");
            }
        }
        if stop.run_until_cancelled(tokio::time::sleep(Duration::from_secs(1))).await.is_none() {
            return;
        }
    }
}

async fn collect(
    store: &Store,
    now: Timestamp,
    unused_ttl: Duration,
    stop: &CancellationToken,
) -> Result<()> {
    let author = Author { actor: Actor::Server("collector"), at: now };
    if let Some(team) = store.team() {
        team.remove_expired(now).await?;
    }
    let mut tx = store.write().await?;
    tx.remove_expired_tokens(now).await?;
    tx.remove_unpublished_keys(now).await?;
    tx.trim_sessions(now - SESSION_LIFE, SESSIONS).await?;
    tx.trim_audit(AUDIT_ENTRIES_BY_OTHERS).await?;
    tx.commit().await?;

    let before = now - unused_ttl;
    while !stop.is_cancelled() {
        let mut tx = store.write().await?;
        let unused = tx.unused_clients(ClientKind::Dcr, before, BATCH).await?;
        if unused.is_empty() {
            break;
        }
        for record in &unused {
            tx.remove_client(author, AuditAction::ClientCollect, record).await?;
        }
        tx.commit().await?;
    }
    Ok(())
}
