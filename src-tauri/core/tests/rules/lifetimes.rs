use anteroom_core::cimd::lifetime::Lifetime;
use anteroom_core::cimd::response::Headers;
use anteroom_core::time::Timestamp;
use proptest::prelude::*;

use crate::kit::seeded;

/// Fri, 15 Jan 2027 08:00:00 GMT.
const NOW: Timestamp = Timestamp::from_seconds(1_800_000_000);

fn lifetime(fields: &[(&str, &str)]) -> Lifetime {
    let fields = fields.iter().map(|&(name, value)| (name.into(), value.into()));
    Lifetime::of(&Headers(fields.collect()), NOW)
}

fn seconds(cache_control: &str) -> u64 {
    lifetime(&[("cache-control", cache_control)]).seconds
}

#[test]
fn every_form_of_cache_control_is_honoured() {
    for (cache_control, expected, why) in [
        ("max-age=60", 60, "as stated"),
        ("public, max-age=300", 300, "beside another directive"),
        ("private,max-age=60", 60, "this is a private cache"),
        ("MAX-AGE=60", 60, "names ignore case"),
        ("max-age=\"60\"", 60, "values may be quoted"),
        ("max-age=0060", 60, "leading zeros"),
        (", max-age=60 ,,", 60, "empty list elements"),
        ("max-age=3600", 3600, "at the cap"),
        ("max-age=3601", 3600, "over the cap"),
        ("max-age=31536000, immutable", 3600, "immutable lifts no cap"),
        ("max-age=99999999999999999999999", 3600, "overflow saturates"),
        ("max-age=60, must-revalidate", 60, "nothing stale is served anyway"),
        ("max-age=60, stale-while-revalidate=600, stale-if-error=600", 60, "nor on request"),
        ("s-maxage=900, max-age=60", 60, "s-maxage is for shared caches"),
        ("s-maxage=10", 300, "so alone it says nothing"),
        ("public", 300, "no lifetime is stated"),
        ("", 300, "nor here"),
        ("x-max-age=5", 300, "an unknown directive"),
        ("ext=\"a, no-store, b\", max-age=60", 60, "a directive inside quotes is none"),
        ("ext=\"a\\\", no-store\", max-age=60", 60, "nor after an escaped quote"),
        ("no-cache=\"set-cookie\", max-age=60", 60, "no-cache for one field"),
        ("max-age=0", 0, "stale at once"),
        ("public, max-age=0, must-revalidate", 0, "as Zed serves it"),
        ("no-store,no-cache,max-age=0", 0, "as VS Code serves it"),
        ("No-Store", 0, "kept nowhere"),
        ("no-cache", 0, "fetched for each use"),
        ("max-age=600, no-store", 0, "the strictest holds"),
        ("max-age=600, max-age=60", 60, "of duplicates too"),
        ("max-age=-1", 0, "a bad number is stale"),
        ("max-age=1.5", 0, "a fraction is no number"),
        ("max-age=", 0, "nor is nothing"),
        ("max-age", 0, "nor no value at all"),
    ] {
        assert_eq!(seconds(cache_control), expected, "{cache_control}: {why}");
    }
}

#[test]
fn other_headers_count_where_cache_control_leaves_room() {
    let expires = ("expires", "Fri, 15 Jan 2027 08:10:00 GMT");
    let max_age = ("cache-control", "max-age=60");
    for (fields, expected, why) in [
        (&[][..], 300, "the default"),
        (&[expires], 600, "Expires counts from now"),
        (&[expires, ("date", "Fri, 15 Jan 2027 08:09:00 GMT")], 60, "or from the host's Date"),
        (&[expires, ("cache-control", "public")], 600, "Cache-Control states no lifetime"),
        (&[expires, max_age], 60, "max-age beats Expires"),
        (&[("expires", "Fri, 15 Jan 2027 07:00:00 GMT")], 0, "Expires has passed"),
        (&[("expires", "0")], 0, "a bad date is in the past"),
        (&[("expires", "Sat, 15 Jan 2028 08:00:00 GMT")], 3600, "the cap holds"),
        (&[max_age, ("age", "20")], 40, "Age is subtracted"),
        (&[max_age, ("age", "61")], 0, "down to nothing"),
        (&[max_age, ("age", "old")], 60, "a bad Age is ignored"),
        (&[("cache-control", "max-age=86400"), ("age", "7200")], 3600, "before the cap"),
        (&[max_age, ("cache-control", "no-store")], 0, "every field line counts"),
    ] {
        assert_eq!(lifetime(fields).seconds, expected, "{why}");
    }
}

#[test]
fn a_lifetime_says_where_it_came_from() {
    let origin = lifetime(&[("cache-control", "max-age=86400"), ("age", "20")]).origin;
    assert_eq!(origin, "max-age=86400, less an Age of 20s, capped at 1h");
    assert!(lifetime(&[]).origin.contains("default"));
}

fn directives() -> impl Strategy<Value = Vec<String>> {
    let directive = "public|private|immutable|must-revalidate|(s-maxage|max-age)=[0-9]{1,5}";
    prop::collection::vec(directive, 0..5)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_header_makes_it_longer_than_an_hour(cache_control in "(max-age=|[0-9]{1,9}|[\",\\\\= ]|\\PC){0,8}", age in "\\PC{0,4}") {
        prop_assert!(lifetime(&[("cache-control", &cache_control), ("age", &age)]).seconds <= 3600);
    }

    #[test]
    fn it_is_max_age_less_age_within_the_cap(max_age in 0..8000u64, age in 0..8000u64) {
        let found = lifetime(&[("cache-control", &format!("max-age={max_age}")), ("age", &age.to_string())]);
        prop_assert_eq!(found.seconds, max_age.saturating_sub(age).min(3600));
    }

    #[test]
    fn order_case_and_field_lines_change_nothing(directives in directives()) {
        let shouted: Vec<_> = directives.iter().rev().map(|d| d.to_uppercase()).collect();
        let lines: Vec<_> = shouted.iter().map(|d| ("cache-control", d.as_str())).collect();
        prop_assert_eq!(lifetime(&lines).seconds, seconds(&directives.join(", ")));
    }

    #[test]
    fn no_store_and_no_cache_beat_everything(before in directives(), ban in "no-store|no-cache", after in directives()) {
        prop_assert_eq!(seconds(&[before, vec![ban], after].concat().join(",")), 0);
    }
}
