//! What a fetch's response has to look like (CIMD §4).

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::explain::{Reason, Refusal};

/// How long a client is told to wait after a temporary failure.
pub const RETRY: Duration = Duration::from_secs(5);

/// Header fields in the order received, with lower-case names.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Headers(pub Vec<(String, String)>);

impl Headers {
    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(field, _)| field == name).map(|(_, value)| value.as_str())
    }

    pub fn first(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }

    fn content_type(&self) -> &str {
        self.first("content-type").unwrap_or("no content type")
    }
}

pub fn check_status(url: &str, status: u16, headers: &Headers) -> Result<(), Refusal> {
    let answer = format!("{url} answered {status} with {}", headers.content_type());
    let refusal = match (status, headers.first("location")) {
        (200, _) => return Ok(()),
        (300..=399, Some(target)) => Reason::FetchRedirect
            .because(format!("{url} answered {status}, redirecting to {target}.")),
        _ if is_bot_challenge(status, headers) => Reason::FetchStatus
            .because(format!("{answer}, which looks like a bot challenge or a sign-in page."))
            .fix("If the host is yours, let programs fetch this URL. If not, the host is blocking this machine.")
            .retry_after(RETRY),
        (408 | 429 | 500.., _) => Reason::FetchStatus
            .because(format!("{answer}."))
            .fix("The host has a temporary problem. Try again shortly.")
            .retry_after(RETRY),
        _ => Reason::FetchStatus.because(format!("{answer}.")),
    };
    Err(refusal.sent(format!("status {status}")).expected("status 200"))
}

fn is_bot_challenge(status: u16, headers: &Headers) -> bool {
    let marks = ["cf-mitigated", "x-amzn-waf-action", "x-vercel-mitigated"];
    marks.iter().any(|name| headers.first(name).is_some())
        || matches!(status, 401 | 403) && headers.content_type().starts_with("text/html")
}

pub fn check_uncompressed(url: &str, headers: &Headers) -> Result<(), Refusal> {
    match headers.all("content-encoding").find(|coding| !coding.eq_ignore_ascii_case("identity")) {
        None => Ok(()),
        Some(coding) => Err(Reason::FetchCompressed
            .because(format!("{url} answered with a body compressed as {coding}."))
            .sent(coding)
            .expected("no Content-Encoding")),
    }
}

pub fn check_json(url: &str, headers: &Headers) -> Result<(), Refusal> {
    let sent = headers.content_type();
    let essence = sent.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
    match essence.strip_prefix("application/") {
        Some(subtype) if subtype == "json" || subtype.ends_with("+json") => Ok(()),
        _ => Err(Reason::FetchContentType
            .because(format!("{url} answered 200 with {sent}, which is not JSON."))
            .sent(sent)
            .expected("application/json")),
    }
}

pub fn check_size(what: &str, bytes: usize, limit: usize) -> Result<(), Refusal> {
    if bytes <= limit {
        return Ok(());
    }
    Err(Reason::FetchTooLarge
        .because(format!("{what} is larger than {limit} bytes."))
        .sent(format!("{bytes} bytes or more"))
        .expected(format!("{limit} bytes at most")))
}
