//! A client as it is stored, and as it is listed.

use std::net::IpAddr;
use std::time::Duration;

use anteroom_core::client::{AuthMethod, Client, ClientKind, Metadata};
use anteroom_core::json::Object;
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::db::{Columns, UNREADABLE};
use crate::secret::{Epoch, Hash, VaultEntry};

/// "Last used" is only this exact, since three of the client list's indexes change with it.
const LAST_USE_PRECISION: Duration = Duration::from_mins(1);

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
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

#[derive(Debug, Clone)]
pub struct ClientRecord {
    pub client: Client,
    pub declared: Value,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
    pub epoch: Epoch,
    /// They are added to the client's access tokens.
    pub claims: Object,
    pub secret: Option<Hash>,
    pub secret_entry: Option<VaultEntry>,
    pub previous_secret: Option<(Hash, Timestamp)>,
    pub registration_token: Option<Hash>,
    pub registered_from: Option<IpAddr>,
    /// The group of look-alikes that its row is in. Changed metadata may belong to another.
    pub stored_group: Option<String>,
    /// This and those below are known only for a record that was read by its id.
    pub shares_id_with_user: bool,
    pub has_local_document: bool,
    pub is_pinned: bool,
}

impl ClientRecord {
    pub fn new(client: Client, declared: Value, now: Timestamp) -> Self {
        Self {
            client,
            declared,
            created_at: now,
            last_used_at: None,
            epoch: Epoch::random(),
            claims: Object::new(),
            secret: None,
            secret_entry: None,
            previous_secret: None,
            registration_token: None,
            registered_from: None,
            stored_group: None,
            shares_id_with_user: false,
            has_local_document: false,
            is_pinned: false,
        }
    }

    pub fn has_recent_use(&self, now: Timestamp) -> bool {
        self.last_used_at.is_some_and(|at| now.since(at) < LAST_USE_PRECISION)
    }

    /// What an operator enters is what a user-defined client declares.
    pub fn edit(&mut self, client: Client) {
        if client.kind == ClientKind::UserDefined {
            self.declared = json!(client.metadata);
        }
        self.client = client;
    }

    pub(super) fn lookalike(&self) -> String {
        let Client { id, kind, status, metadata, .. } = &self.client;
        let looks = match kind {
            ClientKind::Dcr => {
                let described =
                    [&metadata.client_name, &metadata.software_id].map(Option::as_deref);
                format!("{status} {described:?} {}", metadata.redirects_key())
            }
            _ => id.clone(),
        };
        Hash::hex_of(looks)[..24].into()
    }

    pub fn row(&self) -> ClientRow {
        ClientRow {
            client: self.client.clone(),
            client_id_issued_at: self.created_at.seconds(),
            created_at: self.created_at,
            last_used_at: self.last_used_at,
            group: self.lookalike(),
            group_size: 1,
        }
    }
}

/// A client whose metadata is damaged has no grant and no key, so it can be seen and do nothing.
pub(super) fn metadata(row: &Columns) -> Metadata {
    row.json_or("metadata", || Metadata {
        client_name: Some(UNREADABLE.into()),
        token_endpoint_auth_method: AuthMethod::PrivateKeyJwt,
        ..Metadata::default()
    })
}

pub(super) fn record(row: Columns) -> sqlx::Result<ClientRecord> {
    Ok(ClientRecord {
        client: Client {
            id: row.get("id")?,
            kind: row.word("kind")?,
            status: row.word("status")?,
            local: row.get("is_local")?,
            metadata: metadata(&row),
        },
        declared: row.json_or("declared", || UNREADABLE.into()),
        created_at: row.time("created_at")?,
        last_used_at: Some(row.time("last_used_at")?).filter(|at| at.millis() != 0),
        epoch: row.get("epoch")?,
        claims: row.json_or("claims", Object::new),
        secret: row.get("secret_hash")?,
        secret_entry: row.get("secret_entry")?,
        previous_secret: Option::zip(
            row.get("previous_secret_hash")?,
            row.optional_time("previous_secret_expires_at")?,
        ),
        registration_token: row.get("registration_token_hash")?,
        registered_from: row.get::<Option<&str>>("registered_from")?.and_then(|ip| ip.parse().ok()),
        stored_group: Some(row.get("lookalike")?),
        shares_id_with_user: row.get("shares_id_with_user").unwrap_or(false),
        has_local_document: row.get("has_local_document").unwrap_or(false),
        is_pinned: row.get("is_pinned").unwrap_or(false),
    })
}
