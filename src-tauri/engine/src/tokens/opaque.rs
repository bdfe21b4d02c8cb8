//! Opaque access tokens: the claims, encrypted with AES-256-GCM. Like a JWT, one needs no row.

use anteroom_core::json::{self, Object};
use anteroom_store::{Error, Result};
use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::hmac;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};

pub(super) const PREFIX: &str = "anteroom_access_";

/// The key is derived from the refresh key, whose other messages all begin with a grant's id.
fn cipher(secret: &hmac::Key) -> Result<RandomizedNonceKey> {
    RandomizedNonceKey::new(&AES_256_GCM, hmac::sign(secret, b"opaque access tokens").as_ref())
        .map_err(Error::internal)
}

pub(super) fn seal(secret: &hmac::Key, claims: &Object) -> Result<String> {
    let mut sealed = serde_json::to_vec(claims).map_err(Error::internal)?;
    let nonce = cipher(secret)?
        .seal_in_place_append_tag(Aad::empty(), &mut sealed)
        .map_err(Error::internal)?;
    Ok(format!("{PREFIX}{}", BASE64URL.encode([nonce.as_ref(), &sealed[..]].concat())))
}

pub(super) fn open(secret: &hmac::Key, token: &str) -> Option<Object> {
    let mut bytes = BASE64URL.decode(token.strip_prefix(PREFIX)?).ok()?;
    let (nonce, sealed) = bytes.split_at_mut_checked(NONCE_LEN)?;
    let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
    json::read(cipher(secret).ok()?.open_in_place(nonce, Aad::empty(), sealed).ok()?).ok()
}
