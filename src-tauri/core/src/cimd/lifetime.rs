//! How long a fetched response may be reused (RFC 9111 §4.2). Anteroom consumes what it fetches
//! and passes nothing on, so it is a private cache: `s-maxage` and `private` do not concern it.

use std::time::{Duration, UNIX_EPOCH};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::response::Headers;
use crate::values::time::{Timestamp, show_span};

pub const DEFAULT: Duration = Duration::from_mins(5);
pub const LONGEST: Duration = Duration::from_hours(1);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Lifetime {
    pub seconds: u64,
    /// Where it came from, such as "max-age=300, less an Age of 20s".
    pub origin: String,
}

impl Lifetime {
    pub fn span(&self) -> Duration {
        Duration::from_secs(self.seconds)
    }

    pub fn of(headers: &Headers, now: Timestamp) -> Self {
        let (stated, mut origin) = from_cache_control(headers)
            .or_else(|| from_expires(headers, now))
            .unwrap_or((DEFAULT.as_secs(), "the default, since the response sets none".into()));

        let age = headers.first("age").and_then(|ages| ages.split(',').next());
        let age = age.and_then(delta_seconds).unwrap_or(0);
        if age > 0 && stated > 0 {
            origin += &format!(", less an Age of {age}s");
        }
        let remaining = stated.saturating_sub(age);
        if remaining > LONGEST.as_secs() {
            origin += &format!(", capped at {}", show_span(LONGEST));
        }
        Self { seconds: remaining.min(LONGEST.as_secs()), origin }
    }
}

/// If directives conflict, the shortest lifetime applies.
fn from_cache_control(headers: &Headers) -> Option<(u64, String)> {
    let directives = headers.all("cache-control").flat_map(split_outside_quotes);
    let lifetimes = directives.filter_map(|directive| {
        let (name, value) = directive.split_once('=').unwrap_or((directive, ""));
        match name.trim().to_ascii_lowercase().as_str() {
            // With field names, `no-cache` concerns only those fields.
            "no-cache" if !value.is_empty() => None,
            name @ ("no-store" | "no-cache") => Some((0, name.to_owned())),
            "max-age" => Some(match delta_seconds(value) {
                Some(seconds) => (seconds, format!("max-age={seconds}")),
                None => (0, "a max-age that is no number".into()),
            }),
            _ => None,
        }
    });
    lifetimes.min_by_key(|(seconds, _)| *seconds)
}

fn from_expires(headers: &Headers, now: Timestamp) -> Option<(u64, String)> {
    let date = |text: &str| {
        let since_epoch = httpdate::parse_http_date(text).ok()?.duration_since(UNIX_EPOCH).ok()?;
        Some(Timestamp::from_millis(0) + since_epoch)
    };
    let sent_at = headers.first("date").and_then(date).unwrap_or(now);
    Some(match date(headers.first("expires")?) {
        Some(expires) => (expires.since(sent_at).as_secs(), "Expires".into()),
        None => (0, "an Expires that is no date".into()),
    })
}

fn split_outside_quotes(field: &str) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let mut escaped = false;
    field.split(move |c| {
        quoted ^= c == '"' && !escaped;
        escaped = quoted && c == '\\' && !escaped;
        c == ',' && !quoted
    })
}

/// A number that is too large counts as the largest (RFC 9111 §1.2.2).
fn delta_seconds(text: &str) -> Option<u64> {
    let digits = text.trim().trim_matches('"');
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(u64::MAX))
}
