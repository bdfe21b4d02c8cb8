//! The tools that change nothing.

use std::collections::BTreeSet;

use anteroom_admin::not_found;
use anteroom_core::explain::{Check, Explanation, Verdict};
use anteroom_core::text;
use rmcp::handler::server::wrapper::Parameters;
use rmcp::model::CallToolResult;
use rmcp::{tool, tool_router};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Answer, Tools};
use crate::types::*;

/// How far back a search among refusals looks.
pub(super) const REFUSALS_SEARCHED: u32 = 1000;

/// Results stay small, since the agent pays for every word.
const MOST_ROWS: u32 = 20;

const NO_REFUSAL: &str = "Anteroom has no such refusal on record. That does not show that the \
    client works: it may have given up by itself, have asked another server, or have been refused \
    by its MCP server. list_flows shows how far it got, and inspect_token what its token says.";

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Search {
    /// Part of a client's name or id. Leave it out for all clients.
    client: Option<String>,
    /// How many results to return, 20 at most. The default is 5.
    limit: Option<u32>,
}

impl Search {
    fn limit(&self) -> u32 {
        self.limit.unwrap_or(5).clamp(1, MOST_ROWS)
    }

    fn finds(&self, event: &Event) -> bool {
        let Some(part) = &self.client else { return true };
        let mut names = [&event.client_name, &event.client_id].into_iter().flatten();
        names.any(|name| name.to_lowercase().contains(&part.trim().to_lowercase()))
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FlowId {
    /// From why_refused or list_flows.
    flow_id: i64,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Document {
    /// The document's URL, which is fetched, or else its JSON text.
    document: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Token {
    /// An access, ID or refresh token, without "Bearer".
    token: String,
}

pub(super) fn remedies(explanation: &Explanation) -> impl Iterator<Item = &Remedy> {
    explanation.remedy.iter().chain(&explanation.other_remedies)
}

/// The checks that did not pass, with the command for each remedy.
pub(super) fn problems(checks: &Checks) -> Vec<Value> {
    let problem = |check: &Check| {
        let explanation = check.explanation.as_ref()?;
        let Explanation { reason, description, sent, expected, path, fix, .. } = explanation;
        let remedies: Vec<_> = remedies(explanation)
            .map(|remedy| json!({ "label": remedy.label, "command": remedy.command() }))
            .collect();
        Some(json!({
            "verdict": check.verdict, "reason": reason, "description": description, "sent": sent,
            "expected": expected, "path": path, "fix": fix, "remedies": remedies,
        }))
    };
    checks.iter().filter_map(problem).collect()
}

fn outline(event: &Event) -> Value {
    let Event { request, response, .. } = event;
    json!({
        "event_id": event.id, "flow_id": event.flow_id, "at": event.at,
        "client_name": event.client_name, "client_id": event.client_id, "user": event.user,
        "method": request.method, "path": request.path, "status": response.status,
        "summary": event.summary, "problems": problems(&event.checks),
    })
}

/// The rules that were broken, from the catalogue and not from the events.
fn rules(refusals: &[&Event]) -> String {
    let failures = refusals.iter().flat_map(|event| event.checks.with(Verdict::Failed));
    let reasons: BTreeSet<_> = failures.map(|failure| failure.reason).collect();
    let lines = reasons.iter().map(|it| format!("- {it}: {} ({})", it.rule(), it.source()));
    text::join(lines, "\n")
}

#[tool_router(router = reading, vis = "pub(super)")]
impl Tools {
    /// Explains the requests that Anteroom refused, newest first: the reason, what was sent and
    /// expected, the rule, the fix, and the command that mends it if an operator can.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn why_refused(&self, Parameters(search): Parameters<Search>) -> CallToolResult {
        self.answer(|admin| async move {
            let query = EventQuery { limit: Some(REFUSALS_SEARCHED), ..Default::default() };
            let all = admin.list_refusals(query).await?;
            let found = all.iter().rev().filter(|event| search.finds(event));
            let found: Vec<_> = found.take(search.limit() as usize).collect();
            let words = match (found.len(), all.len()) {
                (0, 0) => NO_REFUSAL.into(),
                (0, others) => format!(
                    "None of the latest {others} refusals names that client. A request may be refused before it names one, so ask again without `client`."
                ),
                _ => format!("The rules that were broken:\n{}", rules(&found)),
            };
            Ok(Answer::new(words, found.into_iter().map(outline).collect::<Vec<_>>()))
        })
        .await
    }

    /// Lists recent flows, newest first. A flow is one client's requests from discovery to its MCP
    /// calls. Use it when nothing was refused, to see how far a client got.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn list_flows(&self, Parameters(search): Parameters<Search>) -> CallToolResult {
        self.answer(|admin| async move {
            let limit = Some(search.limit());
            let query = FlowQuery { limit, search: search.client, ..Default::default() };
            let Page { rows, total } = admin.list_flows(query).await?;
            Ok(Answer::new(format!("The latest {} of {total} flows.", rows.len()), rows))
        })
        .await
    }

    /// Shows the latest 20 requests of a flow, oldest first, each with its headers, parameters and
    /// response. Codes, tokens and secrets are redacted.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn show_flow(
        &self,
        Parameters(FlowId { flow_id }): Parameters<FlowId>,
    ) -> CallToolResult {
        self.answer(|admin| async move {
            let query =
                EventQuery { flow_id: Some(flow_id), limit: Some(MOST_ROWS), ..Default::default() };
            let events = admin.list_events(query).await?;
            if events.is_empty() {
                return Err(not_found("flow", &flow_id.to_string()));
            }
            let step = |event: &Event| {
                let mut step = outline(event);
                step["sent"] =
                    json!({ "headers": event.request.headers, "body": event.request.body, "decoded": event.request.decoded });
                step["answer"] =
                    json!({ "headers": event.response.headers, "body": event.response.body });
                step
            };
            let stop = admin.get_flow(flow_id).await?.stop;
            let stop = stop.map(|stop| format!(" The client stopped. {}", stop.summary));
            let summary = format!("The flow's requests.{}", stop.unwrap_or_default());
            Ok(Answer::new(summary, events.iter().map(step).collect::<Vec<_>>()))
        })
        .await
    }

    /// Shows clients, newest first: their metadata, the scopes and grants that policy gives them,
    /// and why one cannot sign in or gets no refresh token.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn find_clients(&self, Parameters(search): Parameters<Search>) -> CallToolResult {
        self.answer(|admin| async move {
            let query = ClientQuery {
                limit: Some(search.limit()),
                search: search.client,
                sort: Some(ClientSort::Created),
                descending: Some(true),
                ..Default::default()
            };
            let Page { rows, total } = admin.list_clients(query).await?;
            let mut clients = Vec::new();
            for row in rows {
                let ClientDetail { row, granted, .. } = admin.get_client(row.client.id).await?;
                let (client, last_used_at) = (row.client, row.last_used_at);
                clients.push(
                    json!({ "client": client, "last_used_at": last_used_at, "granted": granted }),
                );
            }
            Ok(Answer::new(format!("The newest {} of {total} clients.", clients.len()), clients))
        })
        .await
    }

    /// Shows how the server is set up: its addresses, settings, scopes, users, gateways and issuers, and the
    /// faults that an operator has switched on to make it misbehave.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn show_server(&self) -> CallToolResult {
        self.answer(|admin| async move {
            let status = admin.status().await?;
            let setting = |row: SettingRow| {
                json!({ "setting": row.name, "value": row.value, "source": row.source, "default": row.default })
            };
            let users = admin.list_users().await?.into_iter().map(|user| user.id);
            let server = json!({
                "status": status,
                "settings": admin.list_settings().await?.into_iter().map(setting).collect::<Vec<_>>(),
                "scopes": admin.list_scopes().await?,
                "users": users.collect::<Vec<_>>(),
                "gateways": admin.list_gateways().await?,
                "trusted_issuers": admin.list_issuers().await?,
                "faults": admin.list_faults().await?,
            });
            Ok(Answer::new("This is how the server is set up.", server))
        })
        .await
    }

    /// Says whether a Client ID Metadata Document would be accepted, and lists all its problems.
    /// Nothing is cached or recorded.
    #[tool(annotations(read_only_hint = true, open_world_hint = true))]
    async fn check_document(
        &self,
        Parameters(Document { document }): Parameters<Document>,
    ) -> CallToolResult {
        self.answer(|admin| async move {
            let subject = if document.contains(['{', '\n']) {
                Subject::Json(document)
            } else {
                Subject::Url(document.trim().into())
            };
            let Inspection { accepted, checks, client, .. } =
                admin.inspect_document(subject).await?;
            let words = if accepted { "It would be accepted." } else { "It would be refused." };
            Ok(Answer::new(words, json!({ "problems": problems(&checks), "client": client })))
        })
        .await
    }

    /// Decodes a token, and says whether Anteroom would take it now, and if not, why.
    #[tool(annotations(read_only_hint = true, open_world_hint = false))]
    async fn inspect_token(
        &self,
        Parameters(Token { token }): Parameters<Token>,
    ) -> CallToolResult {
        self.answer(|admin| async move {
            let TokenReport { kind, valid, header, claims, checks } =
                admin.inspect_token(token).await?;
            let words = format!("Kind: {kind}. Anteroom would take it now: {valid}.");
            let report =
                json!({ "header": header, "claims": claims, "problems": problems(&checks) });
            Ok(Answer::new(words, report))
        })
        .await
    }
}
