use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Scopes;

pub const OPENID: &str = "openid";
pub const OFFLINE_ACCESS: &str = "offline_access";
pub const IDENTITY: [&str; 4] = [OPENID, "profile", "email", OFFLINE_ACCESS];

const IDENTITY_MEANINGS: [&str; 4] =
    ["Know who you are", "See your name", "See your email address", "Stay signed in"];

crate::words! {
    Tier {
        Identity = "identity",
        Read = "read",
        Write = "write",
        Privileged = "privileged",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct ScopeEntry {
    pub name: String,
    pub tier: Tier,
    /// What the consent page says the scope allows.
    pub description: String,
}

/// The identity scopes, which are fixed, and the permission scopes that operators named.
#[derive(Debug, Clone, PartialEq)]
pub struct Catalogue(Vec<ScopeEntry>);

impl Catalogue {
    pub fn new(permissions: impl IntoIterator<Item = ScopeEntry>) -> Self {
        let identity = IDENTITY.into_iter().zip(IDENTITY_MEANINGS).map(|(name, meaning)| {
            ScopeEntry { name: name.into(), tier: Tier::Identity, description: meaning.into() }
        });
        let mut entries: Vec<_> = identity.chain(permissions).collect();
        entries[IDENTITY.len()..].sort_by(|a, b| (a.tier, &a.name).cmp(&(b.tier, &b.name)));
        Self(entries)
    }

    pub fn entries(&self) -> &[ScopeEntry] {
        &self.0
    }

    pub fn get(&self, name: &str) -> Option<&ScopeEntry> {
        self.0.iter().find(|entry| entry.name == name)
    }

    /// A scope that is not catalogued counts as write or privileged, never as read.
    pub fn tier(&self, name: &str) -> Tier {
        match self.get(name) {
            Some(entry) => entry.tier,
            None if has_word(name, &["admin", "administrator", "manage"]) => Tier::Privileged,
            None => Tier::Write,
        }
    }

    pub fn of_tiers(&self, tiers: &[Tier]) -> Scopes {
        let matching = self.0.iter().filter(|entry| tiers.contains(&entry.tier));
        matching.map(|entry| &entry.name).collect()
    }

    /// The catalogue with `name` replaced by `entry`, or removed.
    pub fn with(&self, name: &str, entry: Option<ScopeEntry>) -> Self {
        let others = self.0.iter().filter(|e| e.tier != Tier::Identity && e.name != name);
        Self::new(others.cloned().chain(entry))
    }
}

/// Words end at anything but a letter, and where camel case starts a new one.
pub(crate) fn has_word(name: &str, words: &[&str]) -> bool {
    let mut spaced = String::new();
    for c in name.chars() {
        if c.is_ascii_uppercase() && spaced.ends_with(|last: char| last.is_ascii_lowercase()) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    let mut found = spaced.split(|c: char| !c.is_ascii_alphabetic());
    found.any(|word| words.iter().any(|wanted| wanted.eq_ignore_ascii_case(word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_uncatalogued_scope_is_ranked_by_its_words() {
        let catalogue = Catalogue::new([]);
        for name in ["admin", "org:Admin", "users.manage", "manageUsers", "site_administrator"] {
            assert_eq!(catalogue.tier(name), Tier::Privileged, "{name}");
        }
        for name in ["files:read", "badminton", "management"] {
            assert_eq!(catalogue.tier(name), Tier::Write, "{name}");
        }
    }
}
