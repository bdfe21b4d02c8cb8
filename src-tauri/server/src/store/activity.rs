use anteroom_core::time::Timestamp;
use sqlx::types::Json;
use sqlx::{query, query_as};

use super::sql::{
    Columns, Listing, Sql, UNREADABLE, and, and_search, on_conflict_update, read_listed, read_one,
    search_text, unreadable_checks,
};
use super::{Db, Tx};
use crate::Result;
use crate::types::{Endpoint, Event, EventQuery, Flow, FlowQuery, Outcome, Page, Topic};

/// A damaged event keeps its place in its flow.
fn event(row: Columns) -> sqlx::Result<Event> {
    row.json("event").or_else(|_| {
        Ok(Event {
            id: row.get("id")?,
            flow_id: row.get("flow_id")?,
            at: row.time("at")?,
            endpoint: Endpoint::Other,
            outcome: if row.get("refused")? { Outcome::Refused } else { Outcome::Warned },
            reason: None,
            summary: UNREADABLE.into(),
            client_id: None,
            client_name: None,
            client_kind: None,
            local: false,
            user: None,
            address: String::new(),
            micros: 0,
            checks: unreadable_checks(),
            request: Default::default(),
            response: Default::default(),
        })
    })
}

impl Db {
    /// The greatest event id and the greatest flow id.
    pub async fn last_activity_ids(&mut self) -> Result<(i64, i64)> {
        let ids = query_as(
            "SELECT COALESCE((SELECT MAX(id) FROM events), 0), COALESCE((SELECT MAX(id) FROM flows), 0)",
        );
        Ok(ids.fetch_one(self.conn()).await?)
    }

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

    pub async fn events(&mut self, query: &EventQuery) -> Result<Vec<Event>> {
        let mut sql = Sql::new("SELECT * FROM events WHERE TRUE");
        and(&mut sql, "flow_id = ", query.flow_id);
        and(&mut sql, "id > ", query.after);
        if let Some(client_id) = &query.client_id {
            sql.push(" AND flow_id IN (SELECT id FROM flows WHERE client_id = ")
                .push_bind(client_id)
                .push(")");
        }
        sql.push(" ORDER BY id DESC LIMIT ").push_bind(query.limit.unwrap_or(u32::MAX));
        let mut events = read_listed(sql.build().fetch_all(self.conn()).await?, event);
        events.reverse();
        Ok(events)
    }

    /// How many events from `from` until before `until` were accepted, and how many refused.
    pub async fn traffic(&mut self, from: Timestamp, until: Timestamp) -> Result<(u64, u64)> {
        let counts = query_as(
            "SELECT COUNT(*), COUNT(CASE WHEN refused THEN 1 END) FROM events WHERE at >= $1 AND at < $2",
        );
        let (all, refused): (u64, u64) =
            counts.bind(from.millis()).bind(until.millis()).fetch_one(self.conn()).await?;
        Ok((all - refused, refused))
    }
}

impl Tx {
    /// Each with the JSON that is to be kept of it.
    pub async fn add_events(&mut self, events: &[(Event, String)]) -> Result<()> {
        let mut sql = Sql::new("INSERT INTO events ");
        sql.push_values(events, |mut row, (event, json)| {
            row.push_bind(event.id)
                .push_bind(event.flow_id)
                .push_bind(event.at.millis())
                .push_bind(event.outcome == Outcome::Refused)
                .push_bind(json);
        });
        sql.build().persistent(false).execute(self.touch(Topic::Activity)).await?;
        Ok(())
    }

    /// Each with its last event, and the reasons for which it was refused.
    pub async fn save_flows(&mut self, flows: &[(&Flow, i64, &[&str])]) -> Result<()> {
        let mut sql = Sql::new("INSERT INTO flows ");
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
        on_conflict_update(
            &mut sql,
            &["last_event", "client_id", "client_kind", "refused", "search_text", "flow"],
        );
        sql.build().persistent(false).execute(self.conn()).await?;
        Ok(())
    }

    pub async fn remove_events_through(&mut self, id: i64) -> Result<()> {
        for statement in
            ["DELETE FROM events WHERE id <= $1", "DELETE FROM flows WHERE last_event <= $1"]
        {
            query(statement).bind(id).execute(self.conn()).await?;
        }
        Ok(())
    }
}
