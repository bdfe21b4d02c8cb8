use std::fmt;

use anteroom_core::time::Timestamp;
use aws_lc_rs::constant_time::verify_slices_are_equal;
use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

/// Lower-case hexadecimal, so that an id survives a double click, a URL and a command line.
pub(crate) fn random_id() -> String {
    hex(&random::<12>())
}

/// As long as a [`random_id`], and in order of time, so that an index of them grows at its end.
pub(crate) fn ordered_id(now: Timestamp) -> String {
    format!("{:012x}{}", now.millis(), hex(&random::<6>()))
}

fn hex(bytes: &[u8]) -> String {
    let nibbles = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xF]);
    nibbles.flat_map(|nibble| char::from_digit(nibble.into(), 16)).collect()
}

#[expect(clippy::expect_used, reason = "AWS-LC aborts rather than report a failure here")]
fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    aws_lc_rs::rand::fill(&mut bytes).expect("the system has randomness");
    bytes
}

/// Text that must not reach a log. It has no `Display` and no `Serialize`.
#[derive(Clone)]
pub(crate) struct Secret(String);

impl Secret {
    /// 256 random bits after a prefix that tells people and secret scanners what it is.
    pub fn generate(prefix: &str) -> Self {
        Self(format!("{prefix}{}", hex(&random::<32>())))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    pub fn hash(&self) -> Hash {
        Hash::of(&self.0)
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[secret]")
    }
}

/// SHA-256, which is enough for secrets that are random and long.
#[derive(Debug, Clone, PartialEq, Eq, Hash, sqlx::Type)]
#[sqlx(transparent)]
pub(crate) struct Hash(String);

impl Hash {
    pub fn of(bytes: impl AsRef<[u8]>) -> Self {
        Self(BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA256, bytes.as_ref())))
    }

    /// As `sha256sum` prints it, for content that people compare.
    pub fn hex_of(bytes: impl AsRef<[u8]>) -> String {
        hex(digest(&SHA256, bytes.as_ref()).as_ref())
    }

    /// Compares in constant time.
    pub fn matches(&self, secret: &str) -> bool {
        verify_slices_are_equal(self.0.as_bytes(), Self::of(secret).0.as_bytes()).is_ok()
    }
}
