//! Reading activity and the audit log.

mod report;

use anteroom_core::text;
use anteroom_store::db::{Db, Page};
use anteroom_store::tables::{AuditEntry, AuditQuery, Event, EventQuery, Flow, FlowQuery};
use anteroom_store::{Error, Result};
use serde_json::{Value, json};

use crate::operator::{Operator, not_found};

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
        self.read_flushed().await?.flows(&query).await
    }

    pub async fn list_events(&self, query: EventQuery) -> Result<Vec<Event>> {
        self.read_flushed().await?.events(&query).await
    }

    pub async fn list_refusals(&self, query: EventQuery) -> Result<Vec<Event>> {
        self.read_flushed().await?.refusals(&query).await
    }

    pub async fn flow_report(&self, flow_id: i64) -> Result<String> {
        let mut db = self.read_flushed().await?;
        let flow =
            db.flow(flow_id).await?.ok_or_else(|| not_found("flow", &flow_id.to_string()))?;
        let events =
            db.events(&EventQuery { flow_id: Some(flow_id), ..Default::default() }).await?;
        Ok(report::markdown(&flow, &events, self.policies.current().issuer.as_str()))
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
