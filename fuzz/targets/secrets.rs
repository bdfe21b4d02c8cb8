#![no_main]

use anteroom_core::json;
use anteroom_engine::activity::{declared, redacted};
use anteroom_engine::tokens::RefreshToken;
use anteroom_store::postgres::TeamDatabase;
use serde_json::{Value, json};

const SECRET: &str = "anteroom_secret_Zq8Xw3Lk5Vn7Tb9Rd2Fg4Hj6Ms1Pc0Ya8Ue3Io5Kx7W";
const VAULT_KEY: &str = "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=";

/// Wherever a secret of ours stands, it is not kept, and what is kept reads back.
fn redaction(text: &str) {
    let value = json::read(text).unwrap_or_else(|_| json!(text));
    for kept in [declared(value.clone()), redacted(value)] {
        let kept = kept.to_string();
        assert!(!kept.contains(SECRET), "{kept}");
        json::read::<Value>(&kept).unwrap();
    }
}

// JSON or plain text in which `~` stands for a secret, a refresh token, and a database's URL.
libfuzzer_sys::fuzz_target!(|text: &str| {
    redaction(&text.replacen('~', SECRET, 4));
    let _must_not_panic = RefreshToken::parse(text);
    let _must_not_panic = TeamDatabase::new(text, text);
    match TeamDatabase::new(&format!("postgres://user:{SECRET}{text}@host/name"), VAULT_KEY) {
        Ok(database) => assert!(!database.describe().contains(SECRET)),
        Err(error) => assert!(!error.message.contains(SECRET)),
    }
});
