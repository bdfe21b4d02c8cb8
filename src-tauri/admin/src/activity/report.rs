//! A flow as Markdown, for a bug tracker. Whatever a client sent stands in a code block.

use anteroom_core::explain::Check;
use anteroom_core::text::visible;
use anteroom_store::tables::Event;
use serde_json::Value;

use super::{FlowDetail, diagram};

pub(super) fn markdown(detail: &FlowDetail, events: &[Event], issuer: &str) -> String {
    let FlowDetail { flow, arrows, stop } = detail;
    let facts = [
        ("Server", Some(format!("Anteroom {} at {issuer}", env!("CARGO_PKG_VERSION")))),
        ("Client", flow.client_name.clone()),
        ("Client id", flow.client_id.clone()),
        ("Kind", flow.client_kind.map(|kind| kind.to_string())),
        ("Started", Some(flow.started_at.to_string())),
        ("Outcome", Some(format!("{}: {}", flow.outcome, flow.summary))),
        ("Stopped", stop.as_ref().map(|stop| stop.summary.clone())),
    ];
    let facts = facts.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}", value?)));
    let causes = stop.iter().flat_map(|stop| &stop.causes).map(|it| format!("Likely cause: {it}"));
    let mut report = format!(
        "## OAuth flow\n\n{}\n{}\nCodes, tokens and secrets are redacted.\n",
        block(facts.chain(causes)),
        diagram::mermaid(arrows)
    );

    for (number, event) in (1..).zip(events) {
        let (request, response) = (&event.request, &event.response);
        let request_line = format!("{} {}", request.method, request.path);
        let status_line = format!("HTTP {}", response.status);
        let mut lines = message(request_line, &request.headers, &request.body);
        lines.push(String::new());
        lines.extend(message(status_line, &response.headers, &response.body));
        lines.push(String::new());
        lines.extend(event.checks.iter().flat_map(Check::lines));
        report +=
            &format!("\n### {number}. {}: {}\n\n{}", event.endpoint, event.outcome, block(lines));
    }
    report
}

/// The block is indented rather than fenced, since no content can end such a block.
fn block(lines: impl IntoIterator<Item = String>) -> String {
    lines
        .into_iter()
        .map(|line| format!("    {}", visible(&line)).trim_end().to_owned() + "\n")
        .collect()
}

fn message(first_line: String, headers: &[(String, String)], body: &Value) -> Vec<String> {
    let mut lines = vec![first_line];
    lines.extend(headers.iter().map(|(name, value)| format!("{name}: {value}")));
    if !body.is_null() {
        lines.extend(format!("{body:#}").lines().map(str::to_owned));
    }
    lines
}
