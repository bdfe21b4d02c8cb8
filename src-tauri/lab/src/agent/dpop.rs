//! The client's side of DPoP (RFC 9449).

use std::collections::HashMap;

use anteroom_core::jwt::Jwt;
use anteroom_core::request::dpop;
use anteroom_core::settings::SigningAlg;
use anteroom_core::time::Timestamp;
use anteroom_engine::keys::{PrivateKey, is_signed_by};
use anteroom_store::Result;
use anteroom_store::secret::random_id;
use parking_lot::Mutex;
use reqwest::Method;
use reqwest::header::HeaderMap;
use serde_json::{Value, json};
use url::{Position, Url};

pub(crate) const HEADER: &str = "dpop";

pub(crate) struct Prover {
    pub key: PrivateKey,
    /// The latest from each URL.
    nonces: Mutex<HashMap<String, String>>,
}

fn target(url: &Url) -> &str {
    &url[..Position::AfterPath]
}

impl Prover {
    pub async fn new(alg: SigningAlg) -> Result<Self> {
        Ok(Self { key: PrivateKey::throwaway(alg).await?, nonces: Mutex::default() })
    }

    pub fn jkt(&self) -> Option<String> {
        dpop::thumbprint(&self.key.public_jwk())
    }

    /// The header and the claims of a proof.
    pub fn draft(
        &self,
        method: &Method,
        url: &Url,
        token: Option<&str>,
        now: Timestamp,
    ) -> (Value, Value) {
        let header =
            json!({ "typ": dpop::TYPE, "alg": self.key.alg(), "jwk": self.key.public_jwk() });
        let mut claims = json!({ "jti": random_id(), "htm": method.as_str(), "htu": target(url), "iat": now.seconds() });
        let optional = [
            ("ath", token.map(dpop::hash)),
            ("nonce", self.nonces.lock().get(target(url)).cloned()),
        ];
        for (name, value) in optional.into_iter().filter(|(_, value)| value.is_some()) {
            claims[name] = json!(value);
        }
        (header, claims)
    }

    /// Keeps an answer's nonce, and returns it if it is new.
    pub(super) fn observe(&self, url: &Url, headers: &HeaderMap) -> Option<String> {
        let nonce = headers.get("dpop-nonce")?.to_str().ok()?.to_owned();
        let earlier = self.nonces.lock().insert(target(url).into(), nonce.clone());
        Some(nonce).filter(|nonce| earlier.as_ref() != Some(nonce))
    }

    /// The same proof with a nonce. One that this key did not sign is left wrong as it is.
    pub(super) fn again(&self, proof: &str, nonce: String) -> Option<String> {
        let mut jwt = Jwt::parse(proof).filter(|jwt| is_signed_by(jwt, &self.key.public_jwk()))?;
        jwt.claims["nonce"] = nonce.into();
        jwt.claims["jti"] = random_id().into();
        self.key.sign_jwt(&jwt.header, &jwt.claims).ok()
    }
}
