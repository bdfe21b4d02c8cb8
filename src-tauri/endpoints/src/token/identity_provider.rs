//! As the identity provider: exchanges a user's sign-in for an ID-JAG (ID-JAG §4.3).

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::authorization::check_claims_fit;
use anteroom_core::request::exchange::{TokenType, id_jag_audience};
use anteroom_core::resource;
use anteroom_core::scope::OPENID;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::AuthenticatedClient;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{IdJag, RefreshState, RefreshToken, TokenResponse};
use anteroom_store::tables::{GrantQuery, GrantRow, User};

use super::TokenRequest;
use super::delegation::unacceptable;

pub(super) async fn exchange(
    request: &TokenRequest<'_>,
    caller: &AuthenticatedClient,
    subject: &str,
    subject_type: TokenType,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let TokenRequest { tokens, call, params, .. } = request;
    let user = match subject_type {
        TokenType::RefreshToken => user_of_refresh_token(request, caller, subject).await,
        _ => user_of_id_token(request, caller, subject).await,
    };
    let user = user.map_err(|error| unacceptable("subject_token", error))?;
    trace.checks.pass("exchange", format!("{} is signed in to this client", user.id));
    trace.user = Some(user.id.clone());

    let audience = id_jag_audience(params, &call.policy)?;
    trace.checks.pass("audience", &audience);
    // They mean what the other server says, so this one's catalogue has no say.
    let (resources, scope) =
        (resource::parse_distinct(&params.all("resource"))?, request.asked_scopes()?);
    check_claims_fit(&resources, &scope, None)?;

    let (client_id, dpop_jkt) = (&caller.client().id, request.dpop_jkt.as_deref());
    let grant = IdJag { user: &user, client_id, audience, resources, scope, dpop_jkt };
    Ok(tokens.respond_with_id_jag(call, grant).await?)
}

fn ended() -> Refusal {
    Reason::TokenRevoked.because("The sign-in that it came from has ended.")
}

async fn user_of_id_token(
    request: &TokenRequest<'_>,
    caller: &AuthenticatedClient,
    token: &str,
) -> Result<User, RequestError> {
    let TokenRequest { store, tokens, call, .. } = request;
    let jwt = tokens.read_id_token(token, call).await?;
    caller.check_owns(jwt.text("aud"))?;
    if jwt.time("exp").is_none_or(|expiry| expiry <= call.now) {
        let refusal = Reason::TokenExpired.because("The ID token has expired.");
        return Err(refusal
            .sent(&jwt.claims["exp"])
            .expected(format!("after {}", call.now.seconds()))
            .into());
    }
    // An ID token names no grant, so any sign-in that it may have come from keeps it alive.
    let mut db = store.read().await?;
    let user = db.user_with_sub(jwt.text("sub").unwrap_or_default()).await?.ok_or_else(ended)?;
    let (client_id, user_id) = (Some(caller.client().id.clone()), Some(user.id.clone()));
    let query = GrantQuery { client_id, user: user_id, limit: Some(500), ..GrantQuery::default() };
    let is_origin = |grant: &GrantRow| {
        grant.scope.has(OPENID)
            && jwt.time("iat").is_some_and(|issued| grant.created_at.seconds() <= issued.seconds())
    };
    if !db.grants(&query, call.now).await?.rows.iter().any(is_origin) {
        return Err(ended().into());
    }
    Ok(user)
}

async fn user_of_refresh_token(
    request: &TokenRequest<'_>,
    caller: &AuthenticatedClient,
    token: &str,
) -> Result<User, RequestError> {
    let TokenRequest { store, tokens, .. } = request;
    let token = RefreshToken::parse(token)
        .ok_or_else(|| RefreshToken::unknown("It is not a refresh token."))?;
    let (grant, chain) = tokens.find(&token).await?;
    caller.check_holds(&grant)?;
    caller.client().check_refreshable()?;
    if let RefreshState::Replayed(why) = request.refresh_state(&token, &chain)? {
        let mut tx = store.write_for(&caller.client().id).await?;
        tx.end_grant(&grant.id).await?;
        tx.commit().await?;
        return Err(why.into());
    }
    // Only such a sign-in has told the client who the user is.
    if !grant.scopes.granted.has(OPENID) {
        let refusal = Reason::ScopeWidened.because("Its sign-in did not ask for openid.");
        return Err(refusal.sent(&grant.scopes.granted).expected(OPENID).into());
    }
    Ok(store.read().await?.user_of_grant(&grant.id).await?.ok_or_else(ended)?)
}
