//! The user whom a request is for, if it names one (OpenID Connect Core §3.1.2.2).

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::json;
use anteroom_core::jwt::Jwt;
use anteroom_core::request::Params;
use anteroom_core::request::authorization::Prompt;
use anteroom_engine::keys::Keys;
use anteroom_engine::tokens::check_id_token;
use serde_json::Value;

use crate::http::Call;

/// A hint that cannot be verified is refused in a silent request. In any other it can only narrow
/// the result: to the user whom it claims to name, or to whoever signs in anew.
pub(super) fn expected_user(
    keys: &Keys,
    call: &Call,
    params: &Params,
    prompt: &mut Prompt,
    checks: &mut Checks,
) -> Result<Option<String>, Refusal> {
    let Some(hint) = params.optional("id_token_hint")? else {
        let claims: Value =
            json::read(params.optional("claims")?.unwrap_or_default()).unwrap_or_default();
        return Ok(claims["id_token"]["sub"]["value"].as_str().map(str::to_owned));
    };
    let jwt = Jwt::parse(hint).filter(|jwt| jwt.claims["iss"] == call.policy.issuer.as_str());
    let user = jwt.as_ref().and_then(|jwt| jwt.claims["sub"].as_str()).map(str::to_owned);
    // The token may have expired: that is when clients send it.
    if check_id_token(hint, keys, call).is_err() {
        let finding = Reason::SignInOtherUser
            .because("The id_token_hint is not an ID token that this server can verify.")
            .fix("Send the request again without id_token_hint.");
        if prompt.silent {
            return Err(finding);
        }
        checks.warn(finding);
        prompt.login |= user.is_none();
    }
    Ok(user)
}
