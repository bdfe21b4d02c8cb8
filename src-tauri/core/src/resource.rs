//! Resource indicators (RFC 8707).

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use url::{Position, Url};

use crate::explain::{Checks, Reason, Refusal};
use crate::{limits, text};

/// A resource in the client's own spelling, which is what its server will look for in `aud`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct Resource(String);

impl Resource {
    /// For a URL that the server built itself.
    pub(crate) fn own(url: String) -> Self {
        Self(url)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The same for spellings that differ in the case of scheme or host, a default port or a
    /// trailing slash.
    pub fn key(&self) -> String {
        Url::parse(&self.0).map_or_else(
            |_| self.0.clone(),
            |url| {
                let path = &url[..Position::AfterPath];
                format!("{}{}", path.strip_suffix('/').unwrap_or(path), &url[Position::AfterPath..])
            },
        )
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self == other || self.key() == other.key()
    }
}

impl FromStr for Resource {
    type Err = Refusal;

    fn from_str(sent: &str) -> Result<Self, Refusal> {
        let fault = match Url::parse(sent) {
            _ if sent.len() > limits::URL_BYTES => "is too long",
            _ if !sent.chars().all(|c| c.is_ascii_graphic()) => "has characters that no URI may",
            Ok(url) if url.fragment().is_some() => "has a fragment",
            // `localhost:3000/mcp` parses, with `localhost` as its scheme.
            Ok(url) if !url.path().starts_with(|c: char| c.is_ascii_digit()) => {
                return Ok(Self(sent.into()));
            }
            _ => "is not an absolute URI",
        };
        Err(Reason::ResourceMalformed
            .because(format!("The resource {sent} {fault}."))
            .sent(sent)
            .expected("a URL such as https://mcp.example/mcp"))
    }
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn distinct(sent: &[&str]) -> Result<Vec<Resource>, Refusal> {
    if sent.len() > limits::RESOURCES {
        return Err(Reason::ResourceMalformed
            .because(format!("The request names {} resources.", sent.len()))
            .expected(format!("{} at most", limits::RESOURCES)));
    }
    let mut resources = Vec::<Resource>::new();
    for text in sent {
        let resource: Resource = text.parse()?;
        if !resources.iter().any(|known| known.is_same(&resource)) {
            resources.push(resource);
        }
    }
    Ok(resources)
}

/// The resources of a new grant.
pub fn requested(
    sent: &[&str],
    default: Resource,
    checks: &mut Checks,
) -> Result<Vec<Resource>, Refusal> {
    if sent.is_empty() {
        let warning = format!("The request names no resource, so the audience is {default}.");
        checks.warn(Reason::ResourceDefaulted.because(warning));
        return Ok(vec![default]);
    }
    let resources = distinct(sent)?;
    checks.pass("resource", text::join(&resources, ", "));
    Ok(resources)
}

/// The audience of one token: the grant's resources, or the part of them that was named.
pub fn narrowed(
    sent: &[&str],
    granted: &[Resource],
    checks: &mut Checks,
) -> Result<Vec<Resource>, Refusal> {
    let audience = if sent.is_empty() { granted.to_vec() } else { distinct(sent)? };
    if let Some(other) = audience.iter().find(|asked| !granted.iter().any(|g| g.is_same(asked))) {
        let granted = text::join(granted, ", ");
        return Err(Reason::ResourceNotGranted
            .because(format!("The grant is for {granted}, not for {other}."))
            .sent(other)
            .expected(granted));
    }
    checks.pass("resource", text::join(&audience, ", "));
    Ok(audience)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_resource_are_the_same() {
        let same = |a: &str, b: &str| a.parse::<Resource>().unwrap().is_same(&b.parse().unwrap());
        assert!(same("https://mcp.test", "HTTPS://MCP.test:443/"));
        assert!(same("https://mcp.test/mcp/?a=1", "https://mcp.test/mcp?a=1"));
        assert!(!same("https://mcp.test", "https://mcp.test/mcp"));
        assert!(!same("https://mcp.test/mcp", "https://mcp.test/MCP"));
        assert!(!same("https://mcp.test/mcp?a=1", "https://mcp.test/mcp?a=2"));
    }

    #[test]
    fn a_resource_is_an_absolute_uri_without_a_fragment() {
        assert!("urn:example:api".parse::<Resource>().is_ok());
        for sent in
            ["/mcp", "mcp.test", "localhost:3000/mcp", "https://a.test#x", "https://a.test/ b"]
        {
            assert_eq!(sent.parse::<Resource>().unwrap_err().reason, Reason::ResourceMalformed);
        }
    }
}
