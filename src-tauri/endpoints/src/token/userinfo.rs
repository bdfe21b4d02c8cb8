//! OpenID Connect Core §5.3. Any token with `openid` will do, whichever resource it is for.

use anteroom_core::explain::Reason;
use anteroom_core::scope::OPENID;
use anteroom_engine::activity::Trace;
use anteroom_engine::tokens::{Tokens, UserClaims};
use anteroom_store::Store;
use axum::http::StatusCode;

use crate::http::{Answer, Call, authenticate_bearer, reply};

pub async fn userinfo(store: &Store, tokens: &Tokens, call: &Call, trace: &mut Trace) -> Answer {
    let claims = authenticate_bearer(tokens, call, trace).await?;
    let mut db = store.read().await?;
    let user = match claims.grant_id().filter(|_| claims.scope.has(OPENID)) {
        Some(id) => db.user_of_grant(id).await?,
        None => None,
    };
    let user = user.ok_or_else(|| {
        Reason::TokenInsufficientScope
            .because("Userinfo needs a user's token with the scope openid.")
            .sent(&claims.scope)
            .expected(OPENID)
    })?;
    trace.summary = format!("Read the profile of {}", user.id);
    Ok(reply::json(StatusCode::OK, UserClaims::new(&user, &claims.scope, &call.policy)))
}
