//! DPoP (RFC 9449) at the authorization server and at a protected resource.

use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::request::dpop::{self, Proof, SCHEME};
use anteroom_core::settings::DpopMode;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::dpop::Verifier;
use anteroom_engine::tokens::{Claims, Tokens};
use axum::http::HeaderName;
use axum::response::Response;

use super::call::Call;
use super::reply;

const NONCE: HeaderName = HeaderName::from_static("dpop-nonce");

/// The request's proof, if it has one, with its claims checked.
fn proof(call: &Call, token: Option<&str>) -> Result<Option<Proof>, Refusal> {
    let headers: Vec<_> =
        call.head.headers.get_all("dpop").iter().map(|it| it.as_bytes()).collect();
    let Some(proof) = Proof::parse(&headers)? else { return Ok(None) };
    let path = call.head.uri.path();
    let urls = [call.origin() + path, call.policy.issuer.url(path)];
    proof.check_claims(call.head.method.as_str(), &urls, token, call.now)?;
    Ok(Some(proof))
}

/// The thumbprint of the key that a request to the authorization server proves. This comes before
/// all else, so that the demand for a nonce spends no code and no assertion.
pub async fn proven_key(
    tokens: &Tokens,
    call: &Call,
    checks: &mut Checks,
) -> Result<Option<String>, RequestError> {
    let settings = &call.policy.settings;
    if settings.dpop == DpopMode::Off {
        if call.head.headers.contains_key("dpop") {
            checks.warn(dpop::off("The request has a DPoP proof", settings));
        }
        return Ok(None);
    }
    let Some(proof) = proof(call, None)? else { return Ok(None) };
    tokens.take_proof(call, &proof, Verifier::AuthorizationServer, checks).await?;
    Ok(Some(proof.jkt))
}

/// Whether the caller may use the token that it sent (RFC 9449 §7).
pub(super) async fn check_possession(
    tokens: &Tokens,
    call: &Call,
    claims: &Claims,
    checks: &mut Checks,
) -> Result<(), RequestError> {
    let settings = &call.policy.settings;
    let refuse = |description: &str, sent: &str, expected: &str| {
        Err(Reason::DpopScheme.because(description).sent(sent).expected(expected).into())
    };
    let token = match (claims.dpop_jkt(), call.bound_token(), settings.dpop) {
        (None, _, DpopMode::Required) => {
            let description = "The token is not bound to a key, and OAUTH_DPOP is required.";
            return refuse(
                description,
                "an unbound token",
                "a token that was got with a DPoP proof",
            );
        }
        (None, None, _) => return Ok(()),
        (None, Some(_), _) => return refuse("The token is not bound to a key.", SCHEME, "Bearer"),
        (Some(_), _, DpopMode::Off) => {
            let refusal = dpop::off("The token is bound to a key", settings);
            return Err(refusal.error(OAuthError::InvalidToken).into());
        }
        (Some(_), None, _) => return refuse("The token is bound to a key.", "Bearer", SCHEME),
        (Some(_), token, _) => token,
    };
    let proof = proof(call, token)?.ok_or_else(|| dpop::missing("the token is bound to a key"))?;
    let same_key = dpop::check_key("the token", claims.dpop_jkt(), Some(&proof.jkt));
    same_key.map_err(|refusal| refusal.error(OAuthError::InvalidToken))?;
    tokens.take_proof(call, &proof, Verifier::Resource, checks).await
}

/// Every answer to a proof has the current nonce, so that a busy client is never asked for it.
pub async fn offer_nonce(tokens: &Tokens, call: &Call, response: &mut Response) {
    let settings = &call.policy.settings;
    if !settings.dpop_nonce
        || settings.dpop == DpopMode::Off
        || !call.head.headers.contains_key("dpop")
    {
        return;
    }
    let verifier = call.bound_token().map_or(Verifier::AuthorizationServer, |_| Verifier::Resource);
    if let Ok(nonce) = tokens.dpop_nonce(verifier, call.now).await {
        response.headers_mut().remove(NONCE);
        reply::set(response, NONCE, &nonce);
    }
}
