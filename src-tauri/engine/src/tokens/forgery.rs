//! What can be made of a JWT without its signing key (RFC 8725 §2). It works on any issuer's.

use anteroom_core::jwt::Jwt;
use anteroom_store::Result;
use aws_lc_rs::encoding::{AsDer, PublicKeyX509Der};
use aws_lc_rs::{hmac, rsa};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};
use serde_json::{Value, json};

use crate::keys::PrivateKey;

/// `none` is that word in some spelling.
pub fn unsigned(jwt: &Jwt, none: &str) -> String {
    format!("{}.", signing_input(&header_with(jwt, json!({ "alg": none })), &jwt.claims))
}

/// The token with one claim changed, and the signature that it had.
pub fn altered(jwt: &Jwt, claim: &str, value: Value) -> String {
    let mut claims = jwt.claims.clone();
    claims[claim] = value;
    let header = jwt.signed.split('.').next().unwrap_or_default();
    format!("{header}.{}.{}", BASE64URL.encode(claims.to_string()), jwt.signature)
}

/// `changes` are laid over the header, where `null` removes a member.
pub fn signed_by(jwt: &Jwt, key: &PrivateKey, mut changes: Value) -> Result<String> {
    changes["alg"] = json!(key.alg());
    key.sign_jwt(&header_with(jwt, changes), &jwt.claims)
}

/// Tokens with HS256, whose secret is a public key in each form that a server may hold it in.
pub fn keyed_with_public(jwt: &Jwt, jwk: &Value) -> Vec<String> {
    let input = signing_input(&header_with(jwt, json!({ "alg": "HS256" })), &jwt.claims);
    let mut secrets = vec![jwk.to_string().into_bytes()];
    if let Some(der) = subject_public_key_info(jwk) {
        let pem = pem(&der);
        secrets.extend([pem.trim_end().into(), pem.into_bytes(), der]);
    }
    let sign = |secret: Vec<u8>| {
        let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &secret), input.as_bytes());
        format!("{input}.{}", BASE64URL.encode(tag))
    };
    secrets.into_iter().map(sign).collect()
}

fn header_with(jwt: &Jwt, changes: Value) -> Value {
    let mut header = jwt.header.as_object().cloned().unwrap_or_default();
    header.extend(changes.as_object().cloned().unwrap_or_default());
    header.retain(|_, value| !value.is_null());
    header.into()
}

fn signing_input(header: &Value, claims: &Value) -> String {
    [header, claims].map(|part| BASE64URL.encode(part.to_string())).join(".")
}

fn subject_public_key_info(jwk: &Value) -> Option<Vec<u8>> {
    /// What precedes the coordinates of every P-256 key (RFC 5480 §2).
    const P256: &[u8] = b"\x30\x59\x30\x13\x06\x07\x2a\x86\x48\xce\x3d\x02\x01\x06\x08\x2a\x86\x48\xce\x3d\x03\x01\x07\x03\x42\x00\x04";
    let member = |name: &str| BASE64URL.decode(jwk[name].as_str()?).ok();
    if jwk["kty"] == "EC" {
        return Some([P256, &member("x")?, &member("y")?].concat());
    }
    let components = rsa::PublicKeyComponents { n: member("n")?, e: member("e")? };
    let key: rsa::PublicEncryptingKey = components.try_into().ok()?;
    let der: PublicKeyX509Der = key.as_der().ok()?;
    Some(der.as_ref().to_vec())
}

fn pem(der: &[u8]) -> String {
    let lines: String = der.chunks(48).map(|line| BASE64_STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN PUBLIC KEY-----\n{lines}-----END PUBLIC KEY-----\n")
}
