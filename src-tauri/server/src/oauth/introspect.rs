//! Token introspection (RFC 7662).

use anteroom_core::explain::{Reason, Refusal};
use axum::http::StatusCode;
use serde_json::{Value, json};

use crate::activity::Trace;
use crate::http::{Answer, Call, reply};
use crate::registry::{self, Caller};
use crate::tokens::access::Claims;
use crate::tokens::refresh::{RefreshToken, Standing};

pub(crate) async fn introspect(call: &Call, trace: &mut Trace) -> Answer {
    let params = call.form()?;
    let caller = registry::authenticate(call, &params, None, trace).await?;
    let (summary, body) = match describe(call, &caller, params.required("token")?, trace).await {
        Ok(description) => ("The token is active", description),
        Err(failure) if failure.reason == Reason::ServerFailure => return Err(failure),
        // §2.2: the caller is not told why. The operator is.
        Err(why) => {
            trace.checks.warn(why);
            ("The token is not active", json!({ "active": false }))
        }
    };
    trace.summary = summary.into();
    Ok(reply::json(StatusCode::OK, body))
}

async fn describe(
    call: &Call,
    caller: &Caller,
    token: &str,
    trace: &mut Trace,
) -> Result<Value, Refusal> {
    let keys = call.app.keys().await?;
    let sees_all = caller.client().may_introspect_any_token();

    let Some(refresh) = RefreshToken::parse(token) else {
        let claims = Claims::read(token, &keys, call.now, &mut trace.checks)?;
        if !sees_all {
            caller.check_owns(&claims.client_id)?;
        }
        claims.check(&call.app, &call.policy, call.now, &mut trace.checks).await?;
        let mut description = json!(claims);
        (description["active"], description["token_type"]) = (json!(true), json!("Bearer"));
        return Ok(description);
    };

    let (grant, chain) = refresh.find(&mut call.app.store.read().await?, &keys).await?;
    if !sees_all {
        caller.check_holds(&grant)?;
    }
    if let Standing::Replayed(why) =
        refresh.standing(&chain, call.policy.settings.refresh_grace, call.now)?
    {
        return Err(why);
    }
    // Without `aud` or `token_type`, so that no resource server takes it for an access token.
    Ok(json!({
        "active": true,
        "iss": call.policy.issuer.as_str(),
        "sub": grant.user_id,
        "client_id": grant.client_id,
        "scope": grant.scopes.granted,
        "exp": chain.expires_at.seconds(),
    }))
}
