//! What counts as a secret in a request or a response, by its name or its shape.

use serde_json::Value;

pub(super) const REDACTED: &str = "[redacted]";

/// The endings of secrets' names, in lower case and without separators.
#[rustfmt::skip]
const SECRET_ENDINGS: [&str; 22] = [
    "assertion", "auth", "authentication", "authorization", "bearer", "connectionstring", "cookie",
    "credential", "creds", "dsn", "jwt", "key", "otp", "passcode", "passphrase", "pwd", "sessionid",
    "signature", "statement", "token", "tokenhint", "verifier",
];
const SECRET_PARTS: [&str; 5] = ["apikey", "passw", "privatekey", "secret", "credential"];
const SECRET_WORDS: [&str; 6] = ["cvv", "pass", "pat", "pin", "session", "sig"];
/// OAuth's parameters, and a private JWK's members. Their values are secret only as text.
const SECRET_NAMES: [&str; 12] = [
    "sse_endpoint",
    "code",
    "device_code",
    "user_code",
    "request",
    "d",
    "p",
    "q",
    "dp",
    "dq",
    "qi",
    "k",
];

/// The prefixes of well-known kinds of secret, each with the shortest length of its kind.
#[rustfmt::skip]
const SECRET_PREFIXES: [(&str, usize); 10] = [
    ("sk-", 20), ("sk_live_", 20), ("ghp_", 30), ("gho_", 30), ("github_pat_", 30), ("glpat-", 20),
    ("xoxb-", 20), ("xoxp-", 20), ("AKIA", 20), ("AIza", 30),
];
/// No JWT and no secret of this server's is shorter.
const SHORTEST_TOKEN: usize = 40;

/// Whether a member or parameter of this name holds a secret.
pub(super) fn is_secret(name: &str, value: &Value) -> bool {
    let lower = name.to_ascii_lowercase();
    let squashed = lower.replace(|c: char| !c.is_ascii_alphabetic(), "");
    let stem =
        ["value", "header", "hex", "base", "pem"].iter().find_map(|it| squashed.strip_suffix(it));
    let stem = stem.unwrap_or(&squashed);
    let ends_secret = |stem: &str| SECRET_ENDINGS.iter().any(|ending| stem.ends_with(ending));
    let last_word = name.rsplit_once(|c: char| !c.is_ascii_alphabetic()).map_or(name, |it| it.1);
    let is_word = |word: &&str| {
        let camel = word[..1].to_ascii_uppercase() + &word[1..];
        last_word.eq_ignore_ascii_case(word) || name.ends_with(&camel)
    };
    let is_named = ends_secret(stem)
        || SECRET_WORDS.iter().any(is_word)
        || SECRET_PARTS.iter().any(|part| stem.contains(part)) && !stem.ends_with("expiresat");
    // `keys` is a key set's, and `max_tokens` a number.
    let is_plural = stem != "keys" && stem.strip_suffix('s').is_some_and(ends_secret);

    match value {
        Value::Null | Value::Bool(_) => false,
        Value::Number(_) => is_named,
        Value::Object(_) => is_named || is_plural,
        Value::String(_) | Value::Array(_) => {
            is_named || is_plural || SECRET_NAMES.contains(&&*lower)
        }
    }
}

pub(super) fn names_a_secret(name: &str) -> bool {
    is_secret(name, &Value::String(String::new()))
}

/// Hides what has the shape of a secret, wherever in `text` it stands.
pub(super) fn mask(text: &str) -> String {
    if text.contains("PRIVATE KEY-----") {
        return REDACTED.into();
    }
    let is_part = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    let mut masked = String::with_capacity(text.len());
    for piece in without_credentials(text).split_inclusive(|c| !is_part(c)) {
        let word = piece.trim_end_matches(|c| !is_part(c));
        match start_of_secret(word) {
            Some(start) => masked.extend([&word[..start], REDACTED, &piece[word.len()..]]),
            None => masked.push_str(piece),
        }
    }
    masked
}

fn start_of_secret(word: &str) -> Option<usize> {
    if SECRET_PREFIXES
        .iter()
        .any(|&(prefix, least)| word.len() >= least && word.starts_with(prefix))
    {
        return Some(0);
    }
    let is_long = |start: &usize| word.len() - start >= SHORTEST_TOKEN;
    let jwt = || word.find("eyJ").filter(|&start| word[start..].matches('.').count() >= 2);
    if word.len() < SHORTEST_TOKEN {
        return None;
    }
    word.find("anteroom_").filter(is_long).or_else(jwt).filter(is_long)
}

/// The text without the values of `password=…` and the like, and the credentials in a URL.
fn without_credentials(text: &str) -> String {
    let ends_value = |c: char| c.is_whitespace() || "&;?#\"',".contains(c);
    let mut shown = String::with_capacity(text.len());
    let mut items_before = ["", ""];
    for piece in text.split_inclusive(ends_value) {
        let item = piece.trim_end_matches(ends_value);
        // This finds `-H "Authorization: Bearer …"`. A short word there is part of a sentence.
        let in_header = items_before[0].eq_ignore_ascii_case("authorization:") && item.len() >= 12;
        items_before = [items_before[1], item];
        let user = item.split_once("://").and_then(|(scheme, rest)| {
            let authority = rest.split('/').next()?;
            Some(scheme.len() + 3..scheme.len() + 3 + authority.rfind('@')?)
        });
        let value =
            item.split_once('=').filter(|(name, value)| !value.is_empty() && names_a_secret(name));
        let value = value.map(|(name, _)| name.len() + 1..item.len());
        match value.or(user).or(in_header.then_some(0..item.len())) {
            Some(secret) => {
                shown.extend([&piece[..secret.start], "redacted", &piece[secret.end..]])
            }
            None => shown.push_str(piece),
        }
    }
    shown
}
