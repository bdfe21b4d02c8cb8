//! Requests and responses as they may be kept: bounded, and with nothing secret in them.

use anteroom_core::{limits, text};
use axum::http::{HeaderMap, StatusCode};
use serde_json::{Map, Value};
use url::{Url, form_urlencoded};

use crate::http::Call;
use crate::types::{RequestRecord, ResponseRecord};

const REDACTED: &str = "[redacted]";
const BODY_BYTES: usize = 8 * 1024;
const VALUE_CHARS: usize = 1000;
const SHORTEST_SECRET: usize = 40;

/// Others are left out, since a proxy or a client may put a secret under any name.
#[rustfmt::skip]
const KEPT_HEADERS: [&str; 16] = [
    "accept", "allow", "authorization", "content-type", "forwarded", "host", "location",
    "mcp-method", "mcp-name", "mcp-protocol-version", "origin", "retry-after", "user-agent",
    "www-authenticate", "x-forwarded-for", "x-forwarded-host",
];

/// Judged by its ending, so that `clientSecret` or `subject_token` is caught too.
fn is_secret(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let endings =
        ["secret", "token", "token_hint", "password", "assertion", "verifier", "statement", "_key"];
    let whole = ["code", "request", "d", "p", "q", "dp", "dq", "qi", "k"];
    endings.iter().any(|ending| name.ends_with(ending)) || whole.contains(&name.as_str())
}

/// Hides what has the shape of a JWT or of one of this server's secrets, wherever it was sent.
pub(super) fn mask(text: &str) -> String {
    let is_part = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    let mut masked = String::with_capacity(text.len());
    for piece in text.split_inclusive(|c| !is_part(c)) {
        let word = piece.trim_end_matches(|c| !is_part(c));
        let jwt = || word.find("eyJ").filter(|&start| word[start..].matches('.').count() >= 2);
        let start = (word.len() >= SHORTEST_SECRET).then(|| word.find("anteroom_").or_else(jwt));
        match start.flatten().filter(|start| word.len() - start >= SHORTEST_SECRET) {
            Some(start) => masked.extend([&word[..start], REDACTED, &piece[word.len()..]]),
            None => masked.push_str(piece),
        }
    }
    masked
}

pub(crate) fn json(value: Value) -> Value {
    json_within(value, limits::JSON_DEPTH)
}

/// What is stored has to stay shallow enough to be read back as part of an event.
fn json_within(value: Value, depth: usize) -> Value {
    let inner = |value| json_within(value, depth - 1);
    match value {
        Value::String(text) => text::clip(&text, VALUE_CHARS).into(),
        Value::Array(_) | Value::Object(_) if depth == 0 => "(nested too deeply, not kept)".into(),
        Value::Array(items) => items.into_iter().map(inner).collect(),
        Value::Object(members) => {
            let member = |(name, value): (String, Value)| match value {
                Value::String(_) | Value::Array(_) if is_secret(&name) => (name, REDACTED.into()),
                _ => (name, inner(value)),
            };
            Value::Object(members.into_iter().map(member).collect())
        }
        other => other,
    }
}

fn form(encoded: &[u8]) -> Value {
    let mut members = Map::new();
    for (name, value) in form_urlencoded::parse(encoded) {
        // Whatever is not a form can end up here whole, as a name.
        let is_name = name.len() <= 64
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.[]".contains(c));
        match members
            .entry(if is_name { &*name } else { "(unreadable token)" })
            .or_insert(Value::Null)
        {
            slot if !is_name => *slot = REDACTED.into(),
            slot @ Value::Null => *slot = value.into(),
            Value::Array(values) => values.push(value.into()),
            slot => *slot = vec![slot.take(), value.into()].into(),
        }
    }
    members.into()
}

fn bounded(value: Value) -> Value {
    let value = json(value);
    match value.to_string().len() {
        ..=BODY_BYTES => value,
        bytes => format!("({bytes} bytes, not kept)").into(),
    }
}

fn headers(all: &HeaderMap) -> Vec<(String, String)> {
    let kept = all.iter().filter(|(name, _)| KEPT_HEADERS.contains(&name.as_str()));
    let shown = kept.take(32).map(|(name, value)| {
        let value = String::from_utf8_lossy(value.as_bytes());
        let value = match (name.as_str(), value.split_once(' ')) {
            ("authorization", Some((scheme, _))) if scheme.len() <= 10 => {
                format!("{scheme} {REDACTED}")
            }
            ("authorization", _) => REDACTED.into(),
            ("location", _) => location(&value),
            _ => value.into_owned(),
        };
        (name.to_string(), text::clip(&value, VALUE_CHARS))
    });
    shown.collect()
}

fn location(target: &str) -> String {
    let Ok(mut url) = Url::parse(target) else { return REDACTED.into() };
    let pairs = url.query_pairs().into_owned();
    let pairs: Vec<_> = pairs
        .map(
            |(name, value)| {
                if is_secret(&name) { (name, "redacted".into()) } else { (name, value) }
            },
        )
        .collect();
    url.query_pairs_mut().clear().extend_pairs(pairs);
    url.into()
}

pub(super) fn request(call: &Call) -> RequestRecord {
    let body = match (call.head.uri.query(), call.body.trim_ascii_start().first()) {
        (None, None) => Value::Null,
        (Some(query), None) => form(query.as_bytes()),
        (_, Some(b'{' | b'[')) => serde_json::from_slice(&call.body)
            .unwrap_or_else(|_| format!("({} bytes that are not JSON)", call.body.len()).into()),
        (_, Some(_)) => form(&call.body),
    };
    RequestRecord {
        method: text::clip(call.head.method.as_str(), 16),
        path: text::clip(call.path(), 200),
        headers: headers(&call.head.headers),
        body: bounded(body),
    }
}

pub(crate) fn response(status: StatusCode, all: &HeaderMap, body: &[u8]) -> ResponseRecord {
    let body = bounded(serde_json::from_slice(body).unwrap_or_default());
    ResponseRecord { status: status.as_u16(), headers: headers(all), body }
}
