//! `document`, `snapshot` and `check`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anteroom_core::cimd::diff::MemberChange;
use anteroom_server::admin::Admin;
use anteroom_server::types::{Inspection, Pin, SnapshotDiff, Subject};
use anteroom_server::{ErrorCode, Result};
use clap::Subcommand;

use crate::input;
use crate::output::{self, Output, facts, line, time};

#[derive(Subcommand)]
pub enum Document {
    /// Let a file stand in for the URL that is its client_id, or replace the one that does
    Add { file: PathBuf },
    /// List the local documents
    List,
    /// Remove a local document, ending its client's grants
    Remove { url: String },
}

impl Document {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::Add { file } => {
                let Inspection { client, checks, .. } =
                    admin.save_local_document(input::text(&file)?).await?;
                output::warnings(&checks);
                out.show(&client, |client| {
                    if let Some(client) = client {
                        line(format!("Added a local document for {}", client.id));
                    }
                });
            }
            Self::List => {
                out.table(&admin.list_local_documents().await?, ["URL", "UPDATED"], |document| {
                    [document.client_id.clone(), time(document.updated_at)]
                })
            }
            Self::Remove { url } => {
                admin.remove_local_document(url.clone()).await?;
                out.done(format!("Removed the local document for {url}"));
            }
        }
        Ok(())
    }
}

#[derive(Subcommand)]
pub enum Snapshot {
    /// List a URL's versions, newest first; or, without a URL, every URL that has some
    List { url: Option<String> },
    /// Show one version with its headers and checks
    Show {
        url: String,
        /// [default: the latest]
        id: Option<i64>,
    },
    /// Show what changed between two versions, member by member
    Diff {
        url: String,
        /// [default: the version before]
        #[arg(long, value_name = "ID")]
        from: Option<i64>,
        /// [default: the latest]
        #[arg(long, value_name = "ID")]
        to: Option<i64>,
    },
    /// Fetch the document now
    Refresh { url: String },
    /// Drop the cached copy, so that the next request fetches
    Evict { url: String },
    /// Mark a document's security-relevant changes as seen
    Acknowledge { url: String },
    /// Approve a document as it was last seen, and hold back whatever later versions add
    Pin { url: String },
    /// Let a document's changes take effect at once again
    Unpin { url: String },
    /// List the pinned documents, with what waits for approval
    Pins,
    /// Approve the version of a pinned document that waits
    Approve {
        url: String,
        /// [default: the version that was last seen]
        #[arg(long, value_name = "SHA256")]
        version: Option<String>,
    },
}

fn verdict(accepted: bool) -> String {
    if accepted { "accepted" } else { "refused" }.into()
}

fn mark(security_change: bool) -> String {
    if security_change { "security-relevant" } else { "" }.into()
}

impl Snapshot {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<ExitCode> {
        match self {
            Self::Refresh { url } => return Ok(report(&admin.refresh_document(url).await?, out)),
            Self::List { url: None } => {
                let heads = ["URL", "VERSIONS", "VERDICT", "LAST SEEN", "CACHED UNTIL", "CHANGE"];
                out.table(&admin.list_documents().await?, heads, |row| {
                    let cached_until = row.cached_until.map(time).unwrap_or_default();
                    [
                        row.url.clone(),
                        row.snapshots.to_string(),
                        verdict(row.accepted),
                        time(row.last_seen),
                        if row.local { "local".into() } else { cached_until },
                        mark(row.changed),
                    ]
                });
            }
            Self::List { url: Some(url) } => {
                let heads = ["ID", "FIRST SEEN", "LAST SEEN", "FROM", "VERDICT", "CHANGE"];
                out.table(&admin.list_snapshots(url).await?, heads, |it| {
                    [
                        it.id.to_string(),
                        time(it.first_seen),
                        time(it.last_seen),
                        it.address.clone().unwrap_or("local".into()),
                        verdict(it.accepted),
                        mark(it.security_change),
                    ]
                });
            }
            Self::Show { url, id } => {
                let snapshots = admin.list_snapshots(url.clone()).await?;
                let found = snapshots.into_iter().find(|it| id.is_none_or(|id| it.id == id));
                let found = found.ok_or_else(|| {
                    ErrorCode::NotFound.with(format!("There is no such snapshot of {url}."))
                })?;
                out.show(&found, |it| {
                    it.headers.0.iter().for_each(|(name, value)| line(format!("{name}: {value}")));
                    line("");
                    it.body.lines().for_each(|text| line(text.replace('\t', "  ")));
                    line("");
                    output::checks(&it.checks);
                });
            }
            Self::Diff { url, from, to } => {
                out.show(&admin.diff_snapshots(url, from, to).await?, diff)
            }
            Self::Evict { url } => {
                admin.evict_document(url.clone()).await?;
                out.done(format!("The next request will fetch {url}"));
            }
            Self::Acknowledge { url } => {
                admin.acknowledge_document(url.clone()).await?;
                out.done(format!("Acknowledged the changes of {url}"));
            }
            Self::Pin { url } => out.show(&admin.pin_document(url).await?, pin),
            Self::Approve { url, version } => {
                out.show(&admin.approve_document(url, version).await?, pin);
            }
            Self::Unpin { url } => {
                admin.unpin_document(url.clone()).await?;
                out.done(format!("{url} is no longer pinned"));
            }
            Self::Pins => out.show(&admin.list_pins().await?, |pins| {
                pins.iter().for_each(pin);
                if pins.is_empty() {
                    output::remark("No document is pinned.");
                }
            }),
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn pin(Pin { url, version, waiting, .. }: &Pin) {
    line(format!("{url} is pinned at {version}"));
    if let Some(waiting) = waiting {
        line(format!("  The version {} awaits approval of:", waiting.version));
        waiting.held.iter().for_each(|widening| line(format!("  + {widening}")));
    }
}

fn diff(SnapshotDiff { from, to, changes }: &SnapshotDiff) {
    if from.id == to.id {
        return line("There is no other version to compare this one with.");
    }
    facts([("From", from), ("To", to)].map(|(label, it)| {
        (label, format!("{} ({}, {})", it.id, time(it.first_seen), verdict(it.accepted)))
    }));
    if changes.is_empty() {
        line("No member differs.");
    }
    for MemberChange { member, before, after, added, removed, security } in changes {
        line(format!("{member}  {}", mark(*security)).trim_end());
        let whole = |value: &serde_json::Value| {
            if value.is_null() { Vec::new() } else { vec![value.clone()] }
        };
        let (went, came) = if added.is_empty() && removed.is_empty() {
            (whole(before), whole(after))
        } else {
            (removed.clone(), added.clone())
        };
        went.iter().for_each(|value| line(format!("  - {value}")));
        came.iter().for_each(|value| line(format!("  + {value}")));
    }
}

pub async fn check(subject: &str, admin: &Admin, out: Output) -> Result<ExitCode> {
    let subject = if subject.contains("://") {
        Subject::Url(subject.into())
    } else {
        Subject::Json(input::text(Path::new(subject))?)
    };
    Ok(report(&admin.inspect_document(subject).await?, out))
}

fn report(inspection: &Inspection, out: Output) -> ExitCode {
    out.show(inspection, |inspection| {
        output::checks(&inspection.checks);
        line(format!("The document is {}.", verdict(inspection.accepted)));
    });
    ExitCode::from(u8::from(!inspection.accepted))
}
