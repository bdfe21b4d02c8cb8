//! The server's own identifier (RFC 8414 §2).

use std::fmt;
use std::str::FromStr;

use url::Url;

use super::address;
use crate::text;

/// An origin, and perhaps a path. Only the origin is parsed: the path is a setting of its own.
#[derive(Debug, Clone, PartialEq)]
pub struct Issuer {
    identifier: String,
    origin: String,
    host: String,
    loopback: bool,
}

impl Issuer {
    pub fn localhost(scheme: &str, port: u16) -> Self {
        let origin = format!("{scheme}://localhost:{port}");
        Self { identifier: origin.clone(), origin, host: "localhost".into(), loopback: true }
    }

    pub(crate) fn with_path(self, path: &str) -> Self {
        Self { identifier: self.url(path), ..self }
    }

    pub fn as_str(&self) -> &str {
        &self.identifier
    }

    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn path(&self) -> &str {
        &self.identifier[self.origin.len()..]
    }

    pub fn host(&self) -> &str {
        &self.host
    }

    pub fn is_loopback(&self) -> bool {
        self.loopback
    }

    pub fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
    }

    /// `path` follows the origin, not the issuer's own path.
    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.origin)
    }
}

impl FromStr for Issuer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let expected = "expected an http or https URL with no path, such as https://auth.example; a path goes in ANTEROOM_ISSUER_PATH";
        let url = Url::parse(text).map_err(|_| expected)?;
        let origin = url.origin().ascii_serialization();
        let is_bare =
            matches!(url.scheme(), "http" | "https") && url.as_str() == origin.clone() + "/";
        let host = url.host().filter(|_| is_bare).ok_or(expected)?;
        Ok(Self {
            identifier: origin.clone(),
            origin,
            host: host.to_string(),
            loopback: address::is_loopback(&host),
        })
    }
}

impl fmt::Display for Issuer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.identifier)
    }
}

/// What follows an issuer's origin, exactly as it was typed.
#[derive(Debug, Clone, PartialEq)]
pub struct IssuerPath(String);

impl IssuerPath {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for IssuerPath {
    type Err = String;

    fn from_str(path: &str) -> Result<Self, String> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._~/".contains(c);
        if !path.starts_with('/')
            || !path.chars().all(is_plain)
            || path.contains("//")
            || path.len() > 200
            || text::has_dot_segment(path)
        {
            return Err(
                "expected a path of letters, digits and - . _ ~, such as / or /realms/dev".into()
            );
        }
        let first = path.split('/').nth(1).unwrap_or_default().to_ascii_lowercase();
        if ["mcp", "gateway", "register", "logos", ".well-known"].contains(&first.as_str()) {
            return Err(format!("the server's own routes are under /{first}"));
        }
        Ok(Self(path.into()))
    }
}
