//! `activity` and `audit`.

use std::time::Duration;

use anteroom_core::explain::Verdict;
use anteroom_server::admin::Admin;
use anteroom_server::types::{AuditEntry, AuditQuery, Event, EventQuery, ExportFormat, Outcome};
use anteroom_server::{ErrorCode, Result};
use clap::Args;
use serde_json::Value;

use crate::Target;
use crate::output::{self, Output, line, time};

#[derive(Args)]
pub struct Activity {
    /// Go on printing as requests come
    #[arg(long, short)]
    follow: bool,
    /// Only this client's flows
    #[arg(long, value_name = "ID")]
    client: Option<String>,
    /// Only the requests that were refused
    #[arg(long)]
    refused: bool,
    /// Only events with a greater id, which --json shows
    #[arg(long, value_name = "ID")]
    after: Option<i64>,
    /// How many of the latest events to begin with
    #[arg(long, default_value_t = 1000, value_name = "N")]
    limit: u32,
    /// Print every check, not only the failed ones
    #[arg(long, short)]
    verbose: bool,
}

impl Activity {
    pub async fn run(self, target: &Target, out: Output) -> Result<()> {
        // With `--limit 0`, one event is still read, to learn where following begins.
        let (limit, mut is_shown) = (Some(self.limit.max(1)), self.limit > 0);
        let mut query =
            EventQuery { client_id: self.client, after: self.after, limit, ..Default::default() };
        let mut kept_open = None;
        loop {
            // A folder is opened for each poll, so that following never locks a server out.
            let admin = match kept_open.take() {
                Some(admin) => admin,
                None => target.open().await?,
            };
            let events = if self.refused {
                admin.list_refusals(query.clone()).await
            } else {
                admin.list_events(query.clone()).await
            };
            let pause = Duration::from_millis(if admin.is_remote() { 200 } else { 1000 });
            match target {
                Target::Team(_) if self.follow => kept_open = Some(admin),
                _ => admin.close().await,
            }

            match events {
                Err(stopping) if self.follow && stopping.code == ErrorCode::Unavailable => {}
                events => {
                    for event in events? {
                        if is_shown {
                            out.show(&event, |event| print_event(event, self.verbose));
                        }
                        query.after = Some(event.id);
                    }
                }
            }
            if !self.follow {
                return Ok(());
            }
            query.limit = None;
            is_shown = true;
            tokio::time::sleep(pause).await;
        }
    }
}

fn print_event(event: &Event, verbose: bool) {
    let Event { outcome, request, response, summary, .. } = event;
    let client =
        event.client_name.as_ref().or(event.client_id.as_ref()).map(|name| format!("{name}: "));
    line(format!(
        "{}  {outcome:<10} {} {} {}  {}{summary}",
        time(event.at),
        response.status,
        request.method,
        request.path,
        client.unwrap_or_default()
    ));
    if verbose {
        output::checks(&event.checks);
    } else if *outcome == Outcome::Refused {
        for text in output::checks_of(&event.checks, Verdict::Failed) {
            line(format!("  {text}"));
        }
    } else {
        for warning in event.checks.with(Verdict::Warned) {
            line(format!("  warned  {}", warning.description));
        }
    }
}

#[derive(Args)]
pub struct Audit {
    /// Part of the actor, action or subject
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

impl Audit {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        let query = AuditQuery { search: self.search, ..Default::default() };
        if self.csv {
            return admin.export_audit(query, ExportFormat::Csv).await.map(|csv| output::raw(&csv));
        }
        for entry in admin.list_audit(query).await?.rows.iter().rev() {
            out.show(entry, print_entry);
        }
        Ok(())
    }
}

fn print_entry(AuditEntry { at, actor, action, subject, before, after, .. }: &AuditEntry) {
    line(format!("{}  {action:<16} {subject}  by {actor}", time(*at)));
    match (before, after) {
        (Value::Object(old), Value::Object(new)) => {
            let names = old.keys().chain(new.keys().filter(|name| !old.contains_key(*name)));
            for name in names.filter(|&name| before[name] != after[name]) {
                line(format!("    {name}: {} -> {}", before[name], after[name]));
            }
        }
        (Value::String(_), _) | (_, Value::String(_)) => line(format!("    {before} -> {after}")),
        _ => {}
    }
}
