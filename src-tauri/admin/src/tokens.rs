//! Grants, consents, test tokens and signing keys.

use anteroom_core::explain::{Checks, Reason};
use anteroom_core::jwt::Jwt;
use anteroom_core::resource::Resource;
use anteroom_core::scope::{Decision, Scopes, Tier};
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{Claims, RefreshState, RefreshToken, TokenSubject, access};
use anteroom_store::Result;
use anteroom_store::db::Page;
use anteroom_store::secret::GrantId;
use anteroom_store::tables::{AuditAction, Consent, Grant, GrantQuery, GrantRow, SigningKey};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::operator::{Operator, collect, not_found};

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

fn audited(grant: &Grant) -> serde_json::Value {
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

    /// Any scope can be had here: naming it is the operator's own act.
    pub async fn mint_token(
        &self,
        user: Option<String>,
        scope: Option<String>,
        resource: Option<String>,
    ) -> Result<MintedToken> {
        let given = |text: Option<String>| {
            text.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty())
        };
        let policy = self.policies.current();
        let user = self.user_or_first(given(user).as_deref()).await?;
        let scope: Scopes = given(scope)
            .map_or(Ok(policy.catalogue.of_tiers(&[Tier::Read])), |text| text.parse())?;
        let resource =
            given(resource).map_or(Ok(policy.default_resource()), |text| text.parse())?;
        let (keys, author) = (self.keyring.keys().await?, self.author());

        let ttl = policy.settings.access_token_ttl;
        let grant = Grant {
            id: GrantId::random(),
            client_id: None,
            user_id: user.id.clone(),
            scopes: Decision { granted: scope.clone(), withheld: Vec::new() },
            resources: vec![resource.clone()],
            signed_in_at: author.at,
            created_at: author.at,
            last_used_at: Some(author.at),
            expires_at: author.at + ttl,
            needs_assertion: false,
            refresh: None,
        };
        let claims = Claims::new(
            TokenSubject::User(&grant),
            grant.resources.clone(),
            scope.clone(),
            &policy,
            author.at,
        );
        let access_token = claims.sign(&keys, &policy)?;

        let mut tx = self.store.write().await?;
        tx.save_grant(&grant).await?;
        tx.audit(author, AuditAction::TokenMint, &user.id, (), audited(&grant)).await?;
        tx.commit().await?;
        Ok(MintedToken {
            access_token,
            token_type: "Bearer".into(),
            expires_in: ttl.as_secs(),
            scope,
            resource,
            user: user.id,
        })
    }

    pub async fn inspect_token(&self, token: String) -> Result<TokenReport> {
        let token = token.split_whitespace().last().unwrap_or_default().trim_matches(['"', '\'']);
        let jwt = Jwt::parse(token);
        let kind = match &jwt {
            Some(jwt) if jwt.typ().as_deref() == Some(access::TYPE) => TokenKind::Access,
            Some(jwt) if !jwt.claims["auth_time"].is_null() || !jwt.claims["nonce"].is_null() => {
                TokenKind::Id
            }
            None if RefreshToken::parse(token).is_some() => TokenKind::Refresh,
            _ => TokenKind::Unknown,
        };
        let mut checks = Checks::default();
        let verdict = self.judge_token(token, &mut checks).await;
        let valid = collect(verdict, &mut checks)?.is_some();
        let (header, claims) = jwt.map(|jwt| (jwt.header, jwt.claims)).unwrap_or_default();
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
        let _changing = self.store.lock_changes().await;
        self.keyring.rotate(self.author()).await?;
        self.sweep_secrets().await;
        self.list_keys().await
    }
}
