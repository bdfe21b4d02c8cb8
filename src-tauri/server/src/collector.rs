//! Removes, on a schedule, whatever has run out.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::client::ClientKind;
use tokio_util::sync::CancellationToken;

use crate::Result;
use crate::app::App;
use crate::oauth::SESSION_LIFE;
use crate::store::Actor;

const EVERY: Duration = Duration::from_mins(1);
const SESSIONS: u32 = 10_000;
const AUDIT_ENTRIES_BY_OTHERS: u32 = 100_000;
/// Small enough that a request never waits long for the writer.
const BATCH: u32 = 200;

pub(crate) async fn run(app: Arc<App>, stop: CancellationToken) {
    let mut last = None;
    loop {
        // The server's clock decides, so a machine that slept catches up as it wakes.
        let (now, period) = (app.clock.now(), EVERY.min(app.policy().settings.dcr_unused_ttl));
        if last.is_none_or(|last| now.since(last) >= period) {
            last = Some(now);
            if let Err(error) = collect(&app, &stop).await {
                tracing::error!("Collection failed: {error}");
            }
        }
        if stop.run_until_cancelled(tokio::time::sleep(Duration::from_secs(1))).await.is_none() {
            return;
        }
    }
}

async fn collect(app: &App, stop: &CancellationToken) -> Result<()> {
    let author = app.author(Actor::Server("collector"));
    let mut tx = app.store.write().await?;
    tx.remove_expired_tokens(author.at).await?;
    tx.remove_unpublished_keys(author.at).await?;
    tx.trim_sessions(author.at - SESSION_LIFE, SESSIONS).await?;
    tx.trim_audit(AUDIT_ENTRIES_BY_OTHERS).await?;
    tx.commit().await?;
    app.registrations.forget_idle_keys();
    app.sign_ins.guesses_by_caller.forget_idle_keys();
    app.sign_ins.guesses_by_user.forget_idle_keys();

    let before = author.at - app.policy().settings.dcr_unused_ttl;
    while !stop.is_cancelled() {
        let mut tx = app.store.write().await?;
        let unused = tx.unused_clients(ClientKind::Dcr, before, BATCH).await?;
        if unused.is_empty() {
            break;
        }
        for record in &unused {
            tx.remove_client(author, "client.collect", record).await?;
        }
        tx.commit().await?;
    }
    Ok(())
}
