//! The proxy that fetches go through, on a network that has no other way out.

use std::fmt;
use std::str::FromStr;

use url::{Position, Url};

/// Neither `Debug` nor `Display` shows its password.
#[derive(Clone, PartialEq)]
pub struct Proxy(Url);

impl Proxy {
    /// The URL, with its user name and password if it has them.
    pub fn url(&self) -> &Url {
        &self.0
    }

    /// A setting's text as it may be shown, whether or not it parses.
    pub(crate) fn without_credentials(text: &str) -> String {
        let Some((before, host)) = text.rsplit_once('@') else {
            // Some vendors hand out host:port:user:password.
            let after_host = text.rsplit(['/', ']']).next().unwrap_or_default();
            let has_more = after_host.matches(':').count() > 1
                || text.parse::<Self>().is_err() && text.matches(':').count() > 2;
            return if has_more { "[redacted]" } else { text }.into();
        };
        let scheme = ["http://", "https://"].into_iter().find(|it| before.starts_with(it));
        format!("{}[redacted]@{host}", scheme.unwrap_or_default())
    }
}

impl FromStr for Proxy {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let whole = if text.contains("://") { text.into() } else { format!("http://{text}") };
        let is_proxy = |url: &Url| {
            matches!(url.scheme(), "http" | "https") && &url[Position::BeforePath..] == "/"
        };
        let url = Url::parse(&whole).ok().filter(is_proxy);
        url.map(Self)
            .ok_or_else(|| "expected an http proxy, such as http://proxy.example:3128".into())
    }
}

impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Self::without_credentials(&self.0[..Position::BeforePath]))
    }
}

impl fmt::Debug for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_after_the_port_is_not_shown_either() {
        for text in ["proxy.example:3128:hunter2", "proxy.example:3128:me:hunter/2"] {
            assert_eq!(Proxy::without_credentials(text), "[redacted]", "{text}");
        }
        for text in ["http://[::1]:3128", "socks5://proxy.example:1080"] {
            assert_eq!(Proxy::without_credentials(text), text);
        }
    }
}
