//! The claims that an operator adds to tokens.

use serde_json::Value;

use super::limits;
use crate::text;
use crate::text::json::{self, Object};

/// The protocol, or the server's own reading of a token, depends on these.
#[rustfmt::skip]
const RESERVED: [&str; 21] = [
    "iss", "sub", "aud", "exp", "nbf", "iat", "jti", "cnf", "client_id", "azp", "cid", "scope", "scp",
    "auth_time", "nonce", "at_hash", "c_hash", "active", "token_type", "grant_id", "client_epoch",
];
const RESERVED_PREFIX: &str = "anteroom_";
const DEEPEST: usize = 16;
/// OpenID Connect Core §2.
const LONGEST_SUBJECT: usize = 255;

pub fn is_reserved(name: &str) -> bool {
    RESERVED.contains(&name) || name.starts_with(RESERVED_PREFIX)
}

/// Reads `NAME=VALUE`. The value is JSON if it parses as JSON, and otherwise text. So is an
/// integer that is too long to keep its digits.
pub fn parse(pair: &str) -> Result<(String, Value), String> {
    let (name, value) = pair.split_once('=').ok_or("expected NAME=VALUE, such as tenant=acme")?;
    let is_integer = value.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    let exact = json::read::<Value>(value).ok().filter(|read| !(is_integer && read.is_f64()));
    Ok((name.trim().into(), exact.unwrap_or_else(|| value.into())))
}

pub fn check(claims: &Object) -> Result<(), String> {
    for name in claims.keys() {
        if is_reserved(name) {
            let advice = match name.as_str() {
                "sub" => " Set the user's subject instead.",
                "aud" => " Name a resource or an audience instead.",
                "scope" | "scp" => " Name scopes instead.",
                "exp" => " Set a lifetime instead.",
                _ => "",
            };
            return Err(format!("The claim {name} is reserved: the server sets it.{advice}"));
        }
        if name.trim().is_empty() || name.contains(text::is_deceptive) {
            return Err(format!("'{}' cannot name a claim.", text::visible(name)));
        }
    }
    // A gateway passes them on in this form, which is their longest.
    let written = json::ascii(&claims.clone().into());
    if written.len() > limits::CUSTOM_CLAIMS_BYTES {
        let (bytes, most) = (written.len(), limits::CUSTOM_CLAIMS_BYTES);
        return Err(format!(
            "The claims take {bytes} bytes, which is too large for a token. The limit is {most}."
        ));
    }
    json::strict(written.as_bytes(), DEEPEST)
        .map(drop)
        .map_err(|_| format!("The claims nest deeper than {DEEPEST} levels."))
}

pub fn check_subject(subject: &str) -> Result<(), String> {
    if subject.trim().is_empty()
        || subject.len() > LONGEST_SUBJECT
        || subject.contains(text::is_deceptive)
    {
        return Err(format!(
            "A subject has 1 to {LONGEST_SUBJECT} bytes, and no control or invisible character."
        ));
    }
    Ok(())
}

crate::words! {
    /// One thing that is wrong with a token, for testing that a server refuses it.
    TokenFlaw {
        Expired = "expired",
        NotYetValid = "not-yet-valid",
        WrongIssuer = "wrong-issuer",
        WrongAudience = "wrong-audience",
        NoAudience = "no-audience",
        BadSignature = "bad-signature",
        Unsigned = "unsigned",
        UnknownKey = "unknown-key",
        IdToken = "id-token",
    }
}
