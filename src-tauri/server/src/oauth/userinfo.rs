//! OpenID Connect Core §5.3. Any token with `openid` will do, whichever resource it is for.

use anteroom_core::explain::Reason;
use anteroom_core::scope::OPENID;
use axum::http::StatusCode;

use crate::activity::Trace;
use crate::http::{Answer, Call, reply};
use crate::tokens::identity::user_claims;

pub(crate) async fn userinfo(call: &Call, trace: &mut Trace) -> Answer {
    let claims = super::bearer(call, trace).await?;
    let user = match claims.grant_id().filter(|_| claims.scope.has(OPENID)) {
        Some(_) => call.app.store.read().await?.user(&claims.sub).await?,
        None => None,
    };
    let record = user.ok_or_else(|| {
        Reason::TokenInsufficientScope
            .because("Userinfo needs a user's token with the scope openid.")
            .sent(&claims.scope)
            .expected(OPENID)
    })?;
    trace.summary = format!("Read the profile of {}", claims.sub);
    Ok(reply::json(StatusCode::OK, user_claims(&record.user, &claims.scope)))
}
