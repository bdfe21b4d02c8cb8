//! A web page's or a browser extension's origin (RFC 6454), spelled as browsers send it.

use std::fmt;
use std::str::FromStr;

use url::{Position, Url};

#[derive(Debug, Clone, PartialEq)]
pub struct Origin(String);

impl FromStr for Origin {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_bare = |url: &Url| {
            let has_user = !url[Position::BeforeUsername..Position::BeforeHost].is_empty();
            url.has_host() && !has_user && matches!(&url[Position::BeforePath..], "" | "/")
        };
        match Url::parse(text).ok().filter(is_bare) {
            Some(url) if !text.contains(['*', ',']) => {
                Ok(Self(url[..Position::BeforePath].to_ascii_lowercase()))
            }
            _ => Err(format!(
                "{text} is no origin such as https://app.example or chrome-extension://ID (leave out path and wildcard)"
            )),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
