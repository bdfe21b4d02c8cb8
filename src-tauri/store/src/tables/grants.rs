//! Grants, their codes, and the tokens that are spent.

use std::time::Duration;

use anteroom_core::client::{Client, ClientKind, Metadata};
use anteroom_core::request::pkce::CodeChallenge;
use anteroom_core::resource::Resource;
use anteroom_core::scope::{Decision, Scopes};
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::db::{
    Columns, Db, Json, Listing, Page, Sql, Topic, Tx, and, and_search_in, query, query_scalar,
    read_one,
};
use crate::error::Result;
use crate::secret::{GrantId, Hash, random_id};

/// Expired grants and codes stay this long, so that a late request is told "expired" rather than
/// "unknown".
const KEPT_AFTER_EXPIRY: Duration = Duration::from_hours(24);
/// A request judges expiry by when it began, and must still find then what was spent.
const SLOWEST_REQUEST: Duration = Duration::from_mins(10);

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct GrantQuery {
    /// Part of a client's name, id or redirect URI, a user, a resource or a scope.
    pub search: Option<String>,
    pub client_id: Option<String>,
    pub user: Option<String>,
    pub offset: Option<u32>,
    pub limit: Option<u32>,
}

/// A token this many generations old is past its grace, however young.
const REMEMBERED_ROTATIONS: usize = 64;

/// What one sign-in gave one client.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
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

/// What one sign-in gave one client. Deleting it ends its code and all of its tokens.
#[derive(Debug, Clone)]
pub struct Grant {
    pub id: GrantId,
    pub client_id: Option<String>,
    pub user_id: String,
    pub scopes: Decision,
    pub resources: Vec<Resource>,
    /// The values of the `audience` parameter.
    pub audiences: Vec<Resource>,
    pub signed_in_at: Timestamp,
    pub created_at: Timestamp,
    /// `None` until its code is redeemed.
    pub last_used_at: Option<Timestamp>,
    pub expires_at: Timestamp,
    pub needs_assertion: bool,
    pub refresh: Option<RefreshChain>,
}

/// Refresh tokens are derived from this and a key in the keychain, so none has a row of its own.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RefreshChain {
    pub salt: String,
    /// Of the one token that has not been used.
    pub generation: u64,
    pub expires_at: Timestamp,
    /// When the latest generations before it were used, the newest first.
    pub rotations: Vec<Timestamp>,
    /// The DPoP key that a public client's tokens are bound to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dpop_jkt: Option<String>,
    /// The first generation that is bound. Those before it were bearer tokens.
    #[serde(default)]
    pub bound_from: u64,
}

impl RefreshChain {
    pub fn new(expires_at: Timestamp) -> Self {
        Self {
            salt: random_id(),
            generation: 0,
            expires_at,
            rotations: Vec::new(),
            dpop_jkt: None,
            bound_from: 0,
        }
    }

    pub fn rotate(&mut self, now: Timestamp, expires_at: Timestamp) {
        self.generation += 1;
        self.expires_at = expires_at;
        self.rotations.insert(0, now);
        self.rotations.truncate(REMEMBERED_ROTATIONS);
    }
}

pub struct Code {
    pub grant_id: GrantId,
    pub expires_at: Timestamp,
    pub request: CodeRequest,
}

#[derive(Serialize, Deserialize)]
pub struct CodeRequest {
    /// The client as it was when the flow began.
    pub client: Client,
    /// A device has none.
    pub redirect_uri: Option<String>,
    pub challenge: CodeChallenge,
    pub nonce: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dpop_jkt: Option<String>,
}

fn grant(row: Columns) -> sqlx::Result<Grant> {
    Ok(Grant {
        id: row.get("id")?,
        client_id: row.get("client_id")?,
        user_id: row.get("user_id")?,
        // What is damaged grants nothing.
        scopes: row.json_or("scopes", Decision::default),
        resources: row.json_or("resources", Vec::new),
        audiences: row.json_or("audiences", Vec::new),
        signed_in_at: row.time("signed_in_at")?,
        created_at: row.time("created_at")?,
        last_used_at: row.optional_time("last_used_at")?,
        expires_at: row.time("expires_at")?,
        needs_assertion: row.get("needs_assertion")?,
        refresh: row.json_or("refresh", || None),
    })
}

fn grant_row(row: Columns) -> sqlx::Result<GrantRow> {
    let metadata: Option<Metadata> = row.json_or("metadata", || None);
    let client_kind = row.get::<Option<&str>>("kind")?.and_then(ClientKind::from_word);
    let grant = grant(row)?;
    Ok(GrantRow {
        id: grant.id.to_string(),
        client_id: grant.client_id,
        client_name: metadata.and_then(|metadata| metadata.client_name),
        client_kind,
        user: grant.user_id,
        scope: grant.scopes.granted,
        resources: [grant.resources, grant.audiences].concat(),
        refreshable: grant.refresh.is_some(),
        created_at: grant.created_at,
        last_used_at: grant.last_used_at.unwrap_or(grant.created_at),
        expires_at: grant.expires_at,
    })
}

impl Db {
    pub async fn grant(&mut self, id: &GrantId) -> Result<Option<Grant>> {
        let row = query("SELECT * FROM grants WHERE id = $1").bind(id).fetch_optional(self.conn());
        read_one(row.await?, grant)
    }

    /// Grants that have a live token.
    pub async fn grants(&mut self, query: &GrantQuery, now: Timestamp) -> Result<Page<GrantRow>> {
        let listing = Listing {
            columns: "grants.*, clients.kind, clients.metadata",
            from: "grants LEFT JOIN clients ON clients.id = client_id",
            order: "grants.last_used_at DESC",
            offset: query.offset,
            limit: query.limit,
        };
        let filter = |sql: &mut Sql| {
            and(sql, "grants.last_used_at IS NOT NULL AND expires_at > ", Some(now.millis()));
            and(sql, "client_id = ", query.client_id.as_deref());
            and(sql, "user_id = ", query.user.as_deref().map(str::to_lowercase));
            let text = "LOWER(COALESCE(search_text, '') || ' ' || user_id || resources || scopes)";
            and_search_in(sql, text, query.search.as_deref());
        };
        self.page(listing, filter, grant_row).await
    }

    pub async fn code(&mut self, hash: &Hash) -> Result<Option<Code>> {
        let row = query("SELECT * FROM codes WHERE code_hash = $1")
            .bind(hash)
            .fetch_optional(self.conn());
        read_one(row.await?, |row| {
            Ok(Code {
                grant_id: row.get("grant_id")?,
                expires_at: row.time("expires_at")?,
                request: row.json("request")?,
            })
        })
    }

    pub async fn is_spent(&mut self, id: &Hash) -> Result<bool> {
        let found = query_scalar("SELECT EXISTS (SELECT 1 FROM spent_tokens WHERE id_hash = $1)");
        found.bind(id).fetch_one(self.conn()).await
    }
}

impl Tx {
    pub async fn save_grant(&mut self, grant: &Grant) -> Result<()> {
        query(
            "INSERT INTO grants (id, client_id, user_id, scopes, resources, signed_in_at, created_at,
               last_used_at, expires_at, needs_assertion, refresh, audiences)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
             ON CONFLICT (id)
             DO UPDATE SET last_used_at = $8, expires_at = $9, needs_assertion = $10, refresh = $11",
        )
        .bind(&grant.id)
        .bind(&grant.client_id)
        .bind(&grant.user_id)
        .bind(Json(&grant.scopes))
        .bind(Json(&grant.resources))
        .bind(grant.signed_in_at.millis())
        .bind(grant.created_at.millis())
        .bind(grant.last_used_at.map(Timestamp::millis))
        .bind(grant.expires_at.millis())
        .bind(grant.needs_assertion)
        .bind(grant.refresh.as_ref().map(Json)).bind(Json(&grant.audiences))
        .execute(self.touch(Topic::Grants))
        .await?;
        Ok(())
    }

    pub async fn end_grant(&mut self, id: &GrantId) -> Result<()> {
        query("DELETE FROM grants WHERE id = $1")
            .bind(id)
            .execute(self.touch(Topic::Grants))
            .await?;
        Ok(())
    }

    /// Ends a client's grants and forgets its consents.
    pub async fn end_client_grants(&mut self, client_id: &str) -> Result<()> {
        for statement in
            ["DELETE FROM grants WHERE client_id = $1", "DELETE FROM consents WHERE client_id = $1"]
        {
            query(statement).bind(client_id).execute(self.touch(Topic::Grants)).await?;
        }
        Ok(())
    }

    pub async fn add_code(&mut self, hash: &Hash, code: &Code) -> Result<()> {
        query(
            "INSERT INTO codes (code_hash, grant_id, expires_at, request)
             VALUES ($1, $2, $3, $4)",
        )
        .bind(hash)
        .bind(&code.grant_id)
        .bind(code.expires_at.millis())
        .bind(Json(&code.request))
        .execute(self.conn())
        .await?;
        Ok(())
    }

    /// False if it was spent already.
    pub async fn spend(&mut self, id: &Hash, until: Timestamp) -> Result<bool> {
        let insert = query(
            "INSERT INTO spent_tokens (id_hash, expires_at)
             VALUES ($1, $2) ON CONFLICT DO NOTHING",
        );
        Ok(insert.bind(id).bind(until.millis()).execute(self.conn()).await? == 1)
    }

    pub async fn remove_expired_tokens(&mut self, now: Timestamp) -> Result<()> {
        for (statement, before) in [
            ("DELETE FROM grants WHERE expires_at < $1", now - KEPT_AFTER_EXPIRY),
            ("DELETE FROM codes WHERE expires_at < $1", now - KEPT_AFTER_EXPIRY),
            ("DELETE FROM spent_tokens WHERE expires_at < $1", now - SLOWEST_REQUEST),
        ] {
            query(statement).bind(before.millis()).execute(self.conn()).await?;
        }
        Ok(())
    }
}
