//! Tells the operator what happened while the window was not in front. The text is fixed, since a
//! desktop may read markup in it and a client chooses its own name.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use anteroom_core::explain::Reason;
use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{Event, EventQuery};
use tauri::{AppHandle, Manager};
use tauri_plugin_notification::NotificationExt;

use crate::host::Host;
use crate::preferences::Preferences;
use crate::window;

const POLL: Duration = Duration::from_secs(1);
/// A stranger can cause any of these, so each kind comes at most this often.
const PAUSE: Duration = Duration::from_secs(30);

/// What there was at the last look.
struct Seen {
    last_event: i64,
    pending_clients: u64,
    /// Each URL, with the version that awaits approval if it is pinned.
    changed_documents: HashSet<(String, Option<String>)>,
}

/// Returns what there is now, and a title and a text for each thing that is new since `before`.
async fn look(admin: &Admin, before: Option<&Seen>) -> Result<(Seen, Vec<(&'static str, String)>)> {
    let query =
        EventQuery { after: before.map(|it| it.last_event), limit: Some(50), ..Default::default() };
    let refusals = admin.list_refusals(query).await?;
    let changed = admin
        .list_documents()
        .await?
        .into_iter()
        .filter(|row| row.changed)
        .map(|row| (row.url, None));
    let held = admin
        .list_pins()
        .await?
        .into_iter()
        .filter_map(|pin| Some((pin.url, Some(pin.waiting?.version))));
    let now = Seen {
        last_event: refusals.last().map(|it| it.id).or(before.map(|it| it.last_event)).unwrap_or(0),
        pending_clients: admin.status().await?.clients.pending,
        changed_documents: changed.chain(held).collect(),
    };
    let Some(before) = before else { return Ok((now, Vec::new())) };

    let mut news = Vec::new();
    if let Some(reason) = refusals.iter().rev().find_map(unexpected_reason) {
        news.push(("A request was refused", format!("{reason}. Activity says why.")));
    }
    if now.pending_clients > before.pending_clients {
        news.push(("A client awaits approval", "Review it under Clients.".into()));
    }
    if !now.changed_documents.is_subset(&before.changed_documents) {
        news.push(("A client's document changed", "See the change under Documents.".into()));
    }
    Ok((now, news))
}

/// Every healthy client guesses at addresses, steps up and outlives a token. Faults are on purpose.
fn unexpected_reason(refusal: &Event) -> Option<Reason> {
    use Reason::*;
    let usual = [RequestNoRoute, TokenInsufficientScope, TokenExpired, FaultInjected, FaultAbsent];
    refusal.reason.filter(|reason| !usual.contains(reason))
}

/// It runs for as long as the program does.
pub async fn watch(app: AppHandle) {
    let (mut seen, mut last_shown) = (None, HashMap::new());
    loop {
        let looked = match app.state::<Host>().admin().await {
            Ok(admin) if app.state::<Preferences>().background().notifies => {
                look(&admin, seen.as_ref()).await.ok()
            }
            _ => None,
        };
        let news;
        (seen, news) = looked.unzip();
        for (title, text) in news.unwrap_or_default() {
            let is_due = last_shown.get(title).is_none_or(|at: &Instant| at.elapsed() > PAUSE);
            if is_due && !window::is_in_front(&app) {
                last_shown.insert(title, Instant::now());
                if let Err(cause) = app.notification().builder().title(title).body(text).show() {
                    tracing::warn!("A notification could not be shown: {cause}");
                }
            }
        }
        tokio::time::sleep(POLL).await;
    }
}
