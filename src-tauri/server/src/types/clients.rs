use anteroom_core::client::{AuthMethod, Client, ClientKind, ClientStatus, GrantType};
use anteroom_core::explain::{Checks, Explanation};
use anteroom_core::time::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

anteroom_core::words! {
    #[derive(Default)]
    ClientSort {
        #[default]
        Created = "created",
        Name = "name",
        LastUsed = "last_used",
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct ClientQuery {
    /// Part of a name, id or redirect URI.
    pub search: Option<String>,
    pub kind: Option<ClientKind>,
    pub status: Option<ClientStatus>,
    /// Only clients that never got a token, or only those that did.
    pub unused: Option<bool>,
    /// One row, the newest, for each group of look-alike DCR registrations. Has no effect beside
    /// `search`, `unused` or `group`, which could match a row that grouping hides.
    pub grouped: Option<bool>,
    /// Only the members of this group.
    pub group: Option<String>,
    pub sort: Option<ClientSort>,
    pub descending: Option<bool>,
    pub offset: Option<u32>,
    /// All rows if absent.
    pub limit: Option<u32>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct ClientRow {
    #[serde(flatten)]
    pub client: Client,
    pub client_id_issued_at: i64,
    pub created_at: Timestamp,
    /// When it last got a token, to the minute.
    pub last_used_at: Option<Timestamp>,
    /// Shared by DCR registrations with the same name, software, redirects and status.
    pub group: String,
    /// How many clients this row stands for: 1 unless the list is grouped.
    pub group_size: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct ClientDetail {
    #[serde(flatten)]
    pub row: ClientRow,
    /// The metadata as the client or the operator sent it.
    pub declared: Value,
    pub granted: Granted,
    pub secret: SecretState,
    /// Until when the secret before the last rotation works.
    pub previous_secret_expires_at: Option<Timestamp>,
    /// The address that a DCR client registered from.
    pub registered_from: Option<String>,
}

/// What policy gives a client today.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Granted {
    pub scopes: Vec<String>,
    pub grant_types: Vec<GrantType>,
    pub auth_methods: Vec<AuthMethod>,
    /// Why it gets no refresh token, if it gets none.
    pub no_refresh: Option<Explanation>,
    /// Why it cannot sign in at all, if it cannot.
    pub refusal: Option<Explanation>,
}

anteroom_core::words! {
    SecretState {
        None = "none",
        /// `show_secret` can show it.
        Kept = "kept",
        /// Only its hash is known, as for every DCR client.
        Hashed = "hashed",
    }
}

#[derive(Clone, Serialize, Deserialize, TS)]
pub struct SavedClient {
    #[serde(flatten)]
    pub row: ClientRow,
    /// Present when a secret was made or asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub client_secret: Option<String>,
    pub checks: Checks,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Selection {
    /// These clients, and every member of these groups.
    Listed { ids: Vec<String>, groups: Vec<String> },
    /// Every client that matches, whatever the query's grouping, `offset` and `limit`.
    Matching(ClientQuery),
}

impl Selection {
    pub fn of(ids: impl IntoIterator<Item = String>) -> Self {
        Self::Listed { ids: ids.into_iter().collect(), groups: Vec::new() }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SelectionPreview {
    pub clients: u64,
    /// How many of them ever got a token.
    pub used: u64,
    pub grants: u64,
    /// The first ten.
    pub sample: Vec<ClientRow>,
}

anteroom_core::words! {
    ClientAction {
        Approve = "approve",
        Enable = "enable",
        Disable = "disable",
        Remove = "remove",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct InitialToken {
    pub id: String,
    pub label: String,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub uses: u32,
    pub max_uses: Option<u32>,
}

#[derive(Clone, Serialize, Deserialize, TS)]
pub struct NewInitialToken {
    #[serde(flatten)]
    pub record: InitialToken,
    pub token: String,
}
