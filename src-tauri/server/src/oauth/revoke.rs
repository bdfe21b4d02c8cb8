//! Token revocation (RFC 7009).

use anteroom_core::explain::{Reason, Refusal};
use axum::http::StatusCode;
use axum::response::IntoResponse;

use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::registry::{self, Caller};
use crate::tokens::access::Claims;
use crate::tokens::refresh::RefreshToken;
use crate::types::Topic;

pub(crate) async fn revoke(call: &Call, trace: &mut Trace) -> Answer {
    let params = call.form()?;
    let caller = registry::authenticate(call, &params, None, trace).await?;
    // A token shows its own type, so `token_type_hint` is not needed.
    trace.summary = match end(call, &caller, params.required("token")?, trace).await {
        Ok(summary) => summary.into(),
        // §2.2: a token that is dead or unknown is as good as revoked.
        Err(why)
            if matches!(
                why.reason,
                Reason::RefreshUnknown | Reason::TokenMalformed | Reason::TokenSignature
            ) =>
        {
            trace.checks.warn(why);
            "There was nothing to revoke".into()
        }
        Err(refusal) => return Err(refusal),
    };
    Ok(StatusCode::OK.into_response())
}

async fn end(
    call: &Call,
    caller: &Caller,
    token: &str,
    trace: &mut Trace,
) -> Result<&'static str, Refusal> {
    let keys = call.app.keys().await?;
    // The token is judged first, so that only its holder waits for the writer.
    if let Some(refresh) = RefreshToken::parse(token) {
        let (grant, _) = refresh.find(&mut call.app.store.read().await?, &keys).await?;
        caller.check_holds(&grant)?;
        let mut tx = call.app.store.write().await?;
        tx.end_grant(&grant.id).await?;
        tx.commit().await?;
        trace.grant_id = Some(grant.id);
        return Ok("Revoked a refresh token, and with it the grant");
    }
    let claims = Claims::read(token, &keys, call.now, &mut trace.checks)?;
    caller.check_owns(&claims.client_id)?;
    let mut tx = call.app.store.write().await?;
    tx.spend(&claims.identity(), claims.expiry()).await?;
    tx.commit().await?;
    // Open streams look at their tokens again.
    call.app.store.announce(Topic::Grants);
    trace.grant_id = claims.grant_id().map(str::to_owned);
    Ok("Revoked an access token")
}
