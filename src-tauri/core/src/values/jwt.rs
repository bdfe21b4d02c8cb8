use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::Value;

use super::limits;
use super::time::Timestamp;
use crate::text::json;

/// The algorithms with which others may sign. None has a shared secret.
pub const ALGORITHMS: [&str; 10] =
    ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "EdDSA", "Ed25519"];

/// The JWK members that hold private key material (RFC 7518 §6.2.2, §6.3.2 and §6.4).
const PRIVATE_KEY_MEMBERS: [&str; 8] = ["d", "p", "q", "dp", "dq", "qi", "oth", "k"];

pub(crate) fn private_member(jwk: &Value) -> Option<&'static str> {
    PRIVATE_KEY_MEMBERS.into_iter().find(|&name| jwk.get(name).is_some())
}

/// A compact JWT, taken apart and not yet trusted.
pub struct Jwt {
    pub header: Value,
    pub claims: Value,
    pub signed: String,
    pub signature: String,
}

impl Jwt {
    pub fn parse(compact: &str) -> Option<Self> {
        let object = |part| {
            let bytes = BASE64_URL_SAFE_NO_PAD.decode(part).ok()?;
            json::strict(&bytes, limits::JSON_DEPTH).ok().filter(Value::is_object)
        };
        let (signed, signature) = compact.rsplit_once('.')?;
        let (header, claims) = signed.split_once('.')?;
        Some(Self {
            header: object(header)?,
            claims: object(claims)?,
            signed: signed.into(),
            signature: signature.into(),
        })
    }

    pub fn alg(&self) -> &str {
        self.header["alg"].as_str().unwrap_or("none")
    }

    pub fn kid(&self) -> Option<&str> {
        self.header["kid"].as_str()
    }

    /// A claim that is text, and not empty.
    pub fn text(&self, claim: &str) -> Option<&str> {
        self.claims[claim].as_str().filter(|text| !text.is_empty())
    }

    pub fn time(&self, claim: &str) -> Option<Timestamp> {
        self.claims[claim].as_f64().map(|seconds| Timestamp::from_seconds(seconds as i64))
    }

    /// The `typ` header in lower case, without its optional `application/`.
    pub fn typ(&self) -> Option<String> {
        let typ = self.header["typ"].as_str()?.to_ascii_lowercase();
        Some(typ.trim_start_matches("application/").into())
    }
}
