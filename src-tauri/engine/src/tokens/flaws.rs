//! Tokens with one thing wrong, which a resource server has to refuse.

use anteroom_core::claims::TokenFlaw;
use anteroom_core::jwt::Jwt;
use anteroom_core::profile::TokenProfile;
use anteroom_core::scope::Scopes;
use anteroom_core::settings::AccessTokenFormat;
use anteroom_core::time::Timestamp;
use anteroom_store::secret::random_id;
use anteroom_store::{ErrorCode, Result};
use aws_lc_rs::hmac;
use serde_json::{Value, json};

use super::access::Claims;
use super::identity::IdToken;
use super::profile::REAL_AUDIENCE;
use super::written::WrittenToken;
use super::{forgery, opaque};
use crate::keys::{Keys, PrivateKey, jwt_header};

/// It is far beyond any leeway for clocks.
const HOUR: i64 = 3600;

impl WrittenToken {
    /// The same token for another audience. `Null` leaves it with none.
    pub fn with_audience(mut self, aud: Value) -> Self {
        self.claims.shift_remove(REAL_AUDIENCE);
        self.with_claim("aud", aud)
    }

    /// `Null` removes the claim.
    pub fn with_claim(mut self, name: &str, value: Value) -> Self {
        match value {
            Value::Null => self.claims.shift_remove(name),
            value => self.claims.insert(name.into(), value),
        };
        self
    }

    pub fn scopes(&self) -> Result<Scopes> {
        Ok(Claims::read(self.claims.clone())?.scope)
    }

    /// The same token with other scopes, written as the profile writes them.
    pub fn with_scopes(self, scopes: &Scopes, profile: TokenProfile) -> Self {
        let (name, value) = match profile {
            TokenProfile::Entra => ("scp", json!(scopes)),
            TokenProfile::Okta => ("scp", json!(scopes.to_vec())),
            _ => ("scope", json!(scopes)),
        };
        self.with_claim(name, if scopes.is_empty() { Value::Null } else { value })
    }

    /// A JWT whose `crit` names an extension that nobody knows (RFC 7515 §4.1.11).
    pub fn seal_with_critical_header(&self, keys: &Keys) -> Result<String> {
        let (key, private) = keys.signer(self.alg)?;
        let mut header = jwt_header(self.alg.as_str(), self.typ.as_deref(), &key.kid);
        header["crit"] = json!(["anteroom-unknown"]);
        header["anteroom-unknown"] = json!(true);
        private.sign_jwt(&header, &self.claims)
    }

    pub async fn seal_with(&self, flaw: TokenFlaw, keys: &Keys, now: Timestamp) -> Result<String> {
        let (token, seconds) = (self.clone(), now.seconds());
        let claims = Claims::read(self.claims.clone())?;
        let is_opaque = self.format == AccessTokenFormat::Opaque;
        let flawed = match flaw {
            TokenFlaw::Expired => token
                .with_claim("iat", json!(seconds - 2 * HOUR))
                .with_claim("exp", json!(seconds - HOUR)),
            TokenFlaw::NotYetValid => token
                .with_claim("nbf", json!(seconds + HOUR))
                .with_claim("exp", json!(claims.exp + HOUR)),
            TokenFlaw::WrongIssuer => {
                token.with_claim("iss", json!("https://other-issuer.example"))
            }
            TokenFlaw::WrongAudience => {
                token.with_audience(json!("https://other-resource.example/mcp"))
            }
            TokenFlaw::NoAudience => token.with_audience(Value::Null),
            TokenFlaw::IdToken => return IdToken::beside(&claims, now).sign(keys),

            TokenFlaw::BadSignature | TokenFlaw::UnknownKey if is_opaque => {
                let other = hmac::Key::new(hmac::HMAC_SHA256, random_id().as_bytes());
                return opaque::seal(&other, &self.claims);
            }
            TokenFlaw::Unsigned if is_opaque => {
                return Err(ErrorCode::Invalid.with("An opaque token has no header, so it cannot be unsigned. Set OAUTH_ACCESS_TOKEN_FORMAT to jwt."));
            }
            TokenFlaw::BadSignature => {
                // The signature is well-formed and by the right key, but of another token.
                let [own, other] =
                    [self.seal(keys)?, token.with_claim("jti", json!(random_id())).seal(keys)?];
                let (signed, signature) = (
                    own.rsplit_once('.').unwrap_or_default().0,
                    other.rsplit_once('.').unwrap_or_default().1,
                );
                return Ok(format!("{signed}.{signature}"));
            }
            TokenFlaw::Unsigned => {
                let jwt = Jwt::parse(&self.seal(keys)?);
                return Ok(jwt.map(|jwt| forgery::unsigned(&jwt, "none")).unwrap_or_default());
            }
            TokenFlaw::UnknownKey => {
                let header = jwt_header(self.alg.as_str(), self.typ.as_deref(), &random_id());
                return PrivateKey::throwaway(self.alg).await?.sign_jwt(&header, &self.claims);
            }
        };
        flawed.seal(keys)
    }
}
