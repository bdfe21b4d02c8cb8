//! A flow as an HTTP Archive (HAR 1.2). It is made from events, which hold nothing secret.

use anteroom_store::tables::{Event, RequestRecord, ResponseRecord};
use serde_json::{Value, json};
use url::form_urlencoded;

use super::requests::header;

/// HAR's value for a size that is not known. The sizes were lost with what was redacted.
const UNKNOWN: i8 = -1;

pub(super) fn archive(events: &[Event], origin: &str) -> Value {
    json!({ "log": {
        "version": "1.2",
        "creator": { "name": "Anteroom", "version": env!("CARGO_PKG_VERSION") },
        "comment": "Codes, tokens and secrets are redacted, and only some headers are kept.",
        "entries": events.iter().map(|event| entry(event, origin)).collect::<Value>(),
    } })
}

fn entry(event: &Event, origin: &str) -> Value {
    let millis = event.micros as f64 / 1000.0;
    json!({
        "startedDateTime": event.at,
        "time": millis,
        "request": request(&event.request, origin),
        "response": response(&event.response),
        "cache": {},
        "timings": { "send": 0, "wait": millis, "receive": 0 },
        "comment": event.summary,
    })
}

fn request(
    RequestRecord { method, path, headers, body, .. }: &RequestRecord,
    origin: &str,
) -> Value {
    let parameters = parameters(body);
    let encoded =
        form_urlencoded::Serializer::new(String::new()).extend_pairs(&parameters).finish();
    let media_type = header(headers, "content-type").filter(|_| method != "GET");
    let has_query = media_type.is_none() && !parameters.is_empty();
    // A probe's event has the whole URL of another server.
    let origin = if path.starts_with('/') { origin } else { "" };
    let mut request = json!({
        "method": method,
        "url": if has_query { format!("{origin}{path}?{encoded}") } else { format!("{origin}{path}") },
        "httpVersion": "HTTP/1.1",
        "cookies": [],
        "headers": pairs(headers),
        "queryString": pairs(if has_query { &parameters } else { &[] }),
        "headersSize": UNKNOWN,
        "bodySize": UNKNOWN,
    });
    if let Some(media_type) = media_type.filter(|_| !body.is_null()) {
        let text = if media_type.contains("urlencoded") { encoded } else { body.to_string() };
        request["postData"] = json!({ "mimeType": media_type, "text": text });
    }
    request
}

fn response(ResponseRecord { status, headers, body }: &ResponseRecord) -> Value {
    let text = if body.is_null() { String::new() } else { body.to_string() };
    let media_type = header(headers, "content-type").unwrap_or_default();
    json!({
        "status": status,
        "statusText": "",
        "httpVersion": "HTTP/1.1",
        "cookies": [],
        "headers": pairs(headers),
        "content": { "size": text.len(), "mimeType": media_type, "text": text },
        "redirectURL": header(headers, "location").unwrap_or_default(),
        "headersSize": UNKNOWN,
        "bodySize": UNKNOWN,
    })
}

/// A parameter that was repeated is kept as an array.
fn parameters(body: &Value) -> Vec<(String, String)> {
    let members = body.as_object().into_iter().flatten();
    let each = members.flat_map(|(name, value)| {
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        values.iter().filter_map(|value| Some((name.clone(), value.as_str()?.to_owned())))
    });
    each.collect()
}

fn pairs(pairs: &[(String, String)]) -> Value {
    pairs.iter().map(|(name, value)| json!({ "name": name, "value": value })).collect()
}
