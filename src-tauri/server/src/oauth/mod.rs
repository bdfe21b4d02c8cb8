//! The OAuth 2.1 and OpenID Connect endpoints.

mod discovery;
mod grants;
mod introspect;
pub(crate) mod pages;
mod revoke;
mod sign_in;
mod userinfo;

use anteroom_core::explain::{Reason, Refusal};
pub(crate) use discovery::{discovery, jwks};
pub(crate) use grants::token;
pub(crate) use introspect::introspect;
pub(crate) use revoke::revoke;
pub(crate) use sign_in::{SESSION_LIFE, SignIns, authorize, consent, open_session, sign_in};
pub(crate) use userinfo::userinfo;

use crate::activity::Trace;
use crate::http::Call;
use crate::tokens::access::Claims;

/// The valid access token that a call to a protected resource bears. Its audience and scopes are
/// the resource's to check.
pub(crate) async fn bearer(call: &Call, trace: &mut Trace) -> Result<Claims, Refusal> {
    let token = call.bearer().ok_or_else(|| {
        let description = match call.query() {
            Ok(query) if !query.all("access_token").is_empty() => {
                "The token is in the query, where it is not taken."
            }
            _ => "The request has no access token.",
        };
        Reason::TokenMissing.because(description).expected("Authorization: Bearer and a token")
    })?;
    let claims = Claims::read(token, &*call.app.keys().await?, call.now, &mut trace.checks)?;
    trace.names(&claims.client_id);
    trace.grant_id = claims.grant_id().map(str::to_owned);
    trace.user = claims.grant_id().map(|_| claims.sub.clone());
    if let Some(client) = claims.check(&call.app, &call.policy, call.now, &mut trace.checks).await?
    {
        trace.is_from(&client);
    }
    Ok(claims)
}
