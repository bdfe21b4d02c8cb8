//! Data that a client carries and can neither read nor change: AES-256-GCM, in base64url.

use anteroom_store::{Error, Result};
use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::hmac;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};

/// Each purpose has a key of its own. They are derived from the refresh key, whose other messages
/// all begin with a grant's id.
fn cipher(secret: &hmac::Key, purpose: &str) -> Result<RandomizedNonceKey> {
    RandomizedNonceKey::new(&AES_256_GCM, hmac::sign(secret, purpose.as_bytes()).as_ref())
        .map_err(Error::internal)
}

pub fn seal(secret: &hmac::Key, purpose: &str, mut data: Vec<u8>) -> Result<String> {
    let nonce = cipher(secret, purpose)?
        .seal_in_place_append_tag(Aad::empty(), &mut data)
        .map_err(Error::internal)?;
    Ok(BASE64URL.encode([nonce.as_ref(), &data[..]].concat()))
}

pub fn open(secret: &hmac::Key, purpose: &str, text: &str) -> Option<Vec<u8>> {
    let mut bytes = BASE64URL.decode(text).ok()?;
    let (nonce, sealed) = bytes.split_at_mut_checked(NONCE_LEN)?;
    let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
    Some(cipher(secret, purpose).ok()?.open_in_place(nonce, Aad::empty(), sealed).ok()?.to_vec())
}
