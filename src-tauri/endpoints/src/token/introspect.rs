//! Token introspection (RFC 7662).

use anteroom_core::json::Object;
use anteroom_core::request::dpop;
use anteroom_core::scope::Scopes;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::{AuthenticatedClient, Clients};
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{Claims, RefreshState, RefreshToken, Tokens};
use anteroom_store::Store;
use axum::http::StatusCode;
use serde::Serialize;

use crate::http::{Answer, Call, reply};

/// RFC 7662 §2.2.
#[derive(Serialize)]
struct Introspection {
    active: bool,
    #[serde(flatten)]
    token: Option<ActiveToken>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum ActiveToken {
    Access {
        token_type: &'static str,
        #[serde(flatten)]
        claims: Object,
    },
    /// It has no `aud` or `token_type`, so that no resource server takes it for an access token.
    Refresh { iss: String, sub: String, client_id: Option<String>, scope: Scopes, exp: i64 },
}

pub async fn introspect(
    store: &Store,
    clients: &Clients,
    tokens: &Tokens,
    call: &Call,
    trace: &mut Trace,
) -> Answer {
    let params = call.form()?;
    let caller = clients.authenticate(call.client_request(&params), None, trace).await?;
    let token = match describe(store, tokens, call, &caller, params.required("token")?, trace).await
    {
        Ok(token) => Some(token),
        Err(error) => {
            // §2.2: the caller is not told why. The operator is.
            trace.checks.warn(error.refusal()?);
            None
        }
    };
    let active = token.is_some();
    trace.summary = if active { "The token is active" } else { "The token is not active" }.into();
    Ok(reply::json(StatusCode::OK, Introspection { active, token }))
}

async fn describe(
    store: &Store,
    tokens: &Tokens,
    call: &Call,
    caller: &AuthenticatedClient,
    token: &str,
    trace: &mut Trace,
) -> Result<ActiveToken, RequestError> {
    let sees_all = caller.client().may_introspect_any_token();

    let Some(refresh) = RefreshToken::parse(token) else {
        let claims = tokens.read(token, call.now, &mut trace.checks).await?;
        if !sees_all {
            caller.check_owns(Some(&claims.client_id))?;
        }
        tokens.check(&claims, &call.policy, call.now, &mut trace.checks).await?;
        let token_type = claims.dpop_jkt().map_or("Bearer", |_| dpop::SCHEME);
        // RFC 7662 has its own names for these two, whatever the profile calls them.
        let Claims { mut written, client_id, scope, .. } = claims;
        written.insert("client_id".into(), client_id.into());
        if !scope.is_empty() {
            written.insert("scope".into(), scope.to_string().into());
        }
        return Ok(ActiveToken::Access { token_type, claims: written });
    };

    let (grant, chain) = tokens.find(&refresh).await?;
    if !sees_all {
        caller.check_holds(&grant)?;
    }
    if let RefreshState::Replayed(why) =
        refresh.state(&chain, call.policy.settings.refresh_grace, call.now)?
    {
        return Err(why.into());
    }
    let user = store.read().await?.user_of_grant(&grant.id).await?;
    Ok(ActiveToken::Refresh {
        iss: call.policy.issuer.to_string(),
        sub: user.map_or(grant.user_id, |user| user.sub().into()),
        client_id: grant.client_id,
        scope: grant.scopes.granted,
        exp: chain.expires_at.seconds(),
    })
}
