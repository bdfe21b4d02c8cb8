//! Names the typing, pasting or encoding mistake behind an error, which a parser cannot do.

use percent_encoding::percent_decode_str;

use crate::text;

/// What is wrong with a file of any kind, whose parser stopped at `offset`.
fn in_file(text: &str, offset: usize) -> Option<String> {
    let is_fence = |line: &str| ["```", "~~~"].iter().any(|it| line.trim_start().starts_with(it));
    if text.lines().any(is_fence) {
        let cause = "it is inside a Markdown code fence; delete the fence and what is outside it";
        return Some(cause.into());
    }
    if text.trim_start().starts_with('<') {
        return Some("it is HTML or XML".into());
    }
    text[text.floor_char_boundary(offset)..].chars().next().and_then(in_character)
}

fn in_character(c: char) -> Option<String> {
    let code = format!("U+{:04X}", u32::from(c));
    Some(match c {
        _ if c.is_ascii() => return None,
        '\u{A0}' | '\u{2007}' | '\u{202F}' => {
            format!("there is a no-break space ({code}) in place of a plain one")
        }
        '“' | '”' | '„' | '‘' | '’' => {
            format!("there is a curly quote ({code}) in place of a straight one")
        }
        _ if c.is_whitespace() => {
            format!("there is a special space ({code}) in place of a plain one")
        }
        _ if text::is_deceptive(c) => format!("there is the invisible character {code}"),
        _ => return None,
    })
}

pub(crate) fn in_json(text: &str, offset: usize) -> Option<String> {
    let (before, rest) = text.split_at(text.floor_char_boundary(offset));
    let begins = |starts: &[&str]| starts.iter().any(|start| rest.starts_with(start));
    let first_name = text.split_once('=').map_or("", |(name, _)| name);
    let is_unquoted_name = before.trim_end().ends_with(['{', ','])
        && rest.split_once(':').is_some_and(|(name, _)| text::is_identifier(name.trim(), "_", 64));

    let cause = if text.trim().is_empty() {
        "it is empty"
    } else if text.chars().take(4).any(|c| c == '\0') {
        "it is UTF-16, not UTF-8"
    } else if text::is_identifier(first_name, "_-[]%", 64) {
        "it is a form of name=value pairs, not JSON"
    } else if let Some(cause) = in_file(text, offset) {
        return Some(cause);
    } else if begins(&["//", "/*", "#"]) {
        "there is a comment, which JSON does not allow"
    } else if begins(&["'"]) {
        "there is a string in single quotes, where JSON has double ones"
    } else if begins(&["True", "False", "None"]) {
        "there is Python's True, False or None, where JSON has true, false and null"
    } else if is_unquoted_name {
        "there is a name without double quotes"
    } else {
        return None;
    };
    Some(cause.into())
}

/// What is wrong with a line of a TOML or env file, whose parsers report no column.
pub(crate) fn in_line(text: &str, number: usize) -> Option<String> {
    let line = text.lines().nth(number.checked_sub(1)?)?;
    if let Some(cause) = in_file(text, text.len()).or_else(|| line.chars().find_map(in_character)) {
        return Some(cause);
    }
    let before_value = line.split(['"', '\'']).next().unwrap_or_default();
    let cause = if text.trim_start().starts_with('{') {
        "it is JSON"
    } else if before_value.trim_start().starts_with("//") || before_value.contains(" // ") {
        "a comment begins with #, not //"
    } else if !before_value.contains('=') && (before_value.contains(": ") || line.ends_with(':')) {
        "a name is followed by a colon, as in YAML, where = belongs"
    } else {
        return None;
    };
    Some(cause.into())
}

/// How a parameter's value was mangled, with the fix.
pub(crate) fn in_value(value: &str) -> Option<(String, &'static str)> {
    let decoded = percent_decode_str(value).decode_utf8_lossy();
    // An encoded value has no delimiter, and nearly every plain URI or list of scopes has one.
    let has_delimiter = |text: &str| text.contains([':', '/', ' ', '=']);
    let is_between = |quote| value.len() > 1 && value.starts_with(quote) && value.ends_with(quote);
    let is_placeholder = ["undefined", "null", "None"].contains(&value)
        || ["${", "{{", "<"].iter().any(|start| value.starts_with(start));

    if !has_delimiter(value) && has_delimiter(&decoded) {
        let cause = format!("The value is encoded twice: decoded once more, it is {decoded}.");
        return Some((cause, ENCODE_ONCE));
    }
    let (cause, fix) = if value.trim() != value {
        ("The value has white space at its start or end.", "Send it without the white space.")
    } else if is_between('"') || is_between('\'') {
        ("The value has quotes around it.", "Send it without the quotes.")
    } else if is_placeholder {
        ("The value is a variable that was never filled in.", "Set the variable in the client.")
    } else {
        return None;
    };
    Some((cause.into(), fix))
}

/// Completes "This scope …", for one that is unknown because it is several, or is still encoded.
pub(crate) fn in_scope(scope: &str, is_known: impl Fn(&str) -> bool) -> Option<&'static str> {
    let decoded = percent_decode_str(scope).decode_utf8_lossy();
    let has_known = |separators: &[char]| decoded.split(separators).any(&is_known);
    if is_known(scope) {
        None
    } else if scope.contains(',') {
        Some("is unknown: scopes are separated by spaces, not commas")
    } else if decoded != scope && decoded.contains([':', '/', ' ', '+']) || has_known(&['+']) {
        Some(
            "is encoded twice: each + or %20 in it stands for a space between scopes, and each %3A for a colon",
        )
    } else if has_known(&[';', '|', '\'', '[', ']']) {
        Some("is unknown: scopes are bare words with spaces between them")
    } else {
        None
    }
}

pub(crate) const ENCODE_ONCE: &str =
    "Encode the value once. A library that builds the URL or the form does that itself.";
