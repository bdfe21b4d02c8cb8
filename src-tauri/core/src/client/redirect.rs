//! Which redirect URIs may be registered, and when a request's matches one.

use std::net::{Ipv4Addr, Ipv6Addr};

use url::{Host, Position, Url};

use crate::explain::{Reason, Refusal};
use crate::text;
use crate::values::{address, limits};

/// The browser or the system handles these schemes itself, so no app can own one.
#[rustfmt::skip]
const RESERVED_SCHEMES: &[&str] = &[
    "about", "afp", "blob", "chrome", "chrome-untrusted", "content", "data", "devtools", "dict",
    "file", "filesystem", "ftp", "ftps", "gopher", "intent", "jar", "javascript", "ldap", "ldaps",
    "livescript", "mailto", "mhtml", "ms-appinstaller", "ms-msdt", "ms-officecmd", "nfs", "res",
    "resource", "search", "search-ms", "sftp", "shell", "smb", "sms", "ssh", "tel", "telnet",
    "tftp", "urn", "vbscript", "view-source", "ws", "wss",
];

/// Parses a URI that is fit to be registered.
pub fn usable(uri: &str) -> Result<Url, Refusal> {
    let fault = match Url::parse(uri) {
        _ if uri.len() > limits::URL_BYTES => "is too long",
        _ if uri.contains(|c: char| c.is_whitespace() || text::is_deceptive(c) || c == '\\') => {
            "has a space, a control character or a backslash"
        }
        _ if uri.contains('*') => "has a wildcard",
        Err(_) => "is not an absolute URI",
        Ok(url) => match fault(uri, &url) {
            Some(fault) => fault,
            None => return Ok(url),
        },
    };
    Err(Reason::RedirectUriUnusable
        .because(format!("The redirect URI {uri} {fault}."))
        .expected("https, http on loopback, or an app's own scheme")
        .sent_parameter(uri))
}

fn fault(raw: &str, url: &Url) -> Option<&'static str> {
    let after_scheme = raw.split_once(':').map_or("", |(_, rest)| rest);
    let has_host = after_scheme.starts_with("//") && !after_scheme.starts_with("///");
    match url.scheme() {
        _ if url.fragment().is_some() => Some("has a fragment"),
        _ if !url.username().is_empty() || url.password().is_some() => Some("has a user name"),
        "http" | "https" if !has_host => Some("has no host"),
        "http" if matches!(url.host_str(), Some("0.0.0.0" | "[::]")) => {
            Some("names the address to listen on, not one to connect to: use 127.0.0.1")
        }
        "http" if split_loopback(raw).is_none() && address::is_loopback_url(url) => {
            Some("spells its loopback address or port in an unusual way")
        }
        "http" if split_loopback(raw).is_none() => Some("uses http off loopback"),
        scheme if RESERVED_SCHEMES.contains(&scheme) => Some("has a scheme that is no app's own"),
        // `localhost:8080/callback` parses, with `localhost` as its scheme.
        _ if after_scheme.starts_with(|c: char| c.is_ascii_digit()) => Some("has no scheme"),
        _ => None,
    }
}

/// The parts before and after the port of an http loopback URI (RFC 8252 §7.3, RFC 9700 §2.1,
/// RFC 6761 §6.3). It works on the raw text, since parsing would make unequal URIs equal.
pub(crate) fn split_loopback(uri: &str) -> Option<(&str, &str)> {
    const SCHEME: &str = "http://";
    let rest = uri.split_at_checked(SCHEME.len()).filter(|it| it.0.eq_ignore_ascii_case(SCHEME))?.1;
    let (authority, rest) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let (host, port) = authority
        .rsplit_once(':')
        .filter(|(_, port)| !port.contains(']'))
        .unwrap_or((authority, "80"));

    let is_loopback = match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(literal) => {
            literal.parse::<Ipv6Addr>().is_ok_and(|ip| ip.to_canonical().is_loopback())
        }
        None => {
            host.parse::<Ipv4Addr>().is_ok_and(|ip| ip.is_loopback())
                || text::is_identifier(host, "-_.", 254) && address::is_localhost(host)
        }
    };
    let is_port = !port.starts_with('+') && port.parse::<u16>().is_ok();
    (is_loopback && is_port).then(|| (&uri[..SCHEME.len() + host.len()], rest))
}

pub fn matches(registered: &str, sent: &str) -> bool {
    // An empty path is `/` (RFC 3986 §6.2.3).
    let loopback = |uri| {
        split_loopback(uri).map(|(origin, rest)| (origin, rest.strip_prefix('/').unwrap_or(rest)))
    };
    registered == sent || loopback(sent).is_some_and(|sent| Some(sent) == loopback(registered))
}

/// A URI without the part that may vary, to tell whether two lists allow the same redirects.
/// Consents store it, so it keeps an empty path apart from `/`.
pub fn key(uri: &str) -> String {
    split_loopback(uri).map_or_else(|| uri.to_owned(), |(origin, rest)| format!("{origin}{rest}"))
}

/// Any program on the user's machine can listen on loopback or claim an app scheme.
pub fn is_claimable(url: &Url) -> bool {
    url.scheme() != "https" || address::is_loopback_url(url)
}

/// Where a redirect leads, for people. Host names show in punycode.
pub fn destination(url: &Url) -> String {
    match (url.scheme(), url.host()) {
        ("http" | "https", _) => url[Position::BeforeHost..Position::AfterPort].to_owned(),
        (scheme, Some(Host::Domain(host))) => format!("{scheme}://{host}"),
        (scheme, _) => format!("{scheme}:"),
    }
}
