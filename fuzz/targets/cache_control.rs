#![no_main]

use anteroom_core::cimd::lifetime::{LONGEST, Lifetime};
use anteroom_core::cimd::response::Headers;
use anteroom_core::time::Timestamp;

// The values of these fields, a line each.
const FIELDS: [&str; 5] = ["cache-control", "age", "expires", "date", "cache-control"];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let now = Timestamp::from_millis(1_800_000_000_000);
    let fields =
        FIELDS.into_iter().zip(text.lines()).map(|(name, value)| (name.into(), value.into()));
    let mut headers = Headers(fields.collect());
    assert!(Lifetime::of(&headers, now).span() <= LONGEST);

    headers.0.push(("cache-control".into(), "no-store".into()));
    assert_eq!(Lifetime::of(&headers, now).seconds, 0);
});
