//! Which redirect URIs may be registered, and when a request's matches one.

use std::net::{Ipv4Addr, Ipv6Addr};

use url::{Host, Position, Url};

use crate::client::{Client, ClientKind};
use crate::explain::{Checks, Reason, Refusal, Remedy, Step};
use crate::{address, limits, text};

/// Schemes that a browser or the system acts on by itself, so that they are no app's own.
#[rustfmt::skip]
const NOT_AN_APP: &[&str] = &[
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
        scheme if NOT_AN_APP.contains(&scheme) => Some("has a scheme that is no app's own"),
        // `localhost:8080/callback` parses, with `localhost` as its scheme.
        _ if after_scheme.starts_with(|c: char| c.is_ascii_digit()) => Some("has no scheme"),
        _ => None,
    }
}

/// What stands before and after the port of an http loopback URI (RFC 8252 §7.3, RFC 9700 §2.1,
/// RFC 6761 §6.3). It works on the raw text, since parsing would make unequal URIs equal.
fn split_loopback(uri: &str) -> Option<(&str, &str)> {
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

/// The redirect URI of an authorization request, as sent and as parsed.
pub fn choose(
    client: &Client,
    sent: Option<&str>,
    checks: &mut Checks,
) -> Result<(String, Url), Refusal> {
    let registered = &client.metadata.redirect_uris;
    let uri = match (sent.map(|sent| (sent, text::ascii_url(sent))), registered.as_slice()) {
        (Some((sent, ascii)), _) if registered.iter().any(|uri| matches(uri, &ascii)) => sent,
        (Some((_, ascii)), _) => return Err(mismatch(client, &ascii).sent_parameter(&ascii)),
        (None, [only]) => only,
        (None, _) => {
            let count = registered.len();
            return Err(Reason::RedirectUriMissing
                .because(format!("The request has no redirect_uri, and the client has {count}."))
                .expected(registered.join(", ")));
        }
    };
    let url = usable(uri)?;
    checks.pass("redirect_uri", format!("{} is registered", text::ascii_url(uri)));
    Ok((uri.to_owned(), url))
}

fn mismatch(client: &Client, sent: &str) -> Refusal {
    let candidates = client.metadata.redirect_uris.iter().map(|uri| (uri, differences(sent, uri)));
    let nearest = candidates.min_by_key(|(_, found)| found.iter().map(|d| d.weight).sum::<u32>());
    let refuse = |detail: String| {
        let description = format!("The redirect URI {sent} is not registered. {detail}");
        Reason::RedirectUriNotRegistered.because(description)
    };
    let refusal = match nearest {
        None => refuse("The client has none.".into()),
        Some((uri, found)) if found.is_empty() => {
            refuse(format!("The nearest is {uri}, which is spelled differently.")).expected(uri)
        }
        Some((uri, found)) => {
            let parts: Vec<_> = found.into_iter().map(|difference| difference.text).collect();
            refuse(format!("The nearest is {uri}, which differs in {}.", parts.join(" and ")))
                .expected(uri)
        }
    };
    match (usable(sent), client.kind) {
        (Err(unusable), _) => refusal.fix(format!("{unusable} It cannot be registered.")),
        (Ok(_), ClientKind::Cimd) => {
            refusal.fix("Send a listed URI, or add this one to the document's redirect_uris.")
        }
        (Ok(_), _) => refusal.remedy(Remedy::new(
            "Add this redirect URI",
            Step::AddRedirectUri { client_id: client.id.clone(), redirect_uri: sent.into() },
        )),
    }
}

struct Difference {
    weight: u32,
    text: String,
}

/// A URI's parts in the order of [`PARTS`], as written: parsing would hide a default port or a
/// missing slash, which is often the very difference.
fn parts(uri: &str) -> Option<[&str; 7]> {
    Url::parse(uri).ok()?;
    let (rest, fragment) = uri.split_at(uri.find('#').unwrap_or(uri.len()));
    let (rest, query) = rest.split_at(rest.find('?').unwrap_or(rest.len()));
    let (scheme, rest) = rest.split_once(':')?;
    let (authority, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    let (user, address) = authority.rsplit_once('@').unwrap_or(("", authority));
    let with_port = address.rsplit_once(':').filter(|(_, port)| !port.contains(']'));
    let (host, port) = with_port.unwrap_or((address, ""));
    Some([scheme, user, host, port, path, query, fragment])
}

/// Each with how much a difference in it counts against a URI being the one that was meant.
const PARTS: [(&str, u32); 7] = [
    ("scheme", 4),
    ("user name", 1),
    ("host", 5),
    ("port", 2),
    ("path", 3),
    ("query", 1),
    ("fragment", 1),
];

fn differences(sent: &str, registered: &str) -> Vec<Difference> {
    let (Some(ours), Some(theirs)) = (parts(registered), parts(sent)) else {
        return vec![Difference { weight: 99, text: "being an absolute URI".into() }];
    };
    let any_port = split_loopback(registered).is_some();
    let or_none = |part: &str| if part.is_empty() { "none".to_owned() } else { part.to_owned() };
    PARTS
        .into_iter()
        .zip(ours.into_iter().zip(theirs))
        .filter(|&((name, _), (ours, theirs))| ours != theirs && !(name == "port" && any_port))
        .map(|((name, weight), (ours, theirs))| {
            let (weight, text) = if ours.eq_ignore_ascii_case(theirs) {
                (1, format!("the {name}'s letter case"))
            } else if name == "path" && ours.trim_end_matches('/') == theirs.trim_end_matches('/') {
                (1, "the path's trailing slash".into())
            } else {
                (weight, format!("the {name} ({}, not {})", or_none(ours), or_none(theirs)))
            };
            Difference { weight, text }
        })
        .collect()
}
