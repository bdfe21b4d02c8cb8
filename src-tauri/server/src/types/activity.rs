use anteroom_core::client::ClientKind;
use anteroom_core::explain::{Checks, Reason};
use anteroom_core::time::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

anteroom_core::words! {
    Endpoint {
        ResourceMetadata = "resource_metadata",
        Discovery = "discovery",
        Keys = "keys",
        Register = "register",
        Authorize = "authorize",
        SignIn = "sign_in",
        Consent = "consent",
        Token = "token",
        Userinfo = "userinfo",
        Revoke = "revoke",
        Introspect = "introspect",
        Mcp = "mcp",
        /// No request to this server: a probe's findings about another.
        Probe = "probe",
        Other = "other",
    }
}

anteroom_core::words! {
    Outcome {
        Accepted = "accepted",
        /// Accepted, with a warning among its checks.
        Warned = "warned",
        /// The 401 that sends a client without a token to sign in: a step, not a fault.
        Challenged = "challenged",
        Refused = "refused",
    }
}

/// One request and what became of it. It holds nothing secret.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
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

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
pub struct RequestRecord {
    pub method: String,
    pub path: String,
    pub headers: Vec<(String, String)>,
    /// The query, form or JSON body as JSON; `null` if there was none.
    pub body: Value,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
pub struct ResponseRecord {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: Value,
}

/// One client's requests from discovery to its MCP calls.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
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

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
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

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct EventQuery {
    pub flow_id: Option<i64>,
    pub client_id: Option<String>,
    /// Only events with a greater id.
    pub after: Option<i64>,
    /// The latest so many.
    pub limit: Option<u32>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct AuditEntry {
    pub id: i64,
    pub at: Timestamp,
    /// Such as `window`, `browser`, `cli`, `client at 127.0.0.1` or `collector`.
    pub actor: String,
    /// Such as `client.disable` or `setting.change`.
    pub action: String,
    pub subject: String,
    /// `null` for what did not exist.
    pub before: Value,
    pub after: Value,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct AuditQuery {
    /// Part of the actor, action or subject.
    pub search: Option<String>,
    pub subject: Option<String>,
    /// Only what operators did, or only what clients and the server did.
    pub by_operator: Option<bool>,
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

anteroom_core::words! {
    ExportFormat {
        Csv = "csv",
        JsonLines = "jsonl",
    }
}
