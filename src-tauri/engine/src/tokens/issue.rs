//! Issuing tokens, once a grant has checked everything.

use anteroom_core::explain::{Checks, Refusal};
use anteroom_core::request::Params;
use anteroom_core::resource::Resource;
use anteroom_core::scope::{Decision, OPENID, Scopes, Withheld};
use anteroom_core::{resource, scope};
use anteroom_store::Result;
use anteroom_store::db::Tx;
use anteroom_store::tables::Grant;
use serde::Serialize;

use super::access::{Claims, TokenSubject};
use super::refresh::refresh_token;
use super::{Tokens, identity};
use crate::clients::AuthenticatedClient;
use crate::context::Context;
#[derive(Serialize)]
pub struct TokenResponse {
    access_token: String,
    token_type: &'static str,
    expires_in: i64,
    #[serde(skip_serializing_if = "Scopes::is_empty")]
    pub scope: Scopes,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id_token: Option<String>,
    /// An extension: the scopes that were asked for and not granted, each with why.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    withheld_scopes: Vec<Withheld>,
    /// An extension: why there is no refresh token.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refresh_token_withheld: Option<String>,
}

impl Tokens {
    /// A response with an access token and nothing else.
    pub async fn respond(
        &self,
        context: &Context,
        claims: &Claims,
        withheld_scopes: Vec<Withheld>,
    ) -> Result<TokenResponse> {
        Ok(TokenResponse {
            access_token: claims.sign(&*self.keyring.keys().await?, &context.policy)?,
            token_type: "Bearer",
            expires_in: claims.exp - claims.iat,
            scope: claims.scope.clone(),
            refresh_token: None,
            id_token: None,
            withheld_scopes,
            refresh_token_withheld: None,
        })
    }
}

/// One more set of tokens for a user's grant, checked and not yet issued.
pub struct Issue<'a> {
    pub caller: &'a AuthenticatedClient,
    pub grant: Grant,
    pub audience: Vec<Resource>,
    pub scopes: Decision,
    pub nonce: Option<String>,
    /// Which of the grant's refresh tokens goes with it.
    pub refresh_generation: u64,
}

impl<'a> Issue<'a> {
    pub fn check(
        context: &Context,
        caller: &'a AuthenticatedClient,
        grant: Grant,
        params: &Params,
        asked: &Scopes,
        checks: &mut Checks,
    ) -> Result<Self, Refusal> {
        let audience = resource::narrowed(&params.all("resource"), &grant.resources, checks)?;
        let scopes =
            scope::reissue(caller.client(), &grant.scopes, asked, &context.policy, checks)?;
        Ok(Self { caller, grant, audience, scopes, nonce: None, refresh_generation: 0 })
    }

    pub async fn commit(
        self,
        tokens: &Tokens,
        context: &Context,
        mut tx: Tx,
    ) -> Result<TokenResponse> {
        let Self { caller, mut grant, audience, scopes, nonce, refresh_generation } = self;
        let claims = Claims::new(
            TokenSubject::User(&grant),
            audience,
            scopes.granted,
            &context.policy,
            context.now,
        );

        let earlier = grant.last_used_at.map(|_| grant.expires_at);
        let refresh_expiry = grant.refresh.as_ref().map(|chain| chain.expires_at);
        grant.expires_at =
            [earlier, refresh_expiry].into_iter().flatten().fold(claims.expiry(), Ord::max);
        grant.last_used_at = Some(context.now);
        // Only a client that has the choice is held to it.
        grant.needs_assertion |= caller.asserted
            && caller.client().metadata.token_endpoint_auth_methods_supported.is_some();
        tx.save_grant(&grant).await?;
        tx.mark_client_used(&caller.client().id, context.now).await?;
        let user = if claims.scope.has(OPENID) { tx.user(&grant.user_id).await? } else { None };
        tx.commit().await?;

        let keys = tokens.keyring.keys().await?;
        let id_token = user.map(|record| {
            identity::id_token(&keys, &claims, &grant, &record.user, nonce.as_deref())
        });
        Ok(TokenResponse {
            refresh_token: grant
                .refresh
                .as_ref()
                .map(|chain| refresh_token(&keys, &grant.id, chain, refresh_generation)),
            id_token: id_token.transpose()?,
            ..tokens.respond(context, &claims, scopes.withheld).await?
        })
    }
}
