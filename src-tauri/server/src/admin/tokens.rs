//! Grants, consents, test tokens and signing keys.

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::jwt::Jwt;
use anteroom_core::scope::{Decision, Scopes, Tier};
use serde_json::json;

use super::{Operator, not_found};
use crate::Result;
use crate::keys::{Keys, REFRESH_KEY_ENTRY};
use crate::secrets::random_id;
use crate::store::Grant;
use crate::tokens::access::{self, Claims, Subject};
use crate::tokens::refresh::{RefreshToken, Standing};
use crate::types::*;

fn audited(grant: &Grant) -> serde_json::Value {
    json!({ "id": grant.id, "user": grant.user_id, "scope": grant.scopes.granted, "resources": grant.resources })
}

impl Operator {
    pub async fn list_grants(&self, query: GrantQuery) -> Result<Page<GrantRow>> {
        self.app.store.read().await?.grants(&query, self.app.clock.now()).await
    }

    pub async fn revoke_grant(&self, id: String) -> Result<()> {
        let mut tx = self.app.store.write().await?;
        let grant = tx.grant(&id).await?.ok_or_else(|| not_found("grant", &id))?;
        tx.end_grant(&id).await?;
        let subject = grant.client_id.as_ref().unwrap_or(&grant.user_id);
        tx.audit(self.author(), "grant.revoke", subject, audited(&grant), ()).await?;
        tx.commit().await
    }

    pub async fn list_consents(&self, query: GrantQuery) -> Result<Page<Consent>> {
        self.app.store.read().await?.consents(&query).await
    }

    pub async fn revoke_consent(&self, id: String) -> Result<()> {
        let mut tx = self.app.store.write().await?;
        let consent = tx.consent(&id).await?.ok_or_else(|| not_found("consent", &id))?;
        tx.forget_consent(&id).await?;
        tx.audit(self.author(), "consent.revoke", &consent.client_id, &consent, ()).await?;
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
        let policy = self.app.policy();
        let user = self.user_or_first(given(user).as_deref()).await?;
        let scope: Scopes = given(scope)
            .map_or(Ok(policy.catalogue.of_tiers(&[Tier::Read])), |text| text.parse())?;
        let resource =
            given(resource).map_or(Ok(policy.default_resource()), |text| text.parse())?;
        let (keys, author) = (self.app.keys().await?, self.author());

        let ttl = policy.settings.access_token_ttl;
        let grant = Grant {
            id: random_id(),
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
            Subject::User(&grant),
            grant.resources.clone(),
            scope.clone(),
            &policy,
            author.at,
        );
        let access_token = claims.sign(&keys, &policy)?;

        let mut tx = self.app.store.write().await?;
        tx.save_grant(&grant).await?;
        tx.audit(author, "token.mint", &user.id, (), audited(&grant)).await?;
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
        let verdict = self.judge_token(token, &*self.app.keys().await?, &mut checks).await;
        let valid = checks.collect(verdict).is_some();
        let (header, claims) = jwt.map(|jwt| (jwt.header, jwt.claims)).unwrap_or_default();
        Ok(TokenReport { kind, valid, header, claims, checks })
    }

    async fn judge_token(
        &self,
        token: &str,
        keys: &Keys,
        checks: &mut Checks,
    ) -> Result<(), Refusal> {
        let (policy, now) = (self.app.policy(), self.app.clock.now());
        let Some(refresh) = RefreshToken::parse(token) else {
            let claims = Claims::read(token, keys, now, checks)?;
            return claims.check(&self.app, &policy, now, checks).await.map(drop);
        };
        let (grant, chain) = refresh.find(&mut self.app.store.read().await?, keys).await?;
        let (client, user, scopes) =
            (grant.client_id.unwrap_or_default(), grant.user_id, grant.scopes.granted);
        checks.pass("grant", format!("{user} granted {scopes} to {client}"));
        let standing = match refresh.standing(&chain, policy.settings.refresh_grace, now)? {
            Standing::Current => {
                format!("The latest of its grant, and valid until {}", chain.expires_at)
            }
            Standing::Repeated => "Used a moment ago, and still within its grace".into(),
            Standing::Replayed(refusal) => return Err(refusal),
        };
        checks.pass(Reason::RefreshUnknown.topic(), standing);
        Ok(())
    }

    pub async fn list_keys(&self) -> Result<Vec<SigningKey>> {
        Ok(self.app.keys().await?.published(self.app.clock.now()).cloned().collect())
    }

    pub async fn rotate_keys(&self) -> Result<Vec<SigningKey>> {
        let _changing = self.app.changing.lock().await;
        // A vault that has lost this is not the folder's own, and must not be given new keys.
        self.app.vault.get(REFRESH_KEY_ENTRY).await?;
        Keys::replace(&self.app, self.author()).await?;
        self.app.reload_keys().await?;
        self.app.store.announce(Topic::Keys);
        self.sweep_secrets().await;
        self.list_keys().await
    }
}
