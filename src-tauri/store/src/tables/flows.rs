//! The flows of Activity.

use anteroom_core::client::ClientKind;
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::events::{Endpoint, Outcome};
use crate::db::{
    Db, Json, Listing, Page, Sql, Tx, and, and_search, on_conflict_update, query, query_scalar,
    read_one, search_text,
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
    /// The request that should come next.
    #[serde(default)]
    pub awaits: Option<AwaitedStep>,
    /// The awaited step, once it is overdue.
    #[serde(default)]
    pub stopped: Option<Endpoint>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema, TS)]
pub struct AwaitedStep {
    pub step: Endpoint,
    pub until: Timestamp,
}

impl Flow {
    /// A flow stops by the passing of time, so that is decided when it is read.
    fn at(self, now: Timestamp) -> Self {
        let overdue = self.awaits.filter(|awaited| awaited.until <= now);
        Self { stopped: overdue.map(|awaited| awaited.step), ..self }
    }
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
    /// Only flows that have stopped, or only the others.
    pub stopped: Option<bool>,
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

impl Db {
    pub async fn flow(&mut self, id: i64, now: Timestamp) -> Result<Option<Flow>> {
        let row =
            query("SELECT flow FROM flows WHERE id = $1").bind(id).fetch_optional(self.conn());
        Ok(read_one(row.await?, |row| row.json::<Flow>("flow"))?.map(|flow| flow.at(now)))
    }

    pub async fn flows(&mut self, query: &FlowQuery, now: Timestamp) -> Result<Page<Flow>> {
        let (offset, limit) = (query.offset, query.limit);
        let listing =
            Listing { columns: "flow", from: "flows", order: "last_event DESC", offset, limit };
        let filter = |sql: &mut Sql| {
            and(sql, "client_id = ", query.client_id.as_deref());
            and(sql, "client_kind = ", query.kind.map(|kind| kind.as_str()));
            and(sql, "refused = ", query.refused);
            match query.stopped {
                Some(true) => and(sql, "stops_at <= ", Some(now.millis())),
                Some(false) => and(sql, "COALESCE(stops_at, 9e18) > ", Some(now.millis())),
                None => {}
            }
            and_search(sql, query.search.as_deref());
        };
        let Page { rows, total } =
            self.page(listing, filter, |row| row.json::<Flow>("flow")).await?;
        Ok(Page { rows: rows.into_iter().map(|flow| flow.at(now)).collect(), total })
    }

    /// How many flows stopped from `from` until before `until`, and have not gone on.
    pub async fn stopped_flows(&mut self, from: Timestamp, until: Timestamp) -> Result<u64> {
        let count =
            query_scalar("SELECT COUNT(*) FROM flows WHERE stops_at >= $1 AND stops_at < $2");
        count.bind(from.millis()).bind(until.millis()).fetch_one(self.conn()).await
    }
}

impl Tx {
    /// Each flow comes with its last event, and the reasons for which it was refused.
    pub async fn save_flows(&mut self, flows: &[(&Flow, i64, &[&str])]) -> Result<()> {
        let mut sql = Sql::new(
            "INSERT INTO flows (id, last_event, client_id, client_kind, refused, stops_at, search_text, flow) ",
        );
        sql.push_values(flows, |mut row, &(flow, last_event, reasons)| {
            let named = [&flow.user, &flow.client_name, &flow.client_id].into_iter().flatten();
            let words = named.chain([&flow.summary]).map(String::as_str);
            row.push_bind(flow.id)
                .push_bind(last_event)
                .push_bind(&flow.client_id)
                .push_bind(flow.client_kind.map(|kind| kind.as_str()))
                .push_bind(flow.refusals > 0)
                .push_bind(flow.awaits.map(|awaited| awaited.until.millis()))
                .push_bind(search_text(reasons.iter().copied().chain(words)))
                .push_bind(Json(flow));
        });
        let columns = [
            "last_event",
            "client_id",
            "client_kind",
            "refused",
            "stops_at",
            "search_text",
            "flow",
        ];
        on_conflict_update(&mut sql, &columns);
        sql.once().execute(self.conn()).await?;
        Ok(())
    }
}
