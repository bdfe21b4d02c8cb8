//! Matches a request's `redirect_uri` to a registered one, or says how the nearest one differs.

use url::Url;

use crate::client::redirect::{matches, split_loopback, usable};
use crate::client::{Client, ClientKind};
use crate::explain::{Checks, Reason, Refusal, Remedy, Step};
use crate::text;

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
            let parts = text::join(found.iter().map(|difference| &difference.text), " and ");
            refuse(format!("The nearest is {uri}, which differs in {parts}.")).expected(uri)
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
/// missing slash, which is often the only difference.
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

/// The parts of a URI. The higher the weight, the further a difference in it sets two URIs apart.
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
