//! What the tests share. `Anteroom::start().await` is a real server in this process, with a clock
//! that a test can move; `Folder::new().await.serve("").await` is the real program.
//!
//! Parameters and metadata are written as JSON and laid over valid defaults, so a test shows only
//! what it is about. A `null` takes a default away.

mod app;
mod browser;
mod database;
pub mod dns;
mod driver;
pub mod host;
#[cfg(target_os = "linux")]
mod keychain;
mod postgres;
mod program;
mod reply;
mod server;
mod signer;

use std::time::{Duration, Instant};

pub use app::{App, CALLBACK, LOOPBACK, VERIFIER};
pub use browser::{Browser, PASSWORD};
#[cfg(target_os = "linux")]
pub use database::assert_undamaged;
pub use database::sql;
pub use driver::{Driver, until_closed};
pub use host::{Delivery, Gate, Host, Response};
#[cfg(target_os = "linux")]
pub use keychain::Keychain;
pub use postgres::{Database, Postgres, VAULT_KEY};
pub use program::{Folder, ISSUER, Serving};
pub use reply::{OK, Reply};
pub use serde_json::{Value, json};
pub use server::{Anteroom, Kind};
pub use signer::Signer;

use anteroom_core::jwt::Jwt;

/// Nothing laid over the defaults.
pub const USUAL: Value = Value::Null;

pub fn merged(mut base: Value, changes: Value) -> Value {
    let members = base.as_object_mut().unwrap();
    for (name, value) in changes.as_object().into_iter().flatten() {
        match value {
            Value::Null => members.shift_remove(name),
            _ => members.insert(name.clone(), value.clone()),
        };
    }
    base
}

/// A public client that can refresh.
pub fn metadata(members: Value) -> Value {
    let usual = json!({
        "client_name": "Example",
        "redirect_uris": [CALLBACK],
        "grant_types": ["authorization_code", "refresh_token"],
        "token_endpoint_auth_method": "none",
    });
    merged(usual, members)
}

pub fn document(url: &str, members: Value) -> Value {
    merged(metadata(json!({"client_id": url})), members)
}

/// A JWT's header and claims, unverified.
pub fn decode(token: &str) -> Jwt {
    Jwt::parse(token).unwrap_or_else(|| panic!("not a JWT: {token}"))
}

pub fn span(text: &str) -> Duration {
    anteroom_core::time::parse_span(text).unwrap()
}

/// One member of each object in a list.
pub fn column(rows: &Value, member: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[member].clone()).collect()
}

#[track_caller]
pub fn assert_mentions(text: impl AsRef<str>, parts: &[&str]) {
    for part in parts {
        assert!(text.as_ref().contains(part), "no {part:?} in: {}", text.as_ref());
    }
}

/// `found` has each member of `expected`, and none of those that are `null` there.
#[track_caller]
pub fn assert_has(found: &Value, expected: Value) {
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(found.get(name), Some(value).filter(|v| !v.is_null()), "{name} in {found}");
    }
}

/// Sends a request many times at once. Each one that loses has to be refused for one of `reasons`.
pub async fn winners(reasons: &[&str], request: impl AsyncFn() -> Reply) -> usize {
    let replies = futures_util::future::join_all((0..24).map(|_| request())).await;
    replies.iter().filter(|reply| has_won(reply, reasons)).count()
}

#[track_caller]
pub fn has_won(reply: &Reply, reasons_to_lose: &[&str]) -> bool {
    let verdict = reply.verdict();
    assert!(verdict == OK || reasons_to_lose.contains(&verdict), "{}", reply.json);
    verdict == OK
}

pub async fn eventually(what: &str, mut is_so: impl AsyncFnMut() -> bool) {
    let began = Instant::now();
    while !is_so().await {
        assert!(began.elapsed() < Duration::from_secs(90), "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}
