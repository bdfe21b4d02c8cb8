//! The one way in which text becomes a JSON value, whether a client sent it or the store kept it.

mod reader;

use reader::Rules;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::explain::{Checks, Reason, Refusal};
use crate::{limits, slip, text};

pub type Object = Map<String, Value>;

/// A client's metadata or key set.
pub fn object(bytes: &[u8], checks: &mut Checks) -> Result<Object, Refusal> {
    let unmarked = bytes.strip_prefix(b"\xEF\xBB\xBF");
    if unmarked.is_some() {
        checks.warn(Reason::JsonByteOrderMark.because("The JSON begins with a byte-order mark."));
    }
    let bytes = unmarked.unwrap_or(bytes);
    let value = strict(bytes, limits::JSON_DEPTH).map_err(|error| {
        let description = format!("The JSON cannot be read: {}.", explain(bytes, &error));
        Reason::JsonMalformed.because(description).at("$")
    })?;
    match value {
        Value::Object(object) => Ok(object),
        other => Err(Reason::JsonMalformed
            .because(format!("The JSON is {}, not an object.", type_name(&other)))
            .at("$")),
    }
}

/// Two parsers may disagree on a repeated member, so it is refused by name.
pub fn strict(bytes: &[u8], deepest: usize) -> serde_json::Result<Value> {
    Rules::strict(deepest).read(bytes)
}

/// What `serde_json::from_slice` gives, except that no member's name is special.
pub fn read<T: DeserializeOwned>(bytes: impl AsRef<[u8]>) -> serde_json::Result<T> {
    serde_json::from_value(Rules::lenient().read(bytes.as_ref())?)
}

/// The first `levels` levels, in which there may be `most_values` values. Arrays and objects below
/// them are checked and come out empty, so that a large text takes little memory.
pub fn outline(bytes: &[u8], levels: usize, most_values: usize) -> serde_json::Result<Value> {
    // The parser does not decode the strings that it passes over.
    str::from_utf8(bytes).map_err(serde::de::Error::custom)?;
    Rules::outline(levels, most_values).read(bytes)
}

/// Why `bytes` are not JSON. The parser says only what it expected.
pub fn explain(bytes: &[u8], error: &serde_json::Error) -> String {
    let text = String::from_utf8_lossy(bytes);
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    match slip::in_json(&text, offset).filter(|_| !error.is_data()) {
        Some(slip) if error.is_eof() && text.trim().is_empty() => slip,
        Some(slip) => format!("{slip}, at line {} column {}", error.line(), error.column()),
        None => error.to_string(),
    }
}

/// Compact JSON in which nothing can steer a terminal or reorder text, and nothing is lost.
pub fn printable(value: &Value) -> String {
    printable_text(&value.to_string())
}

/// The same for JSON text, whose layout stays as it is.
pub fn printable_text(json: &str) -> String {
    let mut printed = String::with_capacity(json.len());
    for c in json.chars() {
        if text::is_deceptive(c) && !c.is_ascii_whitespace() {
            for unit in c.encode_utf16(&mut [0; 2]) {
                printed += &format!("\\u{unit:04x}");
            }
        } else {
            printed.push(c);
        }
    }
    printed
}

/// The bytes that a value takes once it is written, which may be several times what was sent.
pub fn size(value: &impl serde::Serialize) -> usize {
    serde_json::to_vec(value).map_or(0, |json| json.len())
}

/// How many values there are in `value`, itself included.
pub fn count(value: &Value) -> usize {
    1 + match value {
        Value::Array(items) => items.iter().map(count).sum(),
        Value::Object(members) => members.values().map(count).sum(),
        _ => 0,
    }
}

pub fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "a boolean",
        Value::Number(_) => "a number",
        Value::String(_) => "a string",
        Value::Array(_) => "an array",
        Value::Object(_) => "an object",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        object(text.as_bytes(), &mut Checks::default()).unwrap_err().description.clone()
    }

    #[test]
    fn faults_are_named() {
        assert!(refusal(r#"{"a":{"scope":1,"scope":2}}"#).contains("scope appears twice"));
        assert!(refusal("{\n\"a\": ,}").contains("line 2"));
        assert!(refusal("[]").contains("an array"));
        assert!(refusal("{} {}").contains("trailing"));
        assert!(refusal(&"[".repeat(40)).contains("deeper"));
    }

    #[test]
    fn the_slips_of_typing_and_pasting_are_named() {
        for (text, cause) in [
            ("{\n  // mine\n  \"a\": 1\n}", "a comment, which JSON does not allow, at line 2"),
            ("{\"é\": 1 /* mine */}", "a comment"),
            ("{\"a\": 1} # mine", "a comment"),
            ("```json\n{\"a\": 1}\n```", "Markdown code fence"),
            ("Here it is:\n\n```\n{}\n```", "Markdown code fence"),
            ("{'a': 1}", "single quotes"),
            ("{“a”: 1}", "curly quote"),
            ("{\"a\":\u{a0}1}", "no-break space"),
            ("{\u{200b}\"a\": 1}", "invisible character U+200B"),
            ("{\"a\": True}", "Python"),
            ("{a: 1}", "without double quotes"),
            ("{\"a\": 1,}", "trailing comma"),
            (" \n", "it is empty"),
            ("<!doctype html>", "HTML"),
            ("client_name=A&redirect_uris=x", "a form"),
            ("{\0\"\0", "UTF-16"),
        ] {
            assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
        }
    }

    #[test]
    fn no_member_is_special_to_any_later_reader() {
        for sent in ["1", r#""[2]""#] {
            let text = format!(r#"{{"\u0024serde_json::private::RawValue":{sent}}}"#);
            let value = strict(text.as_bytes(), 1).unwrap();
            let kept = format!(r#"{{"\\$serde_json::private::RawValue":{sent}}}"#);
            assert_eq!(value.to_string(), kept);
            assert_eq!(read::<Value>(&text).unwrap(), value);
            assert_eq!(read::<Value>(&kept).unwrap(), value);
        }
    }

    #[test]
    fn a_byte_order_mark_is_read_with_a_warning() {
        let mut checks = Checks::default();
        assert_eq!(object(b"\xEF\xBB\xBF{\"a\":1}", &mut checks).unwrap()["a"], 1);
        assert!(checks.mentions(Reason::JsonByteOrderMark));
    }
}
