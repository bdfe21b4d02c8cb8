//! The user whom a request is for, if it names one (OpenID Connect Core §3.1.2.2).

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::json;
use anteroom_core::jwt::Jwt;
use anteroom_core::request::Params;
use anteroom_engine::keys::Keys;
use anteroom_engine::tokens::access;
use serde_json::Value;

use crate::http::Call;

/// A hint that cannot be verified is passed over if a page will show who signs in.
pub(super) fn expected_user(
    keys: &Keys,
    call: &Call,
    params: &Params,
    silent: bool,
    checks: &mut Checks,
) -> Result<Option<String>, Refusal> {
    if let Some(hint) = params.optional("id_token_hint")? {
        match subject_of(keys, call, hint) {
            Ok(user) => return Ok(Some(user)),
            Err(why) if silent => return Err(why),
            Err(why) => checks.warn(why),
        }
    }
    let claims: Value =
        json::read(params.optional("claims")?.unwrap_or_default()).unwrap_or_default();
    Ok(claims["id_token"]["sub"]["value"].as_str().map(str::to_owned))
}

/// The token may have expired: that is when clients send it.
fn subject_of(keys: &Keys, call: &Call, hint: &str) -> Result<String, Refusal> {
    let is_ours = |jwt: &Jwt| {
        jwt.claims["iss"] == call.policy.issuer.as_str()
            && jwt.typ().as_deref() != Some(access::TYPE)
            && access::check_signature(jwt, keys, call.now, &mut Checks::default()).is_ok()
    };
    let subject = Jwt::parse(hint)
        .filter(is_ours)
        .and_then(|jwt| jwt.claims["sub"].as_str().map(str::to_owned));
    subject.ok_or_else(|| {
        Reason::SignInOtherUser
            .because("The id_token_hint is not an ID token that this server can verify.")
            .fix("Send the request again without id_token_hint.")
    })
}
