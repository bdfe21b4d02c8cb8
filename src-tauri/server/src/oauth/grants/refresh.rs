//! OAuth 2.1 §4.3, with rotation (RFC 9700 §4.14.2) and a grace for clients that refresh from
//! several processes at once.

use anteroom_core::client::GrantType;
use anteroom_core::explain::{OAuthError, Reason, Refusal};
use anteroom_core::request::Params;

use super::{Issue, Tokens, asked_scopes};
use crate::activity::Trace;
use crate::http::Call;
use crate::registry;
use crate::tokens::refresh::{RefreshToken, Standing};

pub(super) async fn refresh(
    call: &Call,
    params: &Params,
    trace: &mut Trace,
) -> Result<Tokens, Refusal> {
    let token = RefreshToken::parse(params.required("refresh_token")?);
    let caller = registry::authenticate(call, params, None, trace).await?;
    let (client, settings, checks) = (caller.client(), &call.policy.settings, &mut trace.checks);
    client.check_grant(GrantType::RefreshToken, checks)?;
    client.check_refreshable().map_err(|refusal| refusal.error(OAuthError::InvalidGrant))?;
    let token = token
        .ok_or_else(|| RefreshToken::unknown("This is not one of this server's refresh tokens."))?;

    let keys = call.app.keys().await?;
    // Only a genuine token waits for the writer, under which its chain is read again.
    caller.check_holds(&token.find(&mut call.app.store.read().await?, &keys).await?.0)?;
    let mut tx = call.app.store.write().await?;
    let (mut grant, mut chain) = token.find(&mut tx, &keys).await?;
    caller.check_holds(&grant)?;
    (trace.grant_id, trace.user) = (Some(grant.id.clone()), Some(grant.user_id.clone()));

    match token.standing(&chain, settings.refresh_grace, call.now)? {
        Standing::Current => {
            chain.rotate(call.now, call.now + settings.refresh_token_ttl);
            checks.pass("refresh_token", "The latest of its grant, and now replaced");
        }
        Standing::Repeated => {
            checks.pass("refresh_token", "A repeat within the grace, which gets the same successor")
        }
        Standing::Replayed(refusal) => {
            tx.end_grant(&grant.id).await?;
            tx.commit().await?;
            return Err(refusal);
        }
    }
    if let Some(needed) = call.app.unmet_challenges.take(&grant.id) {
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
    Issue { refresh_generation: token.generation + 1, ..issue }.commit(call, tx).await
}
