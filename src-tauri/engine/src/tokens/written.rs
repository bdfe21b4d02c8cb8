//! An access token as it is written: its claims under the names of a profile, and its envelope.

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::json::Object;
use anteroom_core::jwt::Jwt;
use anteroom_core::limits;
use anteroom_core::request::grant_assertion::ID_JAG_TYP;
use anteroom_core::settings::{AccessTokenFormat, SigningAlg};
use anteroom_core::time::Timestamp;
use anteroom_store::Result;
use serde_json::Value;

use super::opaque;
use super::refresh::RefreshToken;
use crate::context::Context;
use crate::keys::{Keys, is_signed_by};

#[derive(Debug, Clone)]
pub struct WrittenToken {
    pub format: AccessTokenFormat,
    pub alg: SigningAlg,
    /// The JWT's `typ` header.
    pub typ: Option<String>,
    pub claims: Object,
}

impl WrittenToken {
    pub fn seal(&self, keys: &Keys) -> Result<String> {
        match self.format {
            AccessTokenFormat::Jwt => keys.sign(self.alg, self.typ.as_deref(), &self.claims),
            AccessTokenFormat::Opaque => opaque::seal(&keys.refresh, &self.claims),
        }
    }

    /// Opens a token that this server sealed, whether or not it is still active.
    pub fn open(
        token: &str,
        keys: &Keys,
        now: Timestamp,
        checks: &mut Checks,
    ) -> Result<Self, Refusal> {
        if token.starts_with(opaque::PREFIX) {
            let claims = opaque::open(&keys.refresh, token).ok_or_else(|| {
                Reason::TokenSignature.because("This server did not issue the opaque token.")
            })?;
            checks.pass("signature", "An opaque token of this server's");
            return Ok(Self {
                format: AccessTokenFormat::Opaque,
                alg: SigningAlg::Rs256,
                typ: None,
                claims,
            });
        }
        let malformed = |what: &str| {
            Reason::TokenMalformed
                .because(format!("The token is {what}."))
                .sent(what)
                .expected("an access token")
        };
        let jwt = Jwt::parse(token).ok_or_else(|| match RefreshToken::parse(token) {
            Some(_) => malformed("a refresh token"),
            None if token.is_empty() => malformed("empty"),
            None if token.starts_with(['"', '\'']) => malformed("in quotes"),
            None if token.to_ascii_lowercase().starts_with("bearer ") => {
                malformed("preceded by Bearer twice")
            }
            None if ["undefined", "null", "None"].contains(&token) => {
                malformed("a variable that was never filled in")
            }
            None => malformed("not a JWT"),
        })?;
        check_signature(&jwt, keys, now, checks)?;
        if !is_access_token(&jwt) {
            return Err(malformed(if is_id_jag(&jwt) {
                "an ID-JAG, which has to be redeemed"
            } else {
                "an ID token"
            }));
        }
        let alg =
            SigningAlg::from_word(jwt.alg()).ok_or_else(|| malformed("signed in another way"))?;
        let typ = jwt.header["typ"].as_str().map(str::to_owned);
        let Value::Object(claims) = jwt.claims else { return Err(malformed("not a JWT")) };
        Ok(Self { format: AccessTokenFormat::Jwt, alg, typ, claims })
    }

    /// A token that is too large to come back in a request could never be revoked.
    pub fn check_size(&self) -> Result<(), Refusal> {
        let bytes = anteroom_core::json::size(&self.claims);
        if bytes <= limits::TOKEN_CLAIMS_BYTES {
            return Ok(());
        }
        Err(Reason::RequestTooLarge
            .because(format!("The claims take {bytes} bytes, which is too large for a token."))
            .expected(format!("{} bytes at most", limits::TOKEN_CLAIMS_BYTES))
            .fix("Ask for fewer resources, audiences or scopes, or give the user fewer claims."))
    }
}

/// Most profiles give an access token the same `typ` as an ID token, so its claims have to tell.
pub fn is_access_token(jwt: &Jwt) -> bool {
    ["grant_id", "client_epoch", "anteroom_workload"]
        .iter()
        .any(|name| jwt.claims.get(name).is_some())
}

fn is_id_jag(jwt: &Jwt) -> bool {
    jwt.typ().as_deref() == Some(ID_JAG_TYP)
}

/// An ID token that this server issued, which may have expired.
pub fn check_id_token(token: &str, keys: &Keys, context: &Context) -> Result<Jwt, Refusal> {
    let other = |what: &str| {
        Reason::TokenMalformed
            .because(format!("The token is {what}."))
            .sent(what)
            .expected("an ID token")
    };
    let jwt = Jwt::parse(token).ok_or_else(|| other("not a JWT"))?;
    let issuer = &context.policy.issuer;
    if jwt.claims["iss"] != issuer.as_str() {
        let refusal = Reason::TokenIssuer.because("The token has another issuer.");
        return Err(refusal.sent(&jwt.claims["iss"]).expected(issuer));
    }
    check_signature(&jwt, keys, context.now, &mut Checks::default())?;
    match (is_access_token(&jwt), is_id_jag(&jwt)) {
        (true, _) => Err(other("an access token")),
        (_, true) => Err(other("an ID-JAG")),
        _ => Ok(jwt),
    }
}

pub fn is_opaque_token(token: &str) -> bool {
    token.starts_with(opaque::PREFIX)
}

pub fn check_signature(
    jwt: &Jwt,
    keys: &Keys,
    now: Timestamp,
    checks: &mut Checks,
) -> Result<(), Refusal> {
    let kid = jwt.kid().unwrap_or("none");
    let fault = match keys.published(now).find(|key| key.kid == kid) {
        Some(key) if is_signed_by(jwt, &key.jwk) => {
            checks.pass("signature", format!("{} with the key {kid}", key.alg));
            return Ok(());
        }
        Some(_) => "The token's signature is wrong.",
        None => "The token names no key that this server publishes.",
    };
    Err(Reason::TokenSignature
        .because(fault)
        .sent(format!("{} with the key {kid}", jwt.alg()))
        .expected("a signature by a key at /jwks"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_that_could_not_come_back_in_a_request_is_not_issued() {
        let fits = |bytes: usize| {
            let claims = Object::from_iter([("a".into(), "a".repeat(bytes - 8).into())]);
            let (format, alg) = (AccessTokenFormat::Jwt, SigningAlg::Rs256);
            WrittenToken { format, alg, typ: None, claims }.check_size().is_ok()
        };
        assert!(fits(limits::TOKEN_CLAIMS_BYTES) && !fits(limits::TOKEN_CLAIMS_BYTES + 1));
    }
}
