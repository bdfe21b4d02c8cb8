//! The flows of Activity.

use anteroom_core::client::ClientKind;
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use sqlx::query;
use sqlx::types::Json;
use ts_rs::TS;

use super::events::Outcome;
use crate::db::{
    Db, Listing, Page, Sql, Tx, and, and_search, on_conflict_update, read_one, search_text,
};
use crate::error::Result;

/// One client's requests from discovery to its MCP calls.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Flow {
    pub id: i64,
    /// `null` until a request names a client.
    pub client_id: Option<String>,
    pub client_name: Option<String>,
    pub client_kind: Option<ClientKind>,
    pub local: bool,
    pub user: Option<String>,
    pub started_at: Timestamp,
    pub last_at: Timestamp,
    pub events: u32,
    pub refusals: u32,
    pub warnings: u32,
    /// The latest event's outcome and summary.
    pub outcome: Outcome,
    pub summary: String,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct FlowQuery {
    /// Part of a client's name or id, a user, the summary or a reason code.
    pub search: Option<String>,
    pub client_id: Option<String>,
    pub kind: Option<ClientKind>,
    /// Only flows with a refusal, or only those without.
    pub refused: Option<bool>,
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

impl Db {
    pub async fn flow(&mut self, id: i64) -> Result<Option<Flow>> {
        let row =
            query("SELECT flow FROM flows WHERE id = $1").bind(id).fetch_optional(self.conn());
        read_one(row.await?, |row| row.json("flow"))
    }

    pub async fn flows(&mut self, query: &FlowQuery) -> Result<Page<Flow>> {
        let (offset, limit) = (query.offset, query.limit);
        let listing =
            Listing { columns: "flow", from: "flows", order: "last_event DESC", offset, limit };
        let filter = |sql: &mut Sql| {
            and(sql, "client_id = ", query.client_id.as_deref());
            and(sql, "client_kind = ", query.kind.map(|kind| kind.as_str()));
            and(sql, "refused = ", query.refused);
            and_search(sql, query.search.as_deref());
        };
        self.page(listing, filter, |row| row.json("flow")).await
    }
}

impl Tx {
    /// Each flow comes with its last event, and the reasons for which it was refused.
    pub async fn save_flows(&mut self, flows: &[(&Flow, i64, &[&str])]) -> Result<()> {
        let mut sql = Sql::new(
            "INSERT INTO flows (id, last_event, client_id, client_kind, refused, search_text, flow) ",
        );
        sql.push_values(flows, |mut row, &(flow, last_event, reasons)| {
            let named = [&flow.user, &flow.client_name, &flow.client_id].into_iter().flatten();
            let words = named.chain([&flow.summary]).map(String::as_str);
            row.push_bind(flow.id)
                .push_bind(last_event)
                .push_bind(&flow.client_id)
                .push_bind(flow.client_kind.map(|kind| kind.as_str()))
                .push_bind(flow.refusals > 0)
                .push_bind(search_text(reasons.iter().copied().chain(words)))
                .push_bind(Json(flow));
        });
        let columns = ["last_event", "client_id", "client_kind", "refused", "search_text", "flow"];
        on_conflict_update(&mut sql, &columns);
        sql.build().persistent(false).execute(self.conn()).await?;
        Ok(())
    }
}
