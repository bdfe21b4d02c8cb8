//! Reading activity and the audit log.

mod diagram;
mod habits;
mod har;
mod report;
pub mod requests;
mod stops;

use anteroom_core::text;
use anteroom_store::db::{Db, Page};
use anteroom_store::tables::{
    AuditEntry, AuditQuery, ClientQuery, Event, EventQuery, Flow, FlowQuery,
};
use anteroom_store::{Error, Result};
pub use diagram::{Arrow, Party};
pub use habits::{Finding, ReportCard};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
pub use stops::Stop;
use ts_rs::TS;

use crate::clients::find_client;
use crate::operator::{Operator, not_found};

/// How many of a client's latest requests its report card is made from.
const JUDGED_EVENTS: u32 = 1000;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct FlowDetail {
    pub flow: Flow,
    /// The sequence diagram, from top to bottom.
    pub arrows: Vec<Arrow>,
    /// Present if the flow has stopped.
    pub stop: Option<Stop>,
}

anteroom_core::words! {
    ExportFormat {
        Csv = "csv",
        JsonLines = "jsonl",
    }
}

impl Operator {
    /// Reads the store once the events of all requests so far have been written.
    async fn read_flushed(&self) -> Result<Db> {
        self.recorder.flush().await;
        self.store.read().await
    }

    pub async fn list_flows(&self, query: FlowQuery) -> Result<Page<Flow>> {
        self.read_flushed().await?.flows(&query, self.clock.now()).await
    }

    pub async fn list_events(&self, query: EventQuery) -> Result<Vec<Event>> {
        self.read_flushed().await?.events(&query).await
    }

    pub async fn list_refusals(&self, query: EventQuery) -> Result<Vec<Event>> {
        self.read_flushed().await?.refusals(&query).await
    }

    async fn read_flow(&self, flow_id: i64) -> Result<(FlowDetail, Vec<Event>)> {
        let mut db = self.read_flushed().await?;
        let flow = db.flow(flow_id, self.clock.now()).await?;
        let flow = flow.ok_or_else(|| not_found("flow", &flow_id.to_string()))?;
        let events =
            db.events(&EventQuery { flow_id: Some(flow_id), ..Default::default() }).await?;
        let stop = flow.stopped.map(|step| Stop::explain(step, &events));
        let arrows = diagram::arrows(&events, stop.as_ref());
        Ok((FlowDetail { flow, arrows, stop }, events))
    }

    pub async fn get_flow(&self, flow_id: i64) -> Result<FlowDetail> {
        Ok(self.read_flow(flow_id).await?.0)
    }

    pub async fn flow_report(&self, flow_id: i64) -> Result<String> {
        let (detail, events) = self.read_flow(flow_id).await?;
        Ok(report::markdown(&detail, &events, self.policies.current().issuer.as_str()))
    }

    pub async fn flow_har(&self, flow_id: i64) -> Result<String> {
        let (_, events) = self.read_flow(flow_id).await?;
        let archive = har::archive(&events, self.policies.current().issuer.origin());
        Ok(anteroom_core::json::printable(&archive) + "\n")
    }

    pub async fn report_card(&self, client_id: String) -> Result<ReportCard> {
        let mut db = self.read_flushed().await?;
        let row = find_client(&mut db, &client_id).await?.row();
        let alike = ClientQuery { group: Some(row.group), limit: Some(1), ..Default::default() };
        let registrations = db.clients(&alike).await?.total;
        let query = EventQuery {
            client_id: Some(client_id),
            limit: Some(JUDGED_EVENTS),
            ..EventQuery::default()
        };
        Ok(ReportCard::of(&db.events(&query).await?, registrations))
    }

    pub async fn list_audit(&self, query: AuditQuery) -> Result<Page<AuditEntry>> {
        self.store.read().await?.audit_log(&query).await
    }

    pub async fn export_audit(&self, query: AuditQuery, format: ExportFormat) -> Result<String> {
        let entries =
            self.list_audit(AuditQuery { offset: None, limit: None, ..query }).await?.rows;
        let oldest_first = entries.iter().rev();
        match format {
            ExportFormat::JsonLines => Ok(oldest_first
                .map(|entry| anteroom_core::json::printable(&json!(entry)) + "\n")
                .collect()),
            ExportFormat::Csv => to_csv(oldest_first).map_err(Error::internal),
        }
    }
}

/// Writes CSV as RFC 4180 defines it.
fn to_csv<'a>(entries: impl Iterator<Item = &'a AuditEntry>) -> csv::Result<String> {
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .terminator(csv::Terminator::CRLF)
        .from_writer(b"id,at,actor,action,subject,before,after\r\n".to_vec());
    for entry in entries {
        writer.write_record(cells(entry))?;
    }
    writer.flush()?;
    Ok(String::from_utf8_lossy(writer.get_ref()).into())
}

fn cells(entry: &AuditEntry) -> [String; 7] {
    let json = |value: &Value| if value.is_null() { String::new() } else { value.to_string() };
    let AuditEntry { id, at, actor, action, subject, before, after } = entry;
    let cells = [
        id.to_string(),
        at.to_string(),
        actor.clone(),
        action.clone(),
        subject.clone(),
        json(before),
        json(after),
    ];
    cells.map(|cell| {
        // The apostrophe keeps a spreadsheet from running the cell as a formula.
        let guard = if cell.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
        format!("{guard}{}", text::visible(&cell))
    })
}
