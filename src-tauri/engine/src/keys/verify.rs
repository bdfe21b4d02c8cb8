//! Verifying a JWT against a public JWK.

use anteroom_core::jwt::Jwt;
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::Value;

pub fn can_verify(jwk: &Value) -> bool {
    verifying_key(jwk).is_some()
}

fn verifying_key(jwk: &Value) -> Option<DecodingKey> {
    let signs = jwk["use"].as_str().is_none_or(|purpose| purpose == "sig") && jwk["kty"] != "oct";
    DecodingKey::from_jwk(&serde_json::from_value(jwk.clone()).ok()?).ok().filter(|_| signs)
}

/// Whether `jwk` is a public signing key that signed `jwt`. The key's type decides which
/// algorithms can pass, so neither `none` nor an HMAC keyed with a public key does.
pub fn is_signed_by(jwt: &Jwt, jwk: &Value) -> bool {
    let verify = || {
        let alg = jose_name(jwt.alg());
        let family = match alg.get(..2)? {
            "RS" | "PS" => "RSA",
            "ES" => "EC",
            "Ed" => "OKP",
            _ => return None,
        };
        let fits_alg = jwk["alg"].as_str().is_none_or(|named| jose_name(named) == alg);
        let key = verifying_key(jwk).filter(|_| jwk["kty"] == family && fits_alg)?;
        let alg: Algorithm = alg.parse().ok()?;
        jsonwebtoken::crypto::verify(&jwt.signature, jwt.signed.as_bytes(), &key, alg).ok()
    };
    verify().unwrap_or(false)
}

/// RFC 9864 names EdDSA on its usual curve `Ed25519`. `jsonwebtoken` knows only the older name.
fn jose_name(alg: &str) -> &str {
    if alg == "Ed25519" { "EdDSA" } else { alg }
}
