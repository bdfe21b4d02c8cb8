//! Secrets: how they are made, held and compared.

mod ids;
mod seal;

use crate::values::stored_as_text;
use aws_lc_rs::constant_time::verify_slices_are_equal;
use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
pub use ids::{Epoch, FolderId, GrantId, VaultEntry, ordered_id, random_id};
pub use seal::VaultKey;
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};

#[expect(clippy::expect_used, reason = "AWS-LC aborts rather than report a failure here")]
fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    aws_lc_rs::rand::fill(&mut bytes).expect("the system has randomness");
    bytes
}

pub fn random_number() -> u128 {
    u128::from_le_bytes(random())
}

/// Text that must not reach a log. It is hidden from `Debug`, and zeroed when it is dropped.
#[derive(Debug, Clone)]
pub struct Secret(SecretString);

impl Secret {
    /// 256 random bits after a prefix that tells people and secret scanners what it is.
    pub fn generate(prefix: &str) -> Self {
        format!("{prefix}{}", hex::encode(random::<32>())).into()
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }

    pub fn hash(&self) -> Hash {
        Hash::of(self.expose())
    }
}

/// For `#[serde(with)]`, in a value that is sealed before it is stored. `Secret` itself cannot be
/// serialized, so that none is written by accident.
pub mod exposed {
    use serde::{Deserialize, Deserializer, Serializer};

    use super::Secret;

    pub fn serialize<S: Serializer>(secret: &Secret, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(secret.expose())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Secret, D::Error> {
        String::deserialize(deserializer).map(Secret::from)
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

/// SHA-256, which is enough for secrets that are random and long.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Hash(String);
stored_as_text!(Hash);

impl Hash {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self(BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA256, bytes.as_ref())))
    }

    /// As `sha256sum` prints it, for content that people compare.
    pub fn hex_of(bytes: impl AsRef<[u8]>) -> String {
        hex::encode(digest(&SHA256, bytes.as_ref()))
    }

    /// Compares in constant time.
    pub fn matches(&self, secret: &str) -> bool {
        verify_slices_are_equal(self.0.as_bytes(), Self::of(secret).0.as_bytes()).is_ok()
    }
}
