//! `flow`, and what a client's flows show of it.

use std::path::PathBuf;

use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{Flow, FlowDetail, FlowQuery, ReportCard};
use clap::Subcommand;

use crate::output::{self, Output, line, time};

#[derive(Subcommand)]
pub enum Command {
    /// List the flows, most recently active first
    List {
        /// Only those in which the client stopped
        #[arg(long)]
        stopped: bool,
        /// Only those with a refusal
        #[arg(long)]
        refused: bool,
        #[arg(long, value_name = "ID")]
        client: Option<String>,
        #[arg(long, default_value_t = 50, value_name = "N")]
        limit: u32,
    },
    /// Show a flow's steps and, if it stopped, the likely causes
    Show { id: i64 },
    /// Print a flow as redacted Markdown with a diagram, for a bug tracker
    Report { id: i64 },
    /// Write a flow as a redacted HAR file
    Har {
        id: i64,
        #[arg(default_value = "-")]
        file: PathBuf,
    },
}

impl Command {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::List { stopped, refused, client, limit } => {
                let query = FlowQuery {
                    stopped: stopped.then_some(true),
                    refused: refused.then_some(true),
                    client_id: client,
                    limit: Some(limit),
                    ..FlowQuery::default()
                };
                let heads = ["ID", "LAST REQUEST", "CLIENT", "OUTCOME", "SUMMARY"];
                out.table(&admin.list_flows(query).await?.rows, heads, cells);
            }
            Self::Show { id } => out.show(&admin.get_flow(id).await?, show),
            Self::Report { id } => {
                out.show(&admin.flow_report(id).await?, |text| output::raw(text))
            }
            Self::Har { id, file } => output::file(&file, &admin.flow_har(id).await?)?,
        }
        Ok(())
    }
}

fn cells(flow: &Flow) -> [String; 5] {
    [
        flow.id.to_string(),
        time(flow.last_at),
        flow.client_name.clone().or(flow.client_id.clone()).unwrap_or_default(),
        flow.stopped.map_or(flow.outcome.to_string(), |step| format!("stopped before {step}")),
        flow.summary.clone(),
    ]
}

fn show(FlowDetail { arrows, stop, .. }: &FlowDetail) {
    for arrow in arrows {
        let outcome = arrow.outcome.map_or("missing", |outcome| outcome.as_str());
        line(format!("{outcome:<10} {:>20} -> {:<20} {}", arrow.from, arrow.to, arrow.label));
    }
    if let Some(stop) = stop {
        line(format!("The client stopped. {} Likely causes:", stop.summary));
        stop.causes.iter().for_each(|cause| line(format!("  - {cause}")));
    }
}

pub fn report_card(ReportCard { requests, findings, not_seen }: &ReportCard) {
    findings.iter().flat_map(|finding| finding.lines()).for_each(line);
    not_seen.iter().for_each(|habit| line(format!("not seen: {habit}")));
    line(format!("Requests that were read: {requests}."));
}
