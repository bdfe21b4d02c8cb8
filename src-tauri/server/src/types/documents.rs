use anteroom_core::cimd::diff::MemberChange;
use anteroom_core::cimd::lifetime::Lifetime;
use anteroom_core::cimd::response::Headers;
use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, Explanation};
use anteroom_core::time::Timestamp;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct DocumentRow {
    pub url: String,
    pub client_name: Option<String>,
    pub local: bool,
    /// The latest snapshot's verdict.
    pub accepted: bool,
    pub snapshots: u64,
    pub last_seen: Timestamp,
    /// A security-relevant change that no operator has acknowledged.
    pub changed: bool,
    /// What the latest response allowed; `null` for a local document.
    pub lifetime: Option<Lifetime>,
    /// `null` when the next request will fetch.
    pub cached_until: Option<Timestamp>,
    /// Why the last fetch brought no document, if it did not.
    pub last_failure: Option<Explanation>,
}

/// One distinct version of a document.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Snapshot {
    pub id: i64,
    pub url: String,
    pub body: String,
    pub sha256: String,
    pub headers: Headers,
    /// `null` for a local document, and "the proxy" for one that came through it.
    pub address: Option<String>,
    pub local: bool,
    pub first_seen: Timestamp,
    pub last_seen: Timestamp,
    pub accepted: bool,
    pub checks: Checks,
    /// Redirects, grants, scopes, method or keys differ from the version before.
    pub security_change: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SnapshotDiff {
    pub from: Snapshot,
    pub to: Snapshot,
    /// Security-relevant ones first.
    pub changes: Vec<MemberChange>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Url(String),
    /// A document that is to be published, so the limit on its size counts.
    Json(String),
    /// A document for `save_local_document`, judged exactly as that would.
    Local(String),
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Inspection {
    pub accepted: bool,
    pub checks: Checks,
    /// The client that an accepted document describes.
    pub client: Option<Client>,
    /// The text that a URL gave.
    pub body: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct LocalDocument {
    pub client_id: String,
    pub text: String,
    pub updated_at: Timestamp,
}
