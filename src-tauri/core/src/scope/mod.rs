//! Scopes: their syntax, the catalogue that ranks them, and who is granted which.

mod catalogue;
mod decision;
mod remedy;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

pub use catalogue::{Catalogue, IDENTITY, OFFLINE_ACCESS, OPENID, ScopeEntry, Tier};
pub use decision::{Decision, Withheld, allowed, decide, open_to, open_to_strangers, reissue};
pub use remedy::check_known;

use crate::explain::{Reason, Refusal};
use crate::limits;

/// Distinct scopes in the order they were named. One string with spaces in JSON, as in OAuth.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(from = "String", into = "String")]
#[ts(type = "string")]
pub struct Scopes(Vec<String>);

impl Scopes {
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

    /// Some clients add `offline_access` to whatever they were told, even when that was nothing.
    fn names_nothing(&self) -> bool {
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

impl FromStr for Scopes {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let refuse = |why: String| Reason::ScopeMalformed.because(why).sent_parameter(text);
        if text.split_whitespace().count() > limits::SCOPES {
            return Err(refuse(format!("There are more than {} scopes.", limits::SCOPES)));
        }
        let is_permitted = |c: char| c.is_ascii_graphic() && c != '"' && c != '\\';
        let scope = |word| match word {
            _ if str::len(word) > limits::SCOPE_BYTES => {
                Err(refuse(format!("A scope is longer than {} bytes.", limits::SCOPE_BYTES)))
            }
            _ if !word.chars().all(is_permitted) => {
                Err(refuse(format!("The scope {word} has a character that no scope may have.")))
            }
            _ => Ok(word),
        };
        text.split_whitespace().map(scope).collect()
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
