//! Token revocation (RFC 7009).

use anteroom_core::explain::Reason;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::{AuthenticatedClient, Clients};
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{RefreshToken, Tokens};
use anteroom_store::Store;
use anteroom_store::db::Topic;
use axum::http::StatusCode;
use axum::response::IntoResponse;

use crate::http::{Answer, Call};

pub async fn revoke(
    store: &Store,
    clients: &Clients,
    tokens: &Tokens,
    call: &Call,
    trace: &mut Trace,
) -> Answer {
    let params = call.form()?;
    let caller = clients.authenticate(call.client_request(&params), None, trace).await?;
    // A token shows its own type, so `token_type_hint` is not needed.
    trace.summary = match end(store, tokens, call, &caller, params.required("token")?, trace).await
    {
        Ok(summary) => summary.into(),
        // §2.2: a token that is dead or unknown is as good as revoked.
        Err(RequestError::Refused(why))
            if matches!(
                why.reason,
                Reason::RefreshUnknown | Reason::TokenMalformed | Reason::TokenSignature
            ) =>
        {
            trace.checks.warn(why);
            "There was nothing to revoke".into()
        }
        Err(error) => return Err(error),
    };
    Ok(StatusCode::OK.into_response())
}

async fn end(
    store: &Store,
    tokens: &Tokens,
    call: &Call,
    caller: &AuthenticatedClient,
    token: &str,
    trace: &mut Trace,
) -> Result<&'static str, RequestError> {
    // The token is judged first, so that only its holder waits for the writer.
    if let Some(refresh) = RefreshToken::parse(token) {
        let (grant, _) = tokens.find(&refresh).await?;
        caller.check_holds(&grant)?;
        let mut tx = store.write_for(&caller.client().id).await?;
        tx.end_grant(&grant.id).await?;
        tx.commit().await?;
        trace.grant_id = Some(grant.id);
        return Ok("Revoked a refresh token, and with it the grant");
    }
    let claims = tokens.read(token, call.now, &mut trace.checks).await?;
    caller.check_owns(Some(&claims.client_id))?;
    let mut tx = store.write_for(&caller.client().id).await?;
    tx.spend(&claims.identity(), claims.expiry()).await?;
    tx.commit().await?;
    // Open streams look at their tokens again.
    store.announce(Topic::Grants);
    trace.grant_id = claims.grant_id().cloned();
    Ok("Revoked an access token")
}
