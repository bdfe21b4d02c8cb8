//! Token introspection (RFC 7662).

use anteroom_core::scope::Scopes;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::{AuthenticatedClient, Clients};
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{Claims, RefreshState, RefreshToken, Tokens};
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
        claims: Claims,
    },
    /// It has no `aud` or `token_type`, so that no resource server takes it for an access token.
    Refresh { iss: String, sub: String, client_id: Option<String>, scope: Scopes, exp: i64 },
}

pub async fn introspect(
    clients: &Clients,
    tokens: &Tokens,
    call: &Call,
    trace: &mut Trace,
) -> Answer {
    let params = call.form()?;
    let caller = clients.authenticate(call.client_request(&params), None, trace).await?;
    let token = match describe(tokens, call, &caller, params.required("token")?, trace).await {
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
        return Ok(ActiveToken::Access { token_type: "Bearer", claims });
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
    Ok(ActiveToken::Refresh {
        iss: call.policy.issuer.to_string(),
        sub: grant.user_id,
        client_id: grant.client_id,
        scope: grant.scopes.granted,
        exp: chain.expires_at.seconds(),
    })
}
