//! Secrets: how they are made, held and compared.

mod ids;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
pub use ids::{Epoch, FolderId, GrantId, VaultEntry, ordered_id, random_id};
use secrecy::{ExposeSecret, SecretString};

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

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

/// SHA-256, which is enough for secrets that are random and long.
#[derive(Debug, Clone, PartialEq, Eq, Hash, sqlx::Type)]
#[sqlx(transparent)]
pub struct Hash(String);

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
