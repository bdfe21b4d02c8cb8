//! Resource indicators (RFC 8707).

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use url::Url;

use super::limits;
use crate::text;

/// A resource in the client's own spelling, which is what its server will look for in `aud`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Resource(String);

impl Resource {
    /// The error completes "The resource …". `FromStr` makes a refusal of it.
    pub(crate) fn parse(sent: &str) -> Result<Self, &'static str> {
        match Url::parse(sent) {
            _ if sent.len() > limits::URL_BYTES => Err("is too long"),
            _ if !sent.chars().all(|c| c.is_ascii_graphic()) => {
                Err("has characters that no URI may")
            }
            Ok(url) if url.fragment().is_some() => Err("has a fragment"),
            // `localhost:3000/mcp` parses, with `localhost` as its scheme.
            Ok(url) if !url.path().starts_with(|c: char| c.is_ascii_digit()) => {
                Ok(Self(sent.into()))
            }
            _ => Err("is not an absolute URI"),
        }
    }

    /// An audience, which unlike a resource may be any name.
    pub fn audience(name: &str) -> Result<Self, String> {
        if name.trim().is_empty()
            || name.len() > limits::URL_BYTES
            || name.contains(text::is_deceptive)
        {
            return Err(format!(
                "An audience has 1 to {} bytes, and no control or invisible character.",
                limits::URL_BYTES
            ));
        }
        Ok(Self(name.into()))
    }

    /// Wraps a URL that the server built itself.
    pub(crate) fn unchecked(url: String) -> Self {
        Self(url)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// A key that is equal for spellings that differ only in the case of scheme or host, a default
    /// port or a trailing slash. `Url` would also normalise `/admin/../public`, which the resource
    /// server may read as another resource.
    pub fn key(&self) -> String {
        let (scheme, authority, path, query) = self.parts();
        if scheme.is_empty() {
            // An audience that is no URI has one spelling only.
            return self.0.clone();
        }
        let scheme = scheme.to_ascii_lowercase();
        let authority = match scheme.as_str() {
            "http:" => authority.strip_suffix(":80").unwrap_or(authority).to_ascii_lowercase(),
            "https:" => authority.strip_suffix(":443").unwrap_or(authority).to_ascii_lowercase(),
            _ => authority.to_owned(),
        };
        format!("{scheme}{authority}{}{query}", path.strip_suffix('/').unwrap_or(path))
    }

    /// Scheme, authority, path and query as they are written, each with its delimiter.
    fn parts(&self) -> (&str, &str, &str, &str) {
        let (rest, query) = self.0.split_at(self.0.find('?').unwrap_or(self.0.len()));
        let (scheme, rest) = rest.split_at(rest.find(':').map_or(0, |colon| colon + 1));
        let authority =
            rest.strip_prefix("//").map_or(0, |it| 2 + it.find('/').unwrap_or(it.len()));
        (scheme, &rest[..authority], &rest[authority..], query)
    }

    /// Refuses spellings that parsers read differently, so that consent shows the real resource.
    pub(crate) fn check_unambiguous(&self) -> Result<(), &'static str> {
        let (scheme, authority, path, _) = self.parts();
        let is_web = ["http:", "https:"].iter().any(|web| web.eq_ignore_ascii_case(scheme));
        if self.0.contains('\\') {
            Err("has a backslash")
        } else if is_web && authority.len() <= 2 {
            Err("does not have two slashes before its host")
        } else if authority.contains('@') {
            Err("has a user name")
        } else if text::has_dot_segment(path) {
            Err("has a . or .. segment")
        } else {
            Ok(())
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self == other || self.key() == other.key()
    }
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_resource_are_the_same() {
        let same =
            |a: &str, b: &str| Resource::parse(a).unwrap().is_same(&Resource::parse(b).unwrap());
        assert!(same("https://mcp.test", "HTTPS://MCP.test:443/"));
        assert!(same("https://mcp.test/mcp/?a=1", "https://mcp.test/mcp?a=1"));
        assert!(!same("https://mcp.test", "https://mcp.test/mcp"));
        for other in [
            "https://mcp.test/a/../mcp",
            "https://mcp.test\\mcp",
            "https:mcp.test/mcp",
            "https://%6dcp.test/mcp",
            "https://mcp.test:0443/mcp",
            "https://@mcp.test/mcp",
        ] {
            assert!(!same("https://mcp.test/mcp", other), "{other}");
        }
        assert!(!same("https://mcp.test/mcp", "https://mcp.test/MCP"));
        assert!(!same("https://mcp.test/mcp?a=1", "https://mcp.test/mcp?a=2"));
    }
}
