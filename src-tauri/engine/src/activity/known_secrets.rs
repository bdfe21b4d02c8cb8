//! The values in one exchange that are known to be secret, and are hidden wherever they turn up.

use std::cmp::Reverse;
use std::collections::HashSet;

use anteroom_core::json;
use anteroom_core::request::credentials::basic_parts;
use anteroom_store::secret::Hash;
use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use bytes::Bytes;
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::header;
use super::secrets::{REDACTED, mask};

/// Anything shorter would be found inside ordinary words.
const SHORTEST_KNOWN: usize = 6;
const MOST_KNOWN: usize = 32;
/// No client secret is shorter.
const SHORTEST_CLIENT_SECRET: usize = 16;
/// These bound the hashing that one request can cause.
const MOST_CANDIDATES: usize = 4096;
const MOST_DELIMITERS: usize = 16;

#[derive(Default)]
pub(super) struct KnownSecrets {
    values: Vec<String>,
    /// Whether a secret had to be left out, so that [`Self::hide`] may miss it.
    pub is_incomplete: bool,
}

impl KnownSecrets {
    pub fn add(&mut self, secret: &str) {
        if self.values.iter().any(|known| known == secret) {
            return;
        }
        if self.values.len() < MOST_KNOWN {
            self.values.push(secret.into());
            // A part of a secret must not be replaced before the whole is.
            self.values.sort_by_key(|value| Reverse(value.len()));
        } else {
            self.is_incomplete = true;
        }
    }

    /// Adds each text of the request that holds a client's secret, such as in place of a client id.
    pub fn add_client_secrets(
        &mut self,
        request: &http::Request<Bytes>,
        sent: &Value,
        hashes: &HashSet<Hash>,
    ) {
        if hashes.is_empty() {
            return;
        }
        let mut budget = MOST_CANDIDATES;
        let mut find = |text: &str| {
            let readings = readings(text);
            let candidates = readings.iter().flat_map(|reading| parts(reading)).take(budget);
            candidates
                .inspect(|_| budget -= 1)
                .find(|it| hashes.contains(&Hash::of(it)))
                .map(str::to_owned)
        };

        // A colon in a secret makes its start pass for the client's id.
        let basic = basic_parts(header(request, "authorization"));
        if let [decoded_id, _, id, rest] = &basic[..]
            && let Some(secret) = find(&format!("{id}:{rest}"))
        {
            if secret.starts_with(id.trim_matches(['"', '\''])) {
                self.add(id);
                self.add(decoded_id);
            }
            self.add(&secret);
        }

        // A path is quoted as it was sent, and also decoded and in lower case.
        if let Some(secret) = find(request.uri().path()) {
            let segments = request.uri().path().split('/').map(str::to_owned);
            for segment in segments.chain(secret.split('/').map(str::to_ascii_lowercase)) {
                self.add_if_long(&segment);
            }
        }

        let mut texts = Vec::new();
        texts.extend(basic.first().map(String::as_str));
        texts.extend(sent.as_object().into_iter().flatten().map(|(name, _)| name.as_str()));
        strings(sent, &mut texts);
        texts.extend(request.headers().values().flat_map(|value| value.to_str()));
        for text in texts.into_iter().filter(|text| text.len() >= SHORTEST_CLIENT_SECRET) {
            if let Some(secret) = find(text) {
                self.add(text);
                // A redirect repeats parameters in this spelling.
                self.add(
                    &url::form_urlencoded::byte_serialize(secret.as_bytes()).collect::<String>(),
                );
                self.add(&secret);
            }
        }
    }

    /// Adds what is in `sent` and no longer in `shown`, since a tool may repeat it in its result.
    pub fn add_hidden(&mut self, sent: &Value, shown: &Value) {
        match (sent, shown) {
            _ if sent == shown => {}
            (Value::Array(sent), Value::Array(shown)) => {
                for (sent, shown) in sent.iter().zip(shown) {
                    self.add_hidden(sent, shown);
                }
            }
            (Value::Object(sent), Value::Object(shown)) => {
                for (sent, shown) in sent.values().zip(shown.values()) {
                    self.add_hidden(sent, shown);
                }
            }
            (Value::String(sent), Value::String(shown)) if shown != REDACTED => {
                match (json::read(sent), json::read(shown)) {
                    (Ok(sent), Ok(shown)) => self.add_hidden(&sent, &shown),
                    _ => self.add_words_missing_from(sent, shown),
                }
            }
            (Value::Number(number), _) => self.add_if_long(&number.to_string()),
            _ => {
                let mut texts = Vec::new();
                strings(sent, &mut texts);
                for text in texts {
                    self.add_if_long(text);
                }
            }
        }
    }

    fn add_words_missing_from(&mut self, sent: &str, shown: &str) {
        // A word that is missing only because a long text was cut short is not a secret.
        let kept = if shown.ends_with("...") {
            &sent[..sent.floor_char_boundary(shown.len() / 2)]
        } else {
            sent
        };
        for word in kept.split(|c: char| c.is_whitespace() || "=:@&\"'".contains(c)) {
            if !shown.contains(word) {
                self.add_if_long(word);
            }
        }
    }

    fn add_if_long(&mut self, secret: &str) {
        if secret.len() >= SHORTEST_KNOWN {
            self.add(secret);
        }
    }

    /// `text` without these values, and without whatever has a secret's shape.
    pub fn hide(&self, text: &str) -> String {
        if self.has(text) {
            return REDACTED.into();
        }
        let long = self.values.iter().filter(|secret| secret.len() >= SHORTEST_KNOWN);
        mask(&long.fold(text.to_owned(), |text, secret| text.replace(secret, REDACTED)))
    }

    pub fn has(&self, text: &str) -> bool {
        self.values.iter().any(|secret| secret == text)
    }
}

/// What `text` was before one encoding too many, or before a form's decoding made each + a space.
fn readings(text: &str) -> Vec<String> {
    let mut readings = vec![
        text.into(),
        text.replace(' ', "+"),
        percent_decode_str(text).decode_utf8_lossy().into(),
    ];
    let decoded = BASE64_STANDARD_NO_PAD.decode(text.trim_end_matches('='));
    readings.extend(decoded.ok().and_then(|bytes| String::from_utf8(bytes).ok()));
    readings.dedup();
    readings
}

/// Each stretch of `text` between two delimiters or ends that is long enough for a client secret.
fn parts(text: &str) -> impl Iterator<Item = &str> {
    let delimiters = text
        .match_indices([':', '=', ';', ',', '&', '|', '/', '"', '\'', ' ', '\n'])
        .take(MOST_DELIMITERS);
    let ends: Vec<_> = delimiters.map(|(at, _)| at).chain([text.len()]).collect();
    let starts: Vec<_> = [0].into_iter().chain(ends.iter().map(|at| at + 1)).collect();
    let stretches = starts
        .into_iter()
        .flat_map(move |start| ends.clone().into_iter().map(move |end| start..end));
    stretches.filter(|range| range.len() >= SHORTEST_CLIENT_SECRET).map(|range| &text[range])
}

fn strings<'a>(value: &'a Value, found: &mut Vec<&'a str>) {
    match value {
        Value::String(text) => found.push(text),
        Value::Array(items) => items.iter().for_each(|item| strings(item, found)),
        Value::Object(members) => members.values().for_each(|member| strings(member, found)),
        _ => {}
    }
}
