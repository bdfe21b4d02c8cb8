//! Instants and spans, with no way to ask what time it is.

use std::fmt;
use std::ops::{Add, Sub};
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use ts_rs::TS;

/// An instant, to the millisecond. RFC 3339 in JSON.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, JsonSchema, TS)]
#[schemars(with = "String", extend("format" = "date-time"))]
#[ts(type = "string")]
pub struct Timestamp(i64);

impl Timestamp {
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis)
    }

    pub const fn from_seconds(seconds: i64) -> Self {
        Self(seconds.saturating_mul(1000))
    }

    pub const fn millis(self) -> i64 {
        self.0
    }

    pub const fn seconds(self) -> i64 {
        self.0.div_euclid(1000)
    }

    /// Zero if `earlier` is in fact later.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(u64::try_from(self.0.saturating_sub(earlier.0)).unwrap_or(0))
    }
}

fn millis(span: Duration) -> i64 {
    i64::try_from(span.as_millis()).unwrap_or(i64::MAX)
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(millis(span)))
    }
}

impl Sub<Duration> for Timestamp {
    type Output = Self;

    fn sub(self, span: Duration) -> Self {
        Self(self.0.saturating_sub(millis(span)))
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = if self.0 < 0 { jiff::Timestamp::MIN } else { jiff::Timestamp::MAX };
        write!(f, "{:.3}", jiff::Timestamp::from_millisecond(self.0).unwrap_or(bound))
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let instant: jiff::Timestamp = text.parse().map_err(serde::de::Error::custom)?;
        Ok(Self(instant.as_millisecond()))
    }
}

const LONGEST_SPAN: Duration = Duration::from_hours(24 * 3650);

/// Reads `90`, `30s`, `15m`, `1h30m`, `7 days` and the like. A bare number is seconds.
pub fn parse_span(text: &str) -> Result<Duration, String> {
    let text = text.trim().to_ascii_lowercase();
    let span = text.parse().map(Duration::from_secs).ok().or_else(|| {
        let span: jiff::Span = text.parse().ok()?;
        let span = span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()?;
        Duration::try_from(span).ok()
    });
    match span {
        Some(span) if span > LONGEST_SPAN => Err("expected ten years at most".into()),
        Some(span) => Ok(Duration::from_secs(span.as_secs())),
        None => Err("expected a span of time such as 30s, 15m, 12h or 7d".into()),
    }
}

/// The inverse of [`parse_span`]: `1h30m`.
pub fn show_span(span: Duration) -> String {
    let mut rest = span.as_secs();
    let mut text = String::new();
    for (unit, seconds) in [('d', 86_400), ('h', 3600), ('m', 60), ('s', 1)] {
        if rest >= seconds {
            text += &format!("{}{unit}", rest / seconds);
            rest %= seconds;
        }
    }
    if text.is_empty() { "0s".into() } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_read_as_people_write_them() {
        for (text, seconds) in
            [("90", 90), ("0", 0), (" 15M ", 900), ("1h30m", 5400), ("7 days", 604_800)]
        {
            let span = parse_span(text).unwrap();
            assert_eq!(span.as_secs(), seconds, "{text}");
            assert_eq!(parse_span(&show_span(span)).unwrap(), span);
        }
        for text in ["", "soon", "-5s", "1 month", "99999d"] {
            assert!(parse_span(text).is_err(), "{text}");
        }
    }

    #[test]
    fn timestamps_are_rfc_3339_in_json() {
        let instant = Timestamp::from_millis(1_800_000_000_250);
        let json = serde_json::to_string(&instant).unwrap();
        assert_eq!(json, r#""2027-01-15T08:00:00.250Z""#);
        assert_eq!(crate::text::json::read::<Timestamp>(&json).unwrap(), instant);
    }
}
