//! OAuth 2.1 §4.3, with rotation (RFC 9700 §4.14.2) and a grace for clients that refresh from
//! several processes at once.

use anteroom_core::client::GrantType;
use anteroom_core::explain::{OAuthError, Reason};
use anteroom_core::request::Params;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::Clients;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{Issue, RefreshState, RefreshToken, TokenResponse, Tokens};
use anteroom_store::Store;

use super::asked_scopes;
use crate::http::Call;

pub(super) async fn refresh(
    store: &Store,
    clients: &Clients,
    tokens: &Tokens,
    call: &Call,
    params: &Params,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let token = RefreshToken::parse(params.required("refresh_token")?);
    let caller = clients.authenticate(call.client_request(params), None, trace).await?;
    let (client, settings, checks) = (caller.client(), &call.policy.settings, &mut trace.checks);
    client.check_grant(GrantType::RefreshToken, checks)?;
    client.check_refreshable().map_err(|refusal| refusal.error(OAuthError::InvalidGrant))?;
    let token = token
        .ok_or_else(|| RefreshToken::unknown("This is not one of this server's refresh tokens."))?;

    // Only a genuine token waits for the writer, under which its chain is read again.
    caller.check_holds(&tokens.find(&token).await?.0)?;
    let mut tx = store.write().await?;
    let (mut grant, mut chain) = tokens.find_in(&mut tx, &token).await?;
    caller.check_holds(&grant)?;
    trace.grant_id = Some(grant.id.clone());
    trace.user = Some(grant.user_id.clone());

    match token.state(&chain, settings.refresh_grace, call.now)? {
        RefreshState::Current => {
            chain.rotate(call.now, call.now + settings.refresh_token_ttl);
            checks.pass("refresh_token", "The latest of its grant, and now replaced");
        }
        RefreshState::Repeated => {
            checks.pass("refresh_token", "A repeat within the grace, which gets the same successor")
        }
        RefreshState::Replayed(refusal) => {
            tx.end_grant(&grant.id).await?;
            tx.commit().await?;
            return Err(refusal.into());
        }
    }
    if let Some(needed) = tokens.take_unmet_challenge(&grant.id) {
        let warning = format!(
            "The client was just refused for want of {needed}, and is refreshing instead of asking for it."
        );
        checks.warn(
            Reason::RefreshCannotStepUp
                .because(warning)
                .sent(&grant.scopes.granted)
                .expected(needed),
        );
    }

    grant.refresh = Some(chain);
    let issue = Issue::check(call, &caller, grant, params, &asked_scopes(params)?, checks)?;
    Issue { refresh_generation: token.generation + 1, ..issue }.commit(tokens, call, tx).await
}
