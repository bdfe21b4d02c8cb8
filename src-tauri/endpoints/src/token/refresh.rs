//! OAuth 2.1 §4.3, with rotation (RFC 9700 §4.14.2) and a grace for clients that refresh from
//! several processes at once.

use anteroom_core::client::GrantType;
use anteroom_core::explain::{OAuthError, Reason};
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{Issue, RefreshState, RefreshToken, TokenResponse};

use super::TokenRequest;

pub(super) async fn refresh(
    request: &TokenRequest<'_>,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let TokenRequest { store, tokens, call, params, .. } = request;
    let token = RefreshToken::parse(params.required("refresh_token")?);
    let caller = request.authenticate(None, trace).await?;
    let (client, settings, checks) = (caller.client(), &call.policy.settings, &mut trace.checks);
    client.check_grant(GrantType::RefreshToken, checks)?;
    client.check_refreshable().map_err(|refusal| refusal.error(OAuthError::InvalidGrant))?;
    let token = token
        .ok_or_else(|| RefreshToken::unknown("This is not one of this server's refresh tokens."))?;

    // Only a genuine token waits for the writer, under which its chain is read again.
    caller.check_holds(&tokens.find(&token).await?.0)?;
    let mut tx = store.write_for(&caller.client().id).await?;
    let (mut grant, mut chain) = tokens.find_in(&mut tx, &token).await?;
    caller.check_holds(&grant)?;
    trace.grant_id = Some(grant.id.clone());
    trace.user = Some(grant.user_id.clone());

    match request.refresh_state(&token, &chain)? {
        RefreshState::Current => {
            chain.rotate(call.now, call.now + settings.refresh_token_ttl);
            request.bind(&mut chain, &caller);
            checks.pass("refresh_token", "The latest of its grant, and now replaced");
        }
        RefreshState::Repeated => checks.pass("refresh_token", RefreshState::REPEAT),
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
    let issue = Issue::check(call, &caller, grant, params, &request.asked_scopes()?, checks)?;
    Issue { refresh_generation: token.generation + 1, claims: request.confirmation(), ..issue }
        .commit(tokens, call, tx)
        .await
}
