//! The `assertion` of the JWT bearer grant (RFC 7523 §3): a workload's identity, or an ID-JAG. The
//! server checks its signature.

use serde_json::Value;

use super::assertion::{CLOCK_SKEW, MAX_LIFETIME};
use super::resource;
use crate::explain::{Checks, Reason, Refusal};
use crate::policy::Policy;
use crate::text::{self, json};
use crate::values::jwt::{ALGORITHMS, Jwt};
use crate::values::{Resource, Scopes, paths, time::Timestamp, trust::Purpose};

pub const ID_JAG_TYP: &str = "oauth-id-jag+jwt";
pub const ID_JAG_PROFILE: &str = "urn:ietf:params:oauth:grant-profile:id-jag";
/// OpenID Connect Core §2.
const LONGEST_SUBJECT: usize = 255;

pub struct GrantAssertion {
    pub jwt: Jwt,
    /// Its `typ` alone decides this, so that neither kind can pass for the other.
    pub purpose: Purpose,
    pub issuer: String,
    pub subject: String,
}

fn refuse(jwt: &Jwt, claim: &str, fault: &str, expected: impl ToString) -> Refusal {
    let fault = if jwt.claims[claim].is_null() { "is missing" } else { fault };
    Reason::GrantClaims
        .because(format!("The assertion's {claim} {fault}."))
        .sent(&jwt.claims[claim])
        .expected(expected.to_string())
}

impl GrantAssertion {
    pub fn parse(compact: &str) -> Result<Self, Refusal> {
        let malformed = |fault: &str, sent: &dyn ToString, expected: &str| {
            let description = format!("The assertion {fault}.");
            Reason::GrantMalformed.because(description).sent(sent.to_string()).expected(expected)
        };
        // A token that is read from a file often keeps its last newline.
        let jwt = Jwt::parse(compact.trim());
        let jwt = jwt.ok_or_else(|| malformed("is not a JWT", &"other text", "a JWT"))?;
        if !ALGORITHMS.contains(&jwt.alg()) {
            return Err(malformed(
                "has an alg that is not supported",
                &jwt.alg(),
                &ALGORITHMS.join(", "),
            ));
        }
        if !jwt.header["crit"].is_null() {
            return Err(malformed("has critical extensions", &jwt.header["crit"], "none"));
        }
        let purpose = match jwt.typ().as_deref() {
            Some(ID_JAG_TYP) => Purpose::IdJag,
            None | Some("jwt" | "jose" | "authorization-grant+jwt") => Purpose::Workload,
            Some(typ) => {
                return Err(malformed(
                    "is another kind of JWT",
                    &typ,
                    "oauth-id-jag+jwt, JWT or no typ",
                ));
            }
        };

        let issuer =
            jwt.text("iss").ok_or_else(|| refuse(&jwt, "iss", "is not text", "its issuer"))?;
        // It goes into tokens, headers and logs.
        let is_fit = |sub: &&str| {
            sub.len() <= LONGEST_SUBJECT
                && sub.trim() == *sub
                && sub.chars().all(|c| matches!(c, ' '..='~'))
        };
        let subject = jwt.text("sub").filter(is_fit).ok_or_else(|| {
            refuse(&jwt, "sub", "cannot be a subject", "1 to 255 printable ASCII characters")
        })?;
        Ok(Self { purpose, issuer: issuer.into(), subject: subject.into(), jwt })
    }

    /// Returns the time until which it can be used.
    pub fn check_claims(&self, policy: &Policy, now: Timestamp) -> Result<Timestamp, Refusal> {
        let (jwt, issuer) = (&self.jwt, &policy.issuer);
        let audience = json::one_or_many(&jwt.claims["aud"]);
        if self.purpose == Purpose::IdJag && audience != [issuer.as_str()] {
            return Err(refuse(jwt, "aud", "is not this server's issuer alone", issuer));
        }
        let ours = [issuer.to_string(), policy.endpoint(paths::TOKEN), issuer.url(paths::TOKEN)];
        if !audience.iter().any(|aud| ours.iter().any(|url| aud == url)) {
            return Err(refuse(
                jwt,
                "aud",
                "does not name this server",
                format!("{issuer} or {}", ours[1]),
            ));
        }
        if jwt.text("jti").is_none() {
            return Err(refuse(jwt, "jti", "is not text", "a unique value"));
        }

        let soon = format!("a little after {}", now.seconds());
        let expiry = jwt.time("exp").filter(|&expiry| now < expiry + CLOCK_SKEW);
        let expiry = expiry.ok_or_else(|| refuse(jwt, "exp", "has passed", &soon))?;
        if self.purpose == Purpose::IdJag && expiry > now + MAX_LIFETIME + CLOCK_SKEW {
            return Err(refuse(jwt, "exp", "is more than a day ahead", &soon));
        }
        for (claim, is_optional) in [("iat", false), ("nbf", true)] {
            let has_come = jwt.time(claim).is_some_and(|time| time <= now + CLOCK_SKEW);
            if !(has_come || is_optional && jwt.claims[claim].is_null()) {
                let expected = format!("{} at the latest", now.seconds());
                return Err(refuse(jwt, claim, "is not a time in the past", expected));
            }
        }
        Ok(expiry + CLOCK_SKEW)
    }

    pub fn check_client(&self, client_id: &str) -> Result<(), Refusal> {
        if self.jwt.claims["client_id"] == client_id {
            return Ok(());
        }
        Err(refuse(&self.jwt, "client_id", "is not the client that presents it", client_id))
    }

    /// The key that an ID-JAG is bound to. A binding of another kind cannot be honoured.
    pub fn bound_key(&self) -> Result<Option<&str>, Refusal> {
        match &self.jwt.claims["cnf"] {
            Value::Null => Ok(None),
            cnf if cnf["jkt"].is_string() => Ok(cnf["jkt"].as_str()),
            _ => Err(refuse(&self.jwt, "cnf", "is not a DPoP binding", "an object with jkt")),
        }
    }

    /// An ID-JAG's resources, which may be none.
    pub fn resources(&self) -> Result<Vec<Resource>, Refusal> {
        let claim = &self.jwt.claims["resource"];
        let listed = json::one_or_many(claim).iter().filter(|_| !claim.is_null());
        let texts: Option<Vec<_>> = listed.map(Value::as_str).collect();
        let parsed = texts.and_then(|texts| resource::parse_distinct(&texts).ok());
        parsed.ok_or_else(|| {
            refuse(&self.jwt, "resource", "is malformed", "one URL, or a list of them")
        })
    }

    /// An ID-JAG's permission scopes, if it names any scope.
    pub fn scope(&self) -> Result<Option<Scopes>, Refusal> {
        let claim = &self.jwt.claims["scope"];
        let parsed = claim.as_str().and_then(|text| Scopes::parse(text).ok());
        if parsed.is_none() && !claim.is_null() {
            return Err(refuse(
                &self.jwt,
                "scope",
                "is malformed",
                "scopes with spaces between them",
            ));
        }
        Ok(parsed.map(|scopes| scopes.permissions()))
    }
}

/// The part of `asked` that `held` covers, or all of `held` if nothing is asked.
pub fn narrowed_scope(
    asked: &Scopes,
    held: &Scopes,
    checks: &mut Checks,
) -> Result<Scopes, Refusal> {
    let excess = asked.filter(|scope| !held.has(scope));
    let kept = held.filter(|scope| asked.is_empty() || asked.has(scope));
    if !excess.is_empty() {
        let finding = Reason::ScopeWidened
            .because(format!("The ID-JAG does not hold {}.", text::join(excess.iter(), ", ")))
            .sent(asked)
            .expected(format!("some of: {held}"))
            .fix("Ask the identity provider for those scopes too.");
        if kept.is_empty() {
            return Err(finding);
        }
        checks.warn(finding);
    }
    Ok(kept)
}
