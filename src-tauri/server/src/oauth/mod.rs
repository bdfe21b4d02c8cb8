//! The OAuth 2.1 and OpenID Connect endpoints.

mod discovery;
mod grants;
mod introspect;
pub(crate) mod pages;
mod revoke;
mod sign_in;
mod userinfo;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::Params;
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
        let is_in =
            |params: Result<Params, _>| params.is_ok_and(|it| !it.all("access_token").is_empty());
        let description = match call.header("authorization").map(str::trim) {
            _ if is_in(call.query()) => "The token is in the query, where it is not taken.",
            _ if is_in(call.form()) => "The token is in the body, where it is not taken.",
            Some(header) if header.eq_ignore_ascii_case("bearer") => {
                "The Authorization header has the word Bearer and no token."
            }
            Some(_) => "The Authorization header does not begin with the word Bearer and a space.",
            None => "The request has no access token.",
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
