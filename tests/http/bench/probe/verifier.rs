//! How a server of the zoo verifies a token.

use anteroom_core::jwt::Jwt;
use aws_lc_rs::encoding::{AsDer, PublicKeyX509Der};
use aws_lc_rs::{hmac, rsa};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};
use jsonwebtoken::DecodingKey;

use super::zoo::Quirk::*;
use super::zoo::Zoo;
use crate::kit::{Value, json};

impl Zoo {
    pub async fn verify(&self, token: &str) -> Option<Value> {
        if let Some(claims) = self.verified.lock().unwrap().get(token) {
            return Some(claims.clone());
        }
        let claims = self.verify_afresh(token).await?;
        if self.is(CachesForEver) {
            self.verified.lock().unwrap().insert(token.into(), claims.clone());
        }
        Some(claims)
    }

    async fn verify_afresh(&self, token: &str) -> Option<Value> {
        let claims = match self.quirk {
            Introspects | ActiveIsEnough => self.introspect(token).await?,
            _ => self.check_signature(Jwt::parse(token)?).await?,
        };
        (self.is(ActiveIsEnough)
            || self.is_current(&claims)
                && self.has_issuer(&claims)
                && self.has_audience(&claims["aud"]))
        .then_some(claims)
    }

    async fn introspect(&self, token: &str) -> Option<Value> {
        let request = self.anteroom.form_request("/introspect", &json!({"token": token}));
        let id = self.client["client_id"].as_str();
        let request = request.basic_auth(id.unwrap(), self.client["client_secret"].as_str());
        let claims = self.anteroom.send(request).await.json;
        Some(claims).filter(|claims| claims["active"] == true)
    }

    async fn check_signature(&self, jwt: Jwt) -> Option<Value> {
        if let Some(url) = jwt.header["jku"].as_str().filter(|_| self.is(FollowsJku)) {
            self.anteroom.get(url.strip_prefix(&self.anteroom.url("")).unwrap()).await;
        }
        let cached = self.verified.lock().unwrap().get(&jwt.signature).cloned();
        if self.is(CachesBySignature) && cached.is_some() {
            return cached;
        }
        let path = if self.is(WrongKeyUrl) { "/oauth/keys.json" } else { "/jwks" };
        let keys = self.anteroom.get(path).await.json;
        let key = keys["keys"].as_array()?.iter().find(|key| key["kid"] == jwt.header["kid"]);
        let is_genuine = match (self.quirk, key) {
            (TrustsNone, _) if jwt.alg() == "none" => true,
            (TrustsOwnKey, _) if jwt.header["jwk"].is_object() => {
                is_signed_by(&jwt, &jwt.header["jwk"])
            }
            (PublicKeyAsSecret, Some(key)) if jwt.alg() == "HS256" => is_keyed_with(&jwt, key),
            (OnlyRs256, _) if jwt.alg() != "RS256" => false,
            (_, Some(key)) => is_signed_by(&jwt, key),
            (_, None) => self.is(TrustsUnknownKid),
        };
        if !is_genuine || jwt.header["crit"].is_array() && !self.is(IgnoresCrit) {
            return None;
        }
        self.verified.lock().unwrap().insert(jwt.signature, jwt.claims.clone());
        Some(jwt.claims)
    }

    fn is_current(&self, claims: &Value) -> bool {
        let now = self.anteroom.clock.now().seconds();
        let leeway = match self.quirk {
            FiveMinutesLeeway => 300,
            HalfHourLeeway => 1800,
            _ => 0,
        };
        let has_begun = claims["nbf"].as_i64().is_none_or(|nbf| nbf <= now + leeway);
        let lasts = claims["exp"]
            .as_i64()
            .map_or(self.is(ExpiryOptional), |exp| now < exp + leeway || self.is(IgnoresExpiry));
        lasts && (has_begun || self.is(IgnoresNbf))
    }

    fn has_issuer(&self, claims: &Value) -> bool {
        let issuer = self.discovery["issuer"].as_str().unwrap();
        match claims["iss"].as_str() {
            Some(iss) => iss == issuer || self.is(IssuerByPrefix) && iss.starts_with(issuer),
            None => self.is(IssuerOptional),
        }
    }

    fn has_audience(&self, aud: &Value) -> bool {
        match (self.quirk, aud) {
            (AudienceByPrefix, Value::String(aud)) => aud.starts_with(&self.audience),
            (AudienceIsPrefix, Value::String(aud)) => self.audience.starts_with(aud),
            (AnyLocalAudience, Value::String(aud)) if aud.starts_with("http://localhost") => true,
            (AudienceOnlyString, Value::Array(_)) => false,
            (AnyAudienceList, Value::Array(_)) | (AudienceOptional, Value::Null) => true,
            (_, Value::Array(list)) => list.iter().any(|aud| *aud == self.audience),
            _ => *aud == self.audience,
        }
    }
}

fn is_signed_by(jwt: &Jwt, jwk: &Value) -> bool {
    let key = DecodingKey::from_jwk(&serde_json::from_value(jwk.clone()).unwrap()).unwrap();
    let alg = if jwk["kty"] == "RSA" { "RS256" } else { "ES256" };
    let verdict = jsonwebtoken::crypto::verify(
        &jwt.signature,
        jwt.signed.as_bytes(),
        &key,
        alg.parse().unwrap(),
    );
    jwt.alg() == alg && verdict.unwrap_or_default()
}

fn is_keyed_with(jwt: &Jwt, jwk: &Value) -> bool {
    let [n, e] = ["n", "e"].map(|name| BASE64URL.decode(jwk[name].as_str().unwrap()).unwrap());
    let key: rsa::PublicEncryptingKey = rsa::PublicKeyComponents { n, e }.try_into().unwrap();
    let der: PublicKeyX509Der = key.as_der().unwrap();
    let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, der.as_ref()), jwt.signed.as_bytes());
    BASE64URL.encode(tag) == jwt.signature
}
