//! The claims of a `private_key_jwt` assertion (RFC 7523 §3). The server checks its signature.

use std::time::Duration;

use super::Params;
use crate::explain::{Reason, Refusal};
use crate::policy::Policy;
use crate::text::json;
pub use crate::values::jwt::ALGORITHMS;
use crate::values::{jwt::Jwt, paths, time::Timestamp};

pub const TYPE: &str = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";
pub(super) const CLOCK_SKEW: Duration = Duration::from_mins(1);
/// This bounds how long a used assertion has to be remembered.
pub(super) const MAX_LIFETIME: Duration = Duration::from_hours(24);

pub struct Assertion(pub Jwt);

pub(super) fn from_request(params: &Params) -> Result<Option<Assertion>, Refusal> {
    let Some(compact) = params.optional("client_assertion")? else { return Ok(None) };
    let malformed = |description: &str| Reason::AssertionMalformed.because(description);
    let kind = params.optional("client_assertion_type")?.unwrap_or("missing");
    if kind != TYPE {
        let refusal = malformed(&format!("The client_assertion_type is {kind}."));
        return Err(refusal.sent_parameter(kind).expected(TYPE));
    }
    let jwt = Jwt::parse(compact).ok_or_else(|| malformed("The client_assertion is not a JWT."))?;
    let alg = jwt.alg();
    if !ALGORITHMS.contains(&alg) {
        let refusal = malformed(&format!("The assertion's alg is {alg}."));
        return Err(refusal.sent(alg).expected(ALGORITHMS.join(", ")));
    }
    if let Some(typ) = jwt.typ().filter(|typ| typ != "jwt" && typ != "client-authentication+jwt") {
        let refusal =
            malformed(&format!("The assertion's typ is {typ}, which is another kind of JWT."));
        return Err(refusal.sent(typ).expected("client-authentication+jwt, JWT or none"));
    }
    if !jwt.header["crit"].is_null() {
        return Err(malformed("The assertion has critical extensions, and none is supported."));
    }
    Ok(Some(Assertion(jwt)))
}

impl Assertion {
    pub fn subject(&self) -> Option<&str> {
        self.0.claims["sub"].as_str()
    }

    /// The value by which a replay is recognised. It omits the signature, which can be altered.
    pub fn identity(&self) -> &str {
        self.0.claims["jti"].as_str().unwrap_or(&self.0.signed)
    }

    /// Returns the time until which a second use has to be refused.
    pub fn check_claims(
        &self,
        client_id: &str,
        endpoint: &str,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<Timestamp, Refusal> {
        let claims = &self.0.claims;
        let refuse = |claim: &str, fault: &str, expected: &str| {
            Reason::AssertionClaims
                .because(format!("The assertion's {claim} {fault}. It has to be {expected}."))
                .sent(&claims[claim])
                .expected(expected)
        };
        if let Some(claim) = ["iss", "sub"].into_iter().find(|&claim| claims[claim] != client_id) {
            return Err(refuse(claim, "is not the client id", client_id));
        }

        let issuer = &policy.issuer;
        let audience = json::one_or_many(&claims["aud"]);
        let names = |url: &str| audience.iter().any(|aud| *aud == url);
        let is_for_us = if policy.settings.strict_assertion_audience {
            audience.len() == 1 && names(issuer.as_str())
        } else {
            let at_origin = ["", "/", paths::TOKEN, endpoint].map(|path| issuer.url(path));
            let advertised =
                [issuer.to_string(), policy.endpoint(paths::TOKEN), policy.endpoint(endpoint)];
            at_origin.iter().chain(&advertised).any(|url| names(url))
        };
        if !is_for_us {
            return Err(refuse("aud", "does not name this server", issuer.as_str()));
        }

        let time = |claim| self.0.time(claim);
        let after_now = format!("a little after {}", now.seconds());
        let expiry = time("exp").ok_or_else(|| refuse("exp", "is missing", &after_now))?;
        if expiry + CLOCK_SKEW <= now {
            return Err(refuse("exp", "has passed", &after_now));
        }
        if expiry > now + MAX_LIFETIME + CLOCK_SKEW {
            return Err(refuse("exp", "is more than a day ahead", &after_now));
        }
        for claim in ["nbf", "iat"] {
            if time(claim).is_some_and(|time| time > now + CLOCK_SKEW) {
                let expected = format!("{} at the latest", now.seconds());
                return Err(refuse(claim, "is in the future", &expected));
            }
        }
        Ok(expiry + CLOCK_SKEW)
    }
}
