//! Ids that the server makes up. They are not secret.

use std::fmt;

use anteroom_core::time::Timestamp;
use serde::{Deserialize, Serialize};

use super::random;
use crate::values::stored_as_text;

/// Lower-case hexadecimal, so that an id survives a double click, a URL and a command line.
pub fn random_id() -> String {
    hex::encode(random::<12>())
}

/// As long as a [`random_id`], and in order of time, so that an index of them grows at its end.
pub fn ordered_id(now: Timestamp) -> String {
    format!("{:012x}{}", now.millis(), hex::encode(random::<6>()))
}

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(String);
        stored_as_text!($name);

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }
    };
}

id! {
    GrantId
}

impl GrantId {
    pub fn random() -> Self {
        Self(random_id())
    }
}

id! {
    /// Pending sign-ins and client-credentials tokens are not stored, so each carries its client's
    /// epoch. Giving the client a new epoch invalidates them.
    Epoch
}

impl Epoch {
    /// A fetched CIMD client always starts with this one, so that its sign-ins in progress survive
    /// if its row is evicted and added again.
    pub const FIRST: Self = Self(String::new());

    pub fn random() -> Self {
        Self(random_id())
    }
}

id! {
    /// Tells the keychain entries, cookies and CAs of several data folders apart.
    FolderId
}

impl FolderId {
    pub fn random() -> Self {
        Self(random_id())
    }

    pub fn short(&self) -> &str {
        self.0.get(..8).unwrap_or_default()
    }
}

id! {
    /// The name under which the vault keeps a secret.
    VaultEntry
}

impl VaultEntry {
    pub fn random(purpose: &str) -> Self {
        Self(format!("{purpose}/{}", &random_id()[..8]))
    }

    pub fn refresh_key() -> Self {
        "refresh-key".into()
    }
}
