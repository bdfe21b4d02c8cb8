//! Resource indicators (RFC 8707).

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use url::Url;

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
    /// trailing slash, and in nothing else. A parser would mend more, such as `/admin/../public`,
    /// which the resource's own server may read as another.
    pub fn key(&self) -> String {
        let (scheme, authority, path, query) = self.parts();
        let (scheme, mut authority) = (scheme.to_ascii_lowercase(), authority.to_owned());
        if let Some((_, port)) =
            [("http:", ":80"), ("https:", ":443")].iter().find(|it| it.0 == scheme)
        {
            authority = authority.strip_suffix(port).unwrap_or(&authority).to_ascii_lowercase();
        }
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

    /// For a client's request: consent must show the resource that every reader finds in it.
    fn check_plain(&self) -> Result<(), Refusal> {
        let (scheme, authority, path, _) = self.parts();
        let is_web = ["http:", "https:"].iter().any(|web| web.eq_ignore_ascii_case(scheme));
        let is_dots = |segment: &str| {
            matches!(&*segment.to_ascii_lowercase().replace("%2e", "."), "." | "..")
        };
        let fault = if self.0.contains('\\') {
            "has a backslash"
        } else if is_web && authority.len() <= 2 {
            "does not have two slashes before its host"
        } else if authority.contains('@') {
            "has a user name"
        } else if path.split('/').any(is_dots) {
            "has a . or .. segment"
        } else {
            return Ok(());
        };
        Err(malformed(&self.0, fault))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self == other || self.key() == other.key()
    }
}

fn malformed(sent: &str, fault: &str) -> Refusal {
    Reason::ResourceMalformed
        .because(format!("The resource {sent} {fault}."))
        .expected("a URL such as https://mcp.example/mcp")
        .sent_parameter(sent)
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
        Err(malformed(sent, fault))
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
        resource.check_plain()?;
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
