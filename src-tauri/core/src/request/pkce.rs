//! Proof Key for Code Exchange (RFC 7636), S256 only.

use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde::{Deserialize, Serialize};

use super::Params;
use crate::client::{AuthMethod, Client};
use crate::explain::{Checks, OAuthError, Reason, Refusal, Remedy, Step};
use crate::settings::{RequirePkce, Setting, Settings};

/// It holds nothing for a device, and for a confidential client that was allowed to send none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct CodeChallenge(Option<String>);

impl CodeChallenge {
    pub fn of(verifier: &str) -> Self {
        Self(Some(BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA256, verifier.as_bytes()))))
    }

    pub fn as_str(&self) -> &str {
        self.0.as_deref().unwrap_or_default()
    }

    /// As [`Self::from_request`], except that `OAUTH_REQUIRE_PKCE` may excuse this client.
    pub(crate) fn of_client(
        client: &Client,
        params: &Params,
        settings: &Settings,
        checks: &mut Checks,
    ) -> Result<Self, Refusal> {
        let is_confidential = client.required_method(settings) != AuthMethod::None;
        let sent_none = ["code_challenge", "code_challenge_method"]
            .iter()
            .all(|name| params.all(name).is_empty());
        if !is_confidential || !sent_none {
            return Self::from_request(params, checks);
        }
        if settings.require_pkce == RequirePkce::Public {
            checks.pass("pkce", "None, which OAUTH_REQUIRE_PKCE allows a confidential client");
            return Ok(Self(None));
        }
        let step =
            Step::SetSetting { name: Setting::RequirePkce, value: RequirePkce::Public.to_string() };
        let remedy =
            Remedy::new("Let confidential clients leave out PKCE", step).unless_locked(settings);
        Self::from_request(params, checks).map_err(|refusal| refusal.remedy(remedy))
    }

    pub fn from_request(params: &Params, checks: &mut Checks) -> Result<Self, Refusal> {
        let challenge = params.optional("code_challenge")?.ok_or_else(|| {
            let refusal = Reason::PkceMissing.because("The request has no code_challenge.");
            params.explain_absence("code_challenge", refusal.expected("code_challenge"))
        })?;
        let method = params.optional("code_challenge_method")?.unwrap_or("plain");
        if method != "S256" {
            let description = format!("The code_challenge_method is {method}.");
            let refusal =
                Reason::PkceMethod.because(description).sent_parameter(method).expected("S256");
            return Err(params.explain_absence("code_challenge_method", refusal));
        }
        if !BASE64_URL_SAFE_NO_PAD.decode(challenge).is_ok_and(|hash| hash.len() == 32) {
            return Err(Reason::PkceMalformed
                .because("The code_challenge is not a SHA-256 hash in unpadded base64url.")
                .sent_parameter(challenge)
                .expected("43 characters of A-Z a-z 0-9 - _"));
        }
        checks.pass("pkce", "An S256 challenge");
        Ok(Self(Some(challenge.into())))
    }

    pub fn verify(&self, verifier: Option<&str>, checks: &mut Checks) -> Result<(), Refusal> {
        let is_unreserved = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
        let refusal = match verifier {
            None if self.0.is_none() => return Ok(()),
            // An attacker may have taken the challenge out of the request (RFC 9700 §4.8.2).
            Some(_) if self.0.is_none() => Reason::PkceMismatch
                .because("The request has a code_verifier, but the sign-in had no code_challenge."),
            None => Reason::PkceMissing.because("The request has no code_verifier."),
            Some(text) if !(43..=128).contains(&text.len()) || !text.bytes().all(is_unreserved) => {
                Reason::PkceMalformed
                    .because("The code_verifier has the wrong length or a forbidden character.")
                    .sent(format!("{} characters", text.len()))
                    .expected("43 to 128 of A-Z a-z 0-9 - . _ ~")
            }
            Some(text) if Self::of(text) == *self => {
                checks.pass("pkce", "The verifier hashes to the challenge");
                return Ok(());
            }
            Some(text) => Reason::PkceMismatch
                .because("The code_verifier does not hash to the code_challenge.")
                .sent(format!("a verifier that hashes to {}", Self::of(text).as_str()))
                .expected(format!("one that hashes to {}", self.as_str())),
        };
        Err(refusal.error(OAuthError::InvalidGrant))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_vector_of_rfc_7636() {
        let challenge = CodeChallenge::of("dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk");
        assert_eq!(challenge.as_str(), "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM");
    }
}
