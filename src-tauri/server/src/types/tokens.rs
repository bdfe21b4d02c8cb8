use anteroom_core::client::ClientKind;
use anteroom_core::explain::Checks;
use anteroom_core::resource::Resource;
use anteroom_core::scope::Scopes;
use anteroom_core::settings::SigningAlg;
use anteroom_core::time::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct GrantQuery {
    pub client_id: Option<String>,
    pub user: Option<String>,
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

/// What one sign-in gave one client.
#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct GrantRow {
    pub id: String,
    /// `null` for a test token that an operator minted.
    pub client_id: Option<String>,
    pub client_name: Option<String>,
    pub client_kind: Option<ClientKind>,
    pub user: String,
    pub scope: Scopes,
    pub resources: Vec<Resource>,
    pub refreshable: bool,
    pub created_at: Timestamp,
    pub last_used_at: Timestamp,
    pub expires_at: Timestamp,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Consent {
    pub id: String,
    pub client_id: String,
    pub client_name: String,
    pub user: String,
    pub resource: String,
    pub scope: Scopes,
    pub given_at: Timestamp,
}

#[derive(Clone, Serialize, Deserialize, TS)]
pub struct MintedToken {
    pub access_token: String,
    pub token_type: String,
    pub expires_in: u64,
    pub scope: Scopes,
    pub resource: Resource,
    pub user: String,
}

anteroom_core::words! {
    TokenKind {
        Access = "access_token",
        Id = "id_token",
        Refresh = "refresh_token",
        Unknown = "unknown",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct TokenReport {
    pub kind: TokenKind,
    /// Whether this server would take it now, as an access or refresh token.
    pub valid: bool,
    /// `null` unless it is a JWT.
    pub header: Value,
    pub claims: Value,
    pub checks: Checks,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SigningKey {
    pub kid: String,
    pub alg: SigningAlg,
    pub created_at: Timestamp,
    /// `null` while it signs; afterwards, when its last token expires.
    pub published_until: Option<Timestamp>,
    pub jwk: Value,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct User {
    /// The name to sign in with, and the `sub` of the user's tokens.
    pub id: String,
    pub name: String,
    pub email: String,
    pub has_password: bool,
    pub created_at: Timestamp,
}

/// Whatever is left out keeps its present value, or gets one made from the id.
#[derive(Clone, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct UserDraft {
    pub name: Option<String>,
    pub email: Option<String>,
    /// Eight characters at least; `""` removes it.
    pub password: Option<String>,
}
