use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::catalogue::{IDENTITY, OFFLINE_ACCESS};
use super::limits;

/// Distinct scopes in the order they were named. One string with spaces in JSON, as in OAuth.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(from = "String", into = "String")]
#[ts(type = "string")]
pub struct Scopes(Vec<String>);

impl Scopes {
    /// The error is a sentence. `FromStr` makes a refusal of it.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        if text.split_whitespace().count() > limits::SCOPES {
            return Err(format!("There are more than {} scopes.", limits::SCOPES));
        }
        for scope in text.split_whitespace() {
            if scope.len() > limits::SCOPE_BYTES {
                return Err(format!("A scope is longer than {} bytes.", limits::SCOPE_BYTES));
            }
            if !scope.chars().all(|c| c.is_ascii_graphic() && c != '"' && c != '\\') {
                return Err(format!("The scope {scope} has a character that no scope may have."));
            }
        }
        Ok(text.split_whitespace().collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    pub fn has(&self, scope: &str) -> bool {
        self.iter().any(|held| held == scope)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn covers(&self, other: &Self) -> bool {
        other.iter().all(|scope| self.has(scope))
    }

    pub fn filter(&self, keep: impl Fn(&str) -> bool) -> Self {
        self.iter().filter(|scope| keep(scope)).collect()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    /// All but the identity scopes.
    pub fn permissions(&self) -> Self {
        self.filter(|scope| !IDENTITY.contains(&scope))
    }

    /// `offline_access` alone counts as no scope, because some clients add it to every request.
    pub(crate) fn is_unspecified(&self) -> bool {
        self.iter().all(|scope| scope == OFFLINE_ACCESS)
    }

    pub fn to_vec(&self) -> Vec<String> {
        self.0.clone()
    }
}

impl<S: AsRef<str>> FromIterator<S> for Scopes {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut scopes = Self::default();
        for name in names {
            if !scopes.has(name.as_ref()) {
                scopes.0.push(name.as_ref().to_owned());
            }
        }
        scopes
    }
}

impl From<String> for Scopes {
    fn from(text: String) -> Self {
        text.split_whitespace().collect()
    }
}

impl From<Scopes> for String {
    fn from(scopes: Scopes) -> Self {
        scopes.to_string()
    }
}

impl fmt::Display for Scopes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(" "))
    }
}
