//! Grants, consents, inspecting tokens, and signing keys.

use anteroom_core::explain::{Checks, Reason};
use anteroom_core::json;
use anteroom_core::jwt::Jwt;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{RefreshState, RefreshToken, is_access_token, is_opaque_token};
use anteroom_store::Result;
use anteroom_store::db::Page;
use anteroom_store::tables::{AuditAction, Consent, Grant, GrantQuery, GrantRow, SigningKey};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::operator::{Operator, collect, not_found};

anteroom_core::words! {
    TokenKind {
        Access = "access_token",
        Id = "id_token",
        Refresh = "refresh_token",
        Unknown = "unknown",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct TokenReport {
    pub kind: TokenKind,
    /// Whether this server would take it now, as an access or refresh token.
    pub valid: bool,
    /// `null` unless it is a JWT.
    pub header: Value,
    pub claims: Value,
    pub checks: Checks,
}

pub(crate) fn audited(grant: &Grant) -> serde_json::Value {
    json!({ "id": grant.id, "user": grant.user_id, "scope": grant.scopes.granted, "resources": grant.resources })
}

impl Operator {
    pub async fn list_grants(&self, query: GrantQuery) -> Result<Page<GrantRow>> {
        self.store.read().await?.grants(&query, self.clock.now()).await
    }

    pub async fn revoke_grant(&self, id: String) -> Result<()> {
        let mut tx = self.store.write().await?;
        let grant = tx.grant(&id.as_str().into()).await?.ok_or_else(|| not_found("grant", &id))?;
        tx.end_grant(&grant.id).await?;
        let subject = grant.client_id.as_ref().unwrap_or(&grant.user_id);
        tx.audit(self.author(), AuditAction::GrantRevoke, subject, audited(&grant), ()).await?;
        tx.commit().await
    }

    pub async fn list_consents(&self, query: GrantQuery) -> Result<Page<Consent>> {
        self.store.read().await?.consents(&query).await
    }

    pub async fn revoke_consent(&self, id: String) -> Result<()> {
        let mut tx = self.store.write().await?;
        let consent = tx.consent(&id).await?.ok_or_else(|| not_found("consent", &id))?;
        tx.forget_consent(&id).await?;
        tx.audit(self.author(), AuditAction::ConsentRevoke, &consent.client_id, &consent, ())
            .await?;
        tx.commit().await
    }

    pub async fn inspect_token(&self, token: String) -> Result<TokenReport> {
        // People paste a whole token response, a header, or a value in quotes.
        let response: Value = json::read(&token).unwrap_or_default();
        let token = response["access_token"].as_str().unwrap_or(&token);
        let token = token.split_whitespace().last().unwrap_or_default().trim_matches(['"', '\'']);
        let jwt = Jwt::parse(token);
        let kind = match &jwt {
            Some(jwt) if is_access_token(jwt) || jwt.typ().as_deref() == Some("at+jwt") => {
                TokenKind::Access
            }
            Some(jwt) if !jwt.claims["auth_time"].is_null() || !jwt.claims["nonce"].is_null() => {
                TokenKind::Id
            }
            None if is_opaque_token(token) => TokenKind::Access,
            None if RefreshToken::parse(token).is_some() => TokenKind::Refresh,
            _ => TokenKind::Unknown,
        };
        let mut checks = Checks::default();
        let verdict = self.judge_token(token, &mut checks).await;
        let valid = collect(verdict, &mut checks)?.is_some();
        let (header, claims) = match jwt {
            Some(jwt) => (jwt.header, jwt.claims),
            None => {
                let opaque =
                    self.tokens.read(token, self.clock.now(), &mut Checks::default()).await;
                (Value::Null, opaque.map_or(Value::Null, |claims| claims.written.into()))
            }
        };
        Ok(TokenReport { kind, valid, header, claims, checks })
    }

    async fn judge_token(&self, token: &str, checks: &mut Checks) -> Result<(), RequestError> {
        let (policy, now) = (self.policies.current(), self.clock.now());
        let Some(refresh) = RefreshToken::parse(token) else {
            let claims = self.tokens.read(token, now, checks).await?;
            return self.tokens.check(&claims, &policy, now, checks).await.map(drop);
        };
        let (grant, chain) = self.tokens.find(&refresh).await?;
        let (client, user, scopes) =
            (grant.client_id.unwrap_or_default(), grant.user_id, grant.scopes.granted);
        checks.pass("grant", format!("{user} granted {scopes} to {client}"));
        let standing = match refresh.state(&chain, policy.settings.refresh_grace, now)? {
            RefreshState::Current => {
                format!("The latest of its grant, and valid until {}", chain.expires_at)
            }
            RefreshState::Repeated => "Used a moment ago, and still within its grace".into(),
            RefreshState::Replayed(refusal) => return Err(refusal.into()),
        };
        checks.pass(Reason::RefreshUnknown.topic(), standing);
        Ok(())
    }

    pub async fn list_keys(&self) -> Result<Vec<SigningKey>> {
        Ok(self.keyring.keys().await?.published(self.clock.now()).cloned().collect())
    }

    pub async fn rotate_keys(&self) -> Result<Vec<SigningKey>> {
        let _changing = self.lock_changes().await?;
        self.keyring.rotate(self.author()).await?;
        self.sweep_secrets().await;
        self.list_keys().await
    }
}
