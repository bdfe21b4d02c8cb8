//! Verifying a JWT against a public JWK.

use anteroom_core::jwt::Jwt;
use jsonwebtoken::{Algorithm, DecodingKey};
use serde_json::Value;

/// Fails, saying what is wrong with the first, unless one of the keys can verify a signature.
pub fn check_usable(jwks: &Value) -> Result<(), String> {
    let keys = jwks["keys"].as_array().map_or(&[][..], Vec::as_slice);
    if keys.iter().any(|jwk| verifying_key(jwk).is_some()) {
        return Ok(());
    }
    let cause =
        keys.first().map_or("There is none.".into(), |jwk| format!("The first {}.", flaw(jwk)));
    Err(format!("None of the keys can verify a signature. {cause}"))
}

fn flaw(jwk: &Value) -> &'static str {
    match jwk["kty"].as_str() {
        _ if !is_for_signatures(jwk) => "has a use other than sig",
        Some("RSA") => "needs n and e in base64url, and no member of a wrong type",
        Some("EC") => {
            "needs a crv such as P-256, x and y in base64url, and no member of a wrong type"
        }
        Some("OKP") => "needs the crv Ed25519, x in base64url, and no member of a wrong type",
        _ => "has a kty that is not exactly RSA, EC or OKP",
    }
}

fn is_for_signatures(jwk: &Value) -> bool {
    jwk["use"].as_str().is_none_or(|purpose| purpose == "sig")
}

fn verifying_key(jwk: &Value) -> Option<DecodingKey> {
    let signs = is_for_signatures(jwk) && jwk["kty"] != "oct";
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

#[cfg(test)]
mod tests {
    use anteroom_core::settings::SigningAlg;
    use serde_json::json;

    use super::*;
    use crate::keys::PrivateKey;

    #[tokio::test]
    async fn a_key_verifies_only_for_the_use_and_the_algorithm_that_it_names() {
        let key = PrivateKey::throwaway(SigningAlg::Es256).await.unwrap();
        let jwt = Jwt::parse(&key.sign_jwt(&json!({"alg": "ES256"}), &json!({})).unwrap()).unwrap();
        let verifies_with = |member: &str, value: &str| {
            let mut jwk = key.public_jwk();
            jwk[member] = value.into();
            is_signed_by(&jwt, &jwk)
        };
        assert!(verifies_with("use", "sig") && verifies_with("alg", "ES256"));
        assert!(!verifies_with("use", "enc") && !verifies_with("alg", "ES384"));
    }

    #[test]
    fn a_shared_key_is_of_no_use() {
        assert!(check_usable(&json!({"keys": [{"kty": "oct", "k": "c2VjcmV0"}]})).is_err());
    }
}
