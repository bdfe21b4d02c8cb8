//! Reading activity and the audit log.

use anteroom_core::text;
use serde_json::{Value, json};

use super::{Operator, not_found};
use crate::Result;
use crate::activity::report;
use crate::store::Db;
use crate::types::*;

impl Operator {
    /// The store, with every request so far in it.
    async fn caught_up(&self) -> Result<Db> {
        self.app.activity.flush().await;
        self.app.store.read().await
    }

    pub async fn list_flows(&self, query: FlowQuery) -> Result<Page<Flow>> {
        self.caught_up().await?.flows(&query).await
    }

    pub async fn list_events(&self, query: EventQuery) -> Result<Vec<Event>> {
        self.caught_up().await?.events(&query).await
    }

    pub async fn flow_report(&self, flow_id: i64) -> Result<String> {
        let mut db = self.caught_up().await?;
        let flow =
            db.flow(flow_id).await?.ok_or_else(|| not_found("flow", &flow_id.to_string()))?;
        let events =
            db.events(&EventQuery { flow_id: Some(flow_id), ..Default::default() }).await?;
        Ok(report::markdown(&flow, &events, self.app.policy().issuer.as_str()))
    }

    pub async fn list_audit(&self, query: AuditQuery) -> Result<Page<AuditEntry>> {
        self.app.store.read().await?.audit_log(&query).await
    }

    pub async fn export_audit(&self, query: AuditQuery, format: ExportFormat) -> Result<String> {
        let entries =
            self.list_audit(AuditQuery { offset: None, limit: None, ..query }).await?.rows;
        let oldest_first = entries.iter().rev();
        Ok(match format {
            ExportFormat::JsonLines => oldest_first
                .map(|entry| anteroom_core::json::printable(&json!(entry)) + "\n")
                .collect(),
            ExportFormat::Csv => {
                let header = "id,at,actor,action,subject,before,after\r\n".to_owned();
                [header].into_iter().chain(oldest_first.map(csv_row)).collect()
            }
        })
    }
}

fn csv_row(entry: &AuditEntry) -> String {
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
    text::join(cells.iter().map(|cell| csv_cell(cell)), ",") + "\r\n"
}

/// RFC 4180, with an apostrophe before what a spreadsheet would run as a formula.
fn csv_cell(cell: &str) -> String {
    let guard = if cell.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("\"{guard}{}\"", text::visible(cell).replace('"', "\"\""))
}
