//! Issuing tokens, once a grant has checked everything.

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::json::Object;
use anteroom_core::request::exchange::TokenType;
use anteroom_core::request::{Params, dpop};
use anteroom_core::resource::Resource;
use anteroom_core::scope::{Decision, OPENID, Scopes, Withheld};
use anteroom_core::{resource, scope};
use anteroom_store::db::Tx;
use anteroom_store::tables::Grant;
use anteroom_store::{Error, Result};
use serde::Serialize;
use serde_json::Value;

use super::Tokens;
use super::identity::{IdToken, UserClaims};
use super::profile::{NewToken, TokenSubject};
use super::refresh::refresh_token;
use super::written::WrittenToken;
use crate::clients::AuthenticatedClient;
use crate::context::{Context, RequestError};

#[derive(Serialize)]
pub struct TokenResponse {
    access_token: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    issued_token_type: Option<TokenType>,
    token_type: &'static str,
    expires_in: u64,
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
    /// Where the token is to be used.
    #[serde(skip)]
    pub resources: Vec<Resource>,
}

impl TokenResponse {
    pub(super) fn new(
        access_token: String,
        token_type: &'static str,
        expires_in: u64,
        scope: Scopes,
    ) -> Self {
        Self {
            access_token,
            issued_token_type: None,
            token_type,
            expires_in,
            scope,
            refresh_token: None,
            id_token: None,
            withheld_scopes: Vec::new(),
            refresh_token_withheld: None,
            resources: Vec::new(),
        }
    }

    /// The response to a token exchange (RFC 8693 §2.2.1).
    pub fn of_type(self, issued: TokenType) -> Self {
        Self { issued_token_type: Some(issued), ..self }
    }
}

impl Tokens {
    /// A response with an access token and nothing else.
    pub async fn respond(&self, token: &WrittenToken, scopes: Decision) -> Result<TokenResponse> {
        let time = |claim| token.claims.get(claim).and_then(Value::as_u64).unwrap_or_default();
        let token_type = if token.claims.contains_key("cnf") { dpop::SCHEME } else { "Bearer" };
        let sealed = token.seal(&*self.keyring.keys().await?)?;
        let response =
            TokenResponse::new(sealed, token_type, time("exp") - time("iat"), scopes.granted);
        Ok(TokenResponse { withheld_scopes: scopes.withheld, ..response })
    }
}

/// One more set of tokens for a user's grant, checked and not yet issued.
pub struct Issue<'a> {
    pub caller: &'a AuthenticatedClient,
    pub grant: Grant,
    pub resources: Vec<Resource>,
    pub audiences: Vec<Resource>,
    pub scopes: Decision,
    pub nonce: Option<String>,
    /// Which of the grant's refresh tokens goes with it.
    pub refresh_generation: u64,
    /// They are added to the access token.
    pub claims: Object,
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
        let resources = resource::narrowed(&params.all("resource"), &grant.resources, checks)?;
        let named = params.all("audience");
        let mut audiences = grant.audiences.clone();
        if audiences.iter().any(|audience| named.contains(&audience.as_str())) {
            audiences.retain(|audience| named.contains(&audience.as_str()));
        }
        let is_granted = |name: &&str| {
            grant.audiences.iter().chain(&grant.resources).any(|it| it.as_str() == *name)
        };
        if let Some(other) = named.into_iter().find(|name| !is_granted(name)) {
            checks.warn(Reason::ResourceAudienceIgnored.because(format!(
                "The audience {other} is left out: the sign-in did not name it."
            )));
        }
        let scopes =
            scope::reissue(caller.client(), &grant.scopes, asked, &context.policy, checks)?;
        Ok(Self {
            caller,
            grant,
            resources,
            audiences,
            scopes,
            nonce: None,
            refresh_generation: 0,
            claims: Object::new(),
        })
    }

    pub async fn commit(
        self,
        tokens: &Tokens,
        context: &Context,
        mut tx: Tx,
    ) -> Result<TokenResponse, RequestError> {
        let Self {
            caller,
            mut grant,
            resources,
            audiences,
            scopes,
            nonce,
            refresh_generation,
            claims,
        } = self;
        let (policy, now) = (&context.policy, context.now);
        let ttl = policy.settings.access_token_ttl;
        let user = tx
            .user(&grant.user_id)
            .await?
            .ok_or_else(|| Error::internal("a grant has no user"))?
            .user;
        let subject =
            TokenSubject::User { user: &user, grant_id: &grant.id, client: Some(&caller.record) };
        let token = NewToken {
            subject,
            resources: &resources,
            audiences: &audiences,
            scope: &scopes.granted,
            issued_at: now,
            ttl,
        };
        let token = token.write(policy, claims);
        token.check_size()?;

        let earlier = grant.last_used_at.map(|_| grant.expires_at);
        let refresh_expiry = grant.refresh.as_ref().map(|chain| chain.expires_at);
        grant.expires_at =
            [earlier, refresh_expiry].into_iter().flatten().fold(now + ttl, Ord::max);
        grant.last_used_at = Some(context.now);
        // Only a client that has the choice is held to it.
        grant.needs_assertion |= caller.asserted
            && caller.client().metadata.token_endpoint_auth_methods_supported.is_some();
        tx.save_grant(&grant).await?;
        tx.mark_client_used(&caller.record, context.now).await?;

        tx.commit().await?;

        let keys = tokens.keyring.keys().await?;
        let id_token = scopes.granted.has(OPENID).then(|| {
            IdToken {
                user: UserClaims::new(&user, &scopes.granted, policy),
                iss: policy.issuer.as_str(),
                aud: &caller.client().id,
                iat: now.seconds(),
                exp: (now + ttl).seconds(),
                auth_time: grant.signed_in_at.seconds(),
                nonce: nonce.as_deref(),
            }
            .sign(&keys)
        });
        Ok(TokenResponse {
            refresh_token: grant
                .refresh
                .as_ref()
                .map(|chain| refresh_token(&keys, &grant.id, chain, refresh_generation)),
            id_token: id_token.transpose()?,
            resources,
            ..tokens.respond(&token, scopes).await?
        })
    }
}
