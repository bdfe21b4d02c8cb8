use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::Value;

use super::limits;
use crate::text::json;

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

    /// The `typ` header in lower case, without its optional `application/`.
    pub fn typ(&self) -> Option<String> {
        let typ = self.header["typ"].as_str()?.to_ascii_lowercase();
        Some(typ.trim_start_matches("application/").into())
    }
}
