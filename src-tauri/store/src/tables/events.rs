//! The events of Activity.

use anteroom_core::client::ClientKind;
use anteroom_core::explain::{Checks, Reason};
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::db::{
    Columns, Db, Sql, Topic, Tx, UNREADABLE, and, query, query_pairs, read_listed,
    unreadable_checks,
};
use crate::error::Result;

anteroom_core::words! {
    Endpoint {
        ResourceMetadata = "resource_metadata",
        Discovery = "discovery",
        Keys = "keys",
        Register = "register",
        Authorize = "authorize",
        SignIn = "sign_in",
        Consent = "consent",
        Par = "par",
        DeviceAuthorization = "device_authorization",
        Logout = "logout",
        Token = "token",
        Userinfo = "userinfo",
        Revoke = "revoke",
        Introspect = "introspect",
        Mcp = "mcp",
        /// A probe's findings about another server, which are not a request to this one.
        Probe = "probe",
        Other = "other",
    }
}

anteroom_core::words! {
    Outcome {
        Accepted = "accepted",
        /// Accepted, with a warning among its checks.
        Warned = "warned",
        /// A step, not a fault: the 401 that sends a client to sign in, the demand for a DPoP nonce,
        /// or a device's poll before its user has answered.
        Challenged = "challenged",
        Refused = "refused",
    }
}

/// One request and what became of it. It holds nothing secret.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Event {
    pub id: i64,
    pub flow_id: i64,
    pub at: Timestamp,
    pub endpoint: Endpoint,
    pub outcome: Outcome,
    /// The refusal's code.
    pub reason: Option<Reason>,
    pub summary: String,
    pub client_id: Option<String>,
    pub client_name: Option<String>,
    pub client_kind: Option<ClientKind>,
    pub local: bool,
    pub user: Option<String>,
    pub address: String,
    pub micros: u64,
    pub checks: Checks,
    pub request: RequestRecord,
    pub response: ResponseRecord,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
pub struct RequestRecord {
    pub method: String,
    pub path: String,
    pub headers: Vec<(String, String)>,
    /// The query, form or JSON body as JSON; `null` if there was none.
    pub body: Value,
    /// The header and claims of each proof and assertion, by where it was sent. No signature is kept.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub decoded: Option<Value>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
pub struct ResponseRecord {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: Value,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct EventQuery {
    pub flow_id: Option<i64>,
    pub client_id: Option<String>,
    /// Only events with a greater id.
    pub after: Option<i64>,
    /// Only this many of the latest events.
    pub limit: Option<u32>,
}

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
        let ids = query_pairs(
            "SELECT COALESCE((SELECT MAX(id) FROM events), 0), COALESCE((SELECT MAX(id) FROM flows), 0)",
        );
        ids.fetch_one(self.conn()).await
    }

    pub async fn events(&mut self, query: &EventQuery) -> Result<Vec<Event>> {
        self.events_among(Sql::new("SELECT * FROM events WHERE TRUE"), query).await
    }

    pub async fn refusals(&mut self, query: &EventQuery) -> Result<Vec<Event>> {
        self.events_among(Sql::new("SELECT * FROM events WHERE refused"), query).await
    }

    async fn events_among(&mut self, mut sql: Sql, query: &EventQuery) -> Result<Vec<Event>> {
        and(&mut sql, "flow_id = ", query.flow_id);
        and(&mut sql, "id > ", query.after);
        if let Some(client_id) = &query.client_id {
            sql.push(" AND flow_id IN (SELECT id FROM flows WHERE client_id = ")
                .push_bind(client_id)
                .push(")");
        }
        sql.push(" ORDER BY id DESC LIMIT ").push_bind(query.limit.unwrap_or(u32::MAX));
        let mut events = read_listed(sql.fetch_all(self.conn()).await?, event);
        events.reverse();
        Ok(events)
    }

    /// How many events from `from` until before `until` were accepted, and how many refused.
    pub async fn traffic(&mut self, from: Timestamp, until: Timestamp) -> Result<(u64, u64)> {
        let counts = query_pairs(
            "SELECT COUNT(*), COUNT(CASE WHEN refused THEN 1 END) FROM events WHERE at >= $1 AND at < $2",
        );
        let (all, refused): (u64, u64) =
            counts.bind(from.millis()).bind(until.millis()).fetch_one(self.conn()).await?;
        Ok((all - refused, refused))
    }
}

impl Tx {
    /// Each event comes with the JSON that is to be kept of it.
    pub async fn add_events(&mut self, events: &[(Event, String)]) -> Result<()> {
        let mut sql = Sql::new("INSERT INTO events (id, flow_id, at, refused, event) ");
        sql.push_values(events, |mut row, (event, json)| {
            row.push_bind(event.id)
                .push_bind(event.flow_id)
                .push_bind(event.at.millis())
                .push_bind(event.outcome == Outcome::Refused)
                .push_bind(json);
        });
        sql.once().execute(self.touch(Topic::Activity)).await?;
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
