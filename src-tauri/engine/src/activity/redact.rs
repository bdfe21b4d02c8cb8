//! Requests and responses as they may be kept: bounded in bytes, and with nothing secret in them.
//! Values are changed one by one, and never their JSON text, so that what is kept reads back.

use anteroom_core::jwt::Jwt;
use anteroom_core::{json, limits, text};
use anteroom_store::tables::{RequestRecord, ResponseRecord};
use bytes::Bytes;
use http::{HeaderMap, StatusCode};
use serde_json::{Map, Value, json};
use url::form_urlencoded;

use super::known_secrets::KnownSecrets;
use super::secrets::{REDACTED, is_secret, names_a_secret};

const BODY_BYTES: usize = 8 * 1024;
const HEADERS_BYTES: usize = 4 * 1024;
const VALUE_CHARS: usize = 1000;

/// Others are left out, since a proxy or a client may put a secret under any name.
#[rustfmt::skip]
const KEPT_HEADERS: [&str; 17] = [
    "accept", "allow", "authorization", "content-type", "dpop-nonce", "forwarded", "host", "location",
    "mcp-method", "mcp-name", "mcp-protocol-version", "origin", "retry-after", "user-agent",
    "www-authenticate", "x-forwarded-for", "x-forwarded-host",
];
const DECODED_PARAMETERS: [&str; 5] =
    ["assertion", "client_assertion", "subject_token", "actor_token", "software_statement"];
const SCHEMES: [&str; 4] = ["basic", "bearer", "dpop", "token"];

/// What a client declared of itself.
pub fn declared(value: Value) -> Value {
    body(value, &KnownSecrets::default())
}

/// Any value without its secrets, whatever its size.
pub fn redacted(value: Value) -> Value {
    without_secrets(value, limits::JSON_DEPTH, &KnownSecrets::default())
}

fn body(value: Value, known: &KnownSecrets) -> Value {
    bounded(without_secrets(value, limits::JSON_DEPTH, known), BODY_BYTES)
}

/// What is stored has to stay shallow enough to be read back as part of an event.
pub(super) fn without_secrets(value: Value, depth: usize, known: &KnownSecrets) -> Value {
    let inner = |value| without_secrets(value, depth - 1, known);
    match value {
        Value::String(text) => text::clip(&string(&text, depth, known), VALUE_CHARS).into(),
        Value::Array(_) | Value::Object(_) if depth == 0 => "(nested too deeply, not kept)".into(),
        Value::Array(items) => {
            // A secret may follow its flag, as in ["--password", "…"].
            let is_flag = |item: &Value| {
                item.as_str().is_some_and(|it| it.starts_with('-') && names_a_secret(it))
            };
            let mut follows_flag = false;
            let item = |item: Value| {
                let is_hidden = std::mem::replace(&mut follows_flag, is_flag(&item));
                match item {
                    _ if is_hidden => REDACTED.into(),
                    // A header may be a pair, as in [["Authorization", "…"]].
                    Value::Array(pair)
                        if pair.len() == 2 && pair[0].as_str().is_some_and(names_a_secret) =>
                    {
                        vec![inner(pair[0].clone()), REDACTED.into()].into()
                    }
                    item => inner(item),
                }
            };
            items.into_iter().map(item).collect()
        }
        Value::Object(members) => {
            // One member may name the other, as in {"name": "Authorization", "value": "…"}.
            let label = ["name", "key"].iter().find_map(|name| members.get(*name)?.as_str());
            let is_labelled = label.is_some_and(names_a_secret);
            let member = |(name, value): (String, Value)| {
                let is_hidden = is_secret(&name, &value) || is_labelled && name == "value";
                (known.hide(&name), if is_hidden { REDACTED.into() } else { inner(value) })
            };
            Value::Object(members.into_iter().map(member).collect())
        }
        Value::Number(number) if known.has(&number.to_string()) => REDACTED.into(),
        other => other,
    }
}

/// A string may be a header, or JSON of its own, as a tool's result often is.
fn string(text: &str, depth: usize, known: &KnownSecrets) -> String {
    if depth > 0
        && text.trim_start().starts_with(['{', '['])
        && let Ok(parsed) = json::read::<Value>(text)
    {
        let shown = without_secrets(parsed.clone(), depth - 1, known);
        return if shown == parsed { known.hide(text) } else { shown.to_string() };
    }
    let header =
        text.split_once(": ").filter(|(name, _)| !name.contains(' ') && names_a_secret(name));
    match (header, scheme(text).filter(|_| text.split(' ').count() == 2)) {
        (Some((name, _)), _) => format!("{}: {REDACTED}", known.hide(name)),
        (_, Some(scheme)) => format!("{scheme} {REDACTED}"),
        _ => known.hide(text),
    }
}

fn scheme(credentials: &str) -> Option<&str> {
    let (scheme, _) = credentials.split_once(' ')?;
    SCHEMES.iter().any(|known| known.eq_ignore_ascii_case(scheme)).then_some(scheme)
}

/// Cuts `value` down to `room` bytes. An object keeps the members that fit.
fn bounded(value: Value, mut room: usize) -> Value {
    let bytes = json::size(&value);
    let note = || Value::from(format!("({bytes} bytes, not kept)"));
    let mut members = match value {
        _ if bytes <= room => return value,
        Value::Object(members) => members,
        _ => return note(),
    };
    members.retain(|name, member| {
        if json::size(member) > room / 2 {
            *member = bounded(member.take(), room / 2);
        }
        let left = room.checked_sub(json::size(name) + json::size(member) + 2);
        room = left.unwrap_or(room);
        left.is_some()
    });
    members.insert("(whole)".into(), note());
    members.into()
}

fn form(encoded: &[u8]) -> Value {
    let mut members = Map::new();
    for (name, value) in form_urlencoded::parse(encoded).take(limits::PARAMETERS + 1) {
        // Whatever is not a form can end up here whole, as a name.
        let is_name = name.len() <= 64
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.[]".contains(c));
        let key = if is_name { &*name } else { "(unreadable token)" };
        match members.entry(key).or_insert(Value::Null) {
            slot if !is_name => *slot = REDACTED.into(),
            slot @ Value::Null => *slot = value.into(),
            Value::Array(values) => values.push(value.into()),
            slot => *slot = vec![slot.take(), value.into()].into(),
        }
    }
    members.into()
}

fn headers(all: &HeaderMap, known: &KnownSecrets) -> Vec<(String, String)> {
    let (mut shown, mut room) = (Vec::new(), HEADERS_BYTES);
    for (name, value) in all.iter().filter(|(name, _)| KEPT_HEADERS.contains(&name.as_str())) {
        let value = String::from_utf8_lossy(value.as_bytes());
        let value = match (name.as_str(), scheme(&value)) {
            ("authorization", Some(scheme)) => format!("{scheme} {REDACTED}"),
            ("authorization", None) => REDACTED.into(),
            _ => known.hide(&value),
        };
        let header = (name.to_string(), text::clip_bytes(&value, VALUE_CHARS));
        let Some(left) = room.checked_sub(json::size(&header)) else { break };
        room = left;
        shown.push(header);
    }
    shown
}

/// The query, form or JSON body as JSON, with its secrets still in it.
pub(super) fn sent(request: &http::Request<Bytes>) -> Value {
    match (request.uri().query(), request.body().trim_ascii_start().first()) {
        (None, None) => Value::Null,
        (Some(query), None) => form(query.as_bytes()),
        (_, Some(b'{' | b'[')) => json::read(request.body()).unwrap_or_else(|_| {
            format!("({} bytes that are not JSON)", request.body().len()).into()
        }),
        (_, Some(_)) => form(request.body()),
    }
}

pub(super) fn request(
    request: &http::Request<Bytes>,
    sent: Value,
    known: &KnownSecrets,
) -> RequestRecord {
    RequestRecord {
        method: text::clip(request.method().as_str(), 16),
        path: text::excerpt(&known.hide(request.uri().path()), 200),
        headers: headers(request.headers(), known),
        decoded: decoded(request, &sent).map(|parts| body(parts, known)),
        body: body(sent, known),
    }
}

/// Without its signature, a JWT can be read and not used.
fn decoded(request: &http::Request<Bytes>, sent: &Value) -> Option<Value> {
    let proof = request.headers().get("dpop").and_then(|value| value.to_str().ok());
    let parameters = DECODED_PARAMETERS.map(|name| (name, sent[name].as_str()));
    let parts = [("DPoP", proof)].into_iter().chain(parameters).filter_map(|(place, text)| {
        let Jwt { header, claims, .. } = Jwt::parse(text?.trim())?;
        Some(json!({ "in": place, "header": header, "claims": claims }))
    });
    Some(parts.collect::<Vec<_>>()).filter(|parts| !parts.is_empty()).map(Value::from)
}

pub(super) fn response(
    status: StatusCode,
    all: &HeaderMap,
    json: &[u8],
    known: &KnownSecrets,
) -> ResponseRecord {
    let json = json::read(json).ok().filter(|_| !known.is_incomplete);
    let body = body(json.unwrap_or_default(), known);
    ResponseRecord { status: status.as_u16(), headers: headers(all, known), body }
}

/// Redacts an answer from another server.
pub fn response_record(status: StatusCode, all: &HeaderMap, json: &[u8]) -> ResponseRecord {
    response(status, all, json, &KnownSecrets::default())
}
