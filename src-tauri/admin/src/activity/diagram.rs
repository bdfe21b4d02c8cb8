//! A flow as a sequence diagram: its arrows, and those as Mermaid.

use std::collections::BTreeSet;

use anteroom_core::client::GrantType;
use anteroom_core::explain::{Check, Verdict};
use anteroom_core::text;
use anteroom_store::tables::{Endpoint, Event, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::requests::Request;
use super::stops::Stop;

anteroom_core::words! {
    Party {
        Client = "client",
        Browser = "browser",
        McpServer = "mcp_server",
        AuthorizationServer = "authorization_server",
        DocumentHost = "document_host",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Arrow {
    pub from: Party,
    pub to: Party,
    pub label: String,
    /// The request that it belongs to. This and `outcome` are `null` for the step that is missing.
    pub event_id: Option<i64>,
    pub outcome: Option<Outcome>,
}

impl Party {
    fn title(self) -> &'static str {
        match self {
            Self::Client => "Client",
            Self::Browser => "Browser",
            Self::McpServer => "MCP server",
            Self::AuthorizationServer => "Authorization server",
            Self::DocumentHost => "Document host",
        }
    }
}

/// Who calls an endpoint, and whose it is.
fn parties(endpoint: Endpoint) -> (Party, Party) {
    use Endpoint::*;
    match endpoint {
        Mcp | ResourceMetadata | Probe => (Party::Client, Party::McpServer),
        Authorize | SignIn | Consent | Logout => (Party::Browser, Party::AuthorizationServer),
        Introspect => (Party::McpServer, Party::AuthorizationServer),
        _ => (Party::Client, Party::AuthorizationServer),
    }
}

pub(super) fn arrows(events: &[Event], stop: Option<&Stop>) -> Vec<Arrow> {
    let missing = stop.map(|stop| {
        let (from, to) = parties(stop.step);
        Arrow { from, to, label: stop.missing.clone(), event_id: None, outcome: None }
    });
    events.iter().flat_map(arrows_of).chain(missing).collect()
}

fn arrows_of(event: &Event) -> impl Iterator<Item = Arrow> {
    let arrow = |(from, to), label: String, outcome| Arrow {
        from,
        to,
        label,
        event_id: Some(event.id),
        outcome: Some(outcome),
    };
    let label = format!("{}: {}", label(event), event.response.status);
    let request = arrow(parties(event.endpoint), label, event.outcome);
    let fetch = event.checks.iter().find(|check| is_fetch(check)).map(|check| {
        let outcome =
            if check.explanation.is_some() { Outcome::Refused } else { Outcome::Accepted };
        let ends = (Party::AuthorizationServer, Party::DocumentHost);
        arrow(ends, "Fetch the document".into(), outcome)
    });
    let is_sent_back = matches!(event.response.status, 302 | 303) && request.from == Party::Browser;
    let callback = is_sent_back.then(|| {
        arrow((Party::Browser, Party::Client), "Sent to the callback".into(), event.outcome)
    });
    [request].into_iter().chain(fetch).chain(callback)
}

/// A document from the cache, or a local one, is noted under the same name.
fn is_fetch(check: &Check) -> bool {
    check.name == "fetch"
        && (check.verdict == Verdict::Failed || check.summary.starts_with("Fetched"))
}

fn label(event: &Event) -> String {
    let request = &event.request;
    let detail = match event.endpoint {
        Endpoint::ResourceMetadata | Endpoint::Discovery if event.outcome != Outcome::Refused => {
            return "GET metadata".into();
        }
        Endpoint::Mcp => event.tool().or(event.parameter("method")),
        Endpoint::Token => event.grant_type().map(GrantType::short_name),
        _ => None,
    };
    let words = [request.method.as_str(), &request.path].into_iter().chain(detail);
    text::excerpt(&text::join(words, " "), 60)
}

pub(super) fn mermaid(arrows: &[Arrow]) -> String {
    let parties: BTreeSet<_> = arrows.iter().flat_map(|arrow| [arrow.from, arrow.to]).collect();
    let parties = parties.into_iter().map(|it| format!("participant {it} as {}", it.title()));
    let messages = arrows.iter().map(|Arrow { from, to, label, outcome, .. }| {
        // A client chose part of the label, and must not end the line or the code block with it.
        let is_plain = |c: char| c.is_ascii_alphanumeric() || " /._-:,'".contains(c);
        let label = label.replace(|c| !is_plain(c), "?");
        match outcome {
            None => format!("{from}-->>{to}: Missing: {label}"),
            Some(Outcome::Refused) => format!("{from}-x{to}: {label}"),
            Some(_) => format!("{from}->>{to}: {label}"),
        }
    });
    let lines = text::join(parties.chain(messages), "\n    ");
    format!("```mermaid\nsequenceDiagram\n    {lines}\n```\n")
}
