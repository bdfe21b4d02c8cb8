//! The token endpoint (OAuth 2.1 §3.2). Each grant checks everything first, and only then issues.

mod client_credentials;
mod code;
mod refresh;

use anteroom_core::client::GrantType;
use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::resource::{self, Resource};
use anteroom_core::scope::{self, Decision, OPENID, Scopes, Withheld};
use anteroom_core::text;
use axum::http::StatusCode;
use serde::Serialize;

use crate::activity::Trace;
use crate::http::{Answer, Call, reply};
use crate::registry::Caller;
use crate::store::{Grant, Tx};
use crate::tokens::access::{Claims, Subject};
use crate::tokens::identity;

#[derive(Serialize)]
struct Tokens {
    access_token: String,
    token_type: &'static str,
    expires_in: i64,
    #[serde(skip_serializing_if = "Scopes::is_empty")]
    scope: Scopes,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id_token: Option<String>,
    /// Ours: the scopes that were asked for and not granted, each with why.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    withheld_scopes: Vec<Withheld>,
    /// Ours: why there is no refresh token.
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token_withheld: Option<String>,
}

pub(crate) async fn token(call: &Call, trace: &mut Trace) -> Answer {
    let params = call.form()?;
    let sent = params.required("grant_type")?;
    let grant_type = GrantType::from_word(sent).ok_or_else(|| {
        Reason::GrantTypeUnsupported
            .because(format!("The grant {sent} is not supported."))
            .sent_parameter(sent)
            .expected(GrantType::WORDS.join(", "))
    })?;
    let (done, tokens) = match grant_type {
        GrantType::AuthorizationCode => {
            ("Redeemed a code", code::redeem(call, &params, trace).await?)
        }
        GrantType::RefreshToken => ("Refreshed", refresh::refresh(call, &params, trace).await?),
        GrantType::ClientCredentials => {
            ("Got a token of its own", client_credentials::issue(call, &params, trace).await?)
        }
    };
    trace.summary = match tokens.scope.is_empty() {
        true => format!("{done}, with no scope"),
        false => format!("{done}, with {}", text::join(tokens.scope.iter(), ", ")),
    };
    Ok(reply::json(StatusCode::OK, tokens))
}

fn asked_scopes(params: &Params) -> Result<Scopes, Refusal> {
    params.optional("scope")?.unwrap_or_default().parse()
}

impl Tokens {
    async fn bearing(
        call: &Call,
        claims: &Claims,
        withheld_scopes: Vec<Withheld>,
    ) -> Result<Self, Refusal> {
        Ok(Self {
            access_token: claims.sign(&*call.app.keys().await?, &call.policy)?,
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
struct Issue<'a> {
    caller: &'a Caller,
    grant: Grant,
    audience: Vec<Resource>,
    scopes: Decision,
    nonce: Option<String>,
    /// Which of the grant's refresh tokens goes with it.
    refresh_generation: u64,
}

impl<'a> Issue<'a> {
    fn check(
        call: &Call,
        caller: &'a Caller,
        grant: Grant,
        params: &Params,
        asked: &Scopes,
        checks: &mut Checks,
    ) -> Result<Self, Refusal> {
        let audience = resource::narrowed(&params.all("resource"), &grant.resources, checks)?;
        let scopes = scope::reissue(caller.client(), &grant.scopes, asked, &call.policy, checks)?;
        Ok(Self { caller, grant, audience, scopes, nonce: None, refresh_generation: 0 })
    }

    async fn commit(self, call: &Call, mut tx: Tx) -> Result<Tokens, Refusal> {
        let Self { caller, mut grant, audience, scopes, nonce, refresh_generation } = self;
        let claims =
            Claims::new(Subject::User(&grant), audience, scopes.granted, &call.policy, call.now);

        let earlier = grant.last_used_at.map(|_| grant.expires_at);
        let refresh_expiry = grant.refresh.as_ref().map(|chain| chain.expires_at);
        grant.expires_at =
            [earlier, refresh_expiry].into_iter().flatten().fold(claims.expiry(), Ord::max);
        grant.last_used_at = Some(call.now);
        // Only a client that has the choice is held to it.
        grant.needs_assertion |= caller.asserted
            && caller.client().metadata.token_endpoint_auth_methods_supported.is_some();
        tx.save_grant(&grant).await?;
        tx.mark_client_used(&caller.client().id, call.now).await?;
        let user = match claims.scope.has(OPENID) {
            true => tx.user(&grant.user_id).await?,
            false => None,
        };
        tx.commit().await?;

        let keys = call.app.keys().await?;
        let id_token = user.map(|record| {
            identity::id_token(&keys, &claims, &grant, &record.user, nonce.as_deref())
        });
        Ok(Tokens {
            refresh_token: grant
                .refresh
                .as_ref()
                .map(|chain| chain.token(&keys, &grant.id, refresh_generation)),
            id_token: id_token.transpose()?,
            ..Tokens::bearing(call, &claims, scopes.withheld).await?
        })
    }
}
