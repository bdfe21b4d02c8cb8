//! The key under which a team's database holds secrets.

use std::sync::Arc;

use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::hmac::{self, HMAC_SHA256};
use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};

use super::{Hash, Secret};
use crate::error::{Error, ErrorCode, Result};

#[derive(Clone)]
pub struct VaultKey {
    sealing: Arc<RandomizedNonceKey>,
    hashing: hmac::Key,
}

impl VaultKey {
    /// Either alphabet of base64 is taken, with or without padding.
    pub fn parse(text: &Secret) -> Result<Self> {
        let text = text.expose().trim().trim_end_matches('=').replace('-', "+").replace('_', "/");
        let fault = match BASE64_STANDARD_NO_PAD.decode(&text) {
            _ if text.is_empty() => "it is not set".into(),
            Ok(bytes) => match RandomizedNonceKey::new(&AES_256_GCM, &bytes) {
                Ok(key) => {
                    let derived = hmac::sign(&hmac::Key::new(HMAC_SHA256, &bytes), b"hashing");
                    let hashing = hmac::Key::new(HMAC_SHA256, derived.as_ref());
                    return Ok(Self { sealing: key.into(), hashing });
                }
                Err(_) => format!("it has {} bytes", bytes.len()),
            },
            Err(_) => "it is not base64".into(),
        };
        Err(ErrorCode::BadSetting.with(format!(
            "ANTEROOM_VAULT_KEY has to be 32 bytes in base64, and {fault}. For a new database, make one with: openssl rand -base64 32"
        )))
    }

    /// For what a reader of the database could guess from a plain hash, such as a user code.
    pub(crate) fn hash(&self, text: &str) -> Hash {
        Hash::of(hmac::sign(&self.hashing, text.as_bytes()))
    }

    /// `name` is bound to the result, so that one sealed value cannot take another's place.
    pub(crate) fn seal(&self, name: &str, mut plain: Vec<u8>) -> Result<Vec<u8>> {
        let nonce = self.sealing.seal_in_place_append_tag(Aad::from(name), &mut plain);
        Ok([&nonce.map_err(Error::internal)?.as_ref()[..], &plain].concat())
    }

    pub(crate) fn open(&self, name: &str, mut sealed: Vec<u8>) -> Result<Vec<u8>> {
        let opened = sealed.split_at_mut_checked(NONCE_LEN).and_then(|(nonce, rest)| {
            let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
            Some(self.sealing.open_in_place(nonce, Aad::from(name), rest).ok()?.to_vec())
        });
        opened.ok_or_else(|| {
            ErrorCode::BadSetting.with(
                "ANTEROOM_VAULT_KEY is not the key that this database's secrets are sealed under. Nothing was changed.",
            )
        })
    }
}
