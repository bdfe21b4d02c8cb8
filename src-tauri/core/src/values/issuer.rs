//! The server's own identifier (RFC 8414 §2).

use std::fmt;
use std::str::FromStr;

use url::Url;

use super::address;

/// An issuer is an origin, with no path and no trailing slash.
#[derive(Debug, Clone, PartialEq)]
pub struct Issuer {
    origin: String,
    host: String,
    loopback: bool,
}

impl Issuer {
    pub fn localhost(scheme: &str, port: u16) -> Self {
        let origin = format!("{scheme}://localhost:{port}");
        Self { origin, host: "localhost".into(), loopback: true }
    }

    pub fn as_str(&self) -> &str {
        &self.origin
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

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.origin)
    }
}

impl FromStr for Issuer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let expected = "expected an http or https URL with no path, such as https://auth.example";
        let url = Url::parse(text).map_err(|_| expected)?;
        let origin = url.origin().ascii_serialization();
        let is_bare =
            matches!(url.scheme(), "http" | "https") && url.as_str() == origin.clone() + "/";
        let host = url.host().filter(|_| is_bare).ok_or(expected)?;
        Ok(Self { origin, host: host.to_string(), loopback: address::is_loopback(&host) })
    }
}

impl fmt::Display for Issuer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.origin)
    }
}
