//! The tools that `--allow-changes` adds. A client's text may have talked the agent into a call, so
//! none of them does what the console would ask an operator to confirm as a risk.

use anteroom_admin::not_found;
use anteroom_core::explain::Verdict;
use rmcp::handler::server::wrapper::Parameters;
use rmcp::model::CallToolResult;
use rmcp::{tool, tool_router};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::reading::{REFUSALS_SEARCHED, problems, remedies};
use super::{Answer, Tools};
use crate::types::*;

const TOO_RISKY: &str = "Nothing was changed. This weakens the server's protection, so the user has \
    to decide, and to do it in the console or with the `anteroom` command.";

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RemedyOf {
    /// From why_refused.
    event_id: i64,
    /// The remedy's label. Leave it out for the first.
    label: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Changes {
    changes: Vec<PolicyChange>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct McpServer {
    /// The MCP server's URL, such as http://localhost:3000/mcp.
    url: String,
}

#[tool_router(router = changing, vis = "pub(super)")]
impl Tools {
    /// Carries out a remedy that why_refused listed. Anyone can provoke a refusal whose remedy lets
    /// them in, so first make sure that the user knows the client.
    #[tool(annotations(destructive_hint = true, open_world_hint = false))]
    async fn apply_remedy(
        &self,
        Parameters(RemedyOf { event_id, label }): Parameters<RemedyOf>,
    ) -> CallToolResult {
        self.answer(|admin| async move {
            let query = EventQuery { limit: Some(REFUSALS_SEARCHED), ..Default::default() };
            let refusals = admin.list_refusals(query).await?;
            let event = refusals.iter().find(|event| event.id == event_id);
            let event = event.ok_or_else(|| not_found("refusal", &event_id.to_string()))?;
            let mut offered = event.checks.with(Verdict::Failed).flat_map(remedies);
            let Some(remedy) =
                offered.find(|it| label.as_ref().is_none_or(|label| it.label == *label))
            else {
                let words = "Nothing was changed. That refusal has no such remedy.";
                return Ok(Answer::new(words, problems(&event.checks)).failed());
            };

            let preview = admin.preview_remedy(remedy.clone()).await?;
            if !preview.policy.risks.is_empty() {
                return Ok(Answer::new(TOO_RISKY, preview).failed());
            }
            admin.apply_remedy(remedy.clone()).await?;
            Ok(Answer::new("Done. It applies to the client's next request.", preview))
        })
        .await
    }

    /// Changes settings and the scope catalogue, all or nothing, and says who gains or loses what.
    #[tool(annotations(destructive_hint = true, open_world_hint = false))]
    async fn change_policy(
        &self,
        Parameters(Changes { changes }): Parameters<Changes>,
    ) -> CallToolResult {
        self.answer(|admin| async move {
            let preview = admin.preview_policy(changes.clone()).await?;
            if !preview.risks.is_empty() {
                return Ok(Answer::new(TOO_RISKY, preview).failed());
            }
            admin.change_policy(changes).await?;
            Ok(Answer::new("Done. It applies to the next request.", preview))
        })
        .await
    }

    /// Registers a user-defined client. It is confidential unless token_endpoint_auth_method is
    /// "none". Its secret is not shown.
    #[tool(annotations(destructive_hint = false, open_world_hint = false))]
    async fn add_client(&self, Parameters(draft): Parameters<Draft>) -> CallToolResult {
        self.answer(|admin| async move {
            let SavedClient { row, client_secret, checks } = admin.add_client(draft).await?;
            let words = match client_secret {
                Some(_) => {
                    "Added. The user gets its secret with `anteroom client secret CLIENT_ID`."
                }
                None => "Added. It has no secret.",
            };
            Ok(Answer::new(words, json!({ "client": row.client, "problems": problems(&checks) })))
        })
        .await
    }

    /// Tests the authorization of an MCP server that trusts this Anteroom, with good and bad
    /// tokens. It signs in as temporary clients, lists tools, and never calls one.
    #[tool(annotations(destructive_hint = false, open_world_hint = true))]
    async fn probe(&self, Parameters(McpServer { url }): Parameters<McpServer>) -> CallToolResult {
        self.answer(|admin| async move {
            let ProbeReport { passed, findings, notes, not_tested, .. } =
                admin.probe_with(url, ProbeOptions::default()).await?;
            let words = if passed { "It passes all that could be tested." } else { "It fails." };
            let report =
                json!({ "problems": problems(&findings), "notes": notes, "not_tested": not_tested });
            Ok(Answer::new(words, report))
        })
        .await
    }
}
