//! The one way in which text becomes a JSON value, whether a client sent it or the store kept it.

mod reader;

use reader::Rules;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::text::{self, diagnose};

pub type Object = Map<String, Value>;

/// Refuses a repeated member, because two parsers may read it differently.
pub fn strict(bytes: &[u8], deepest: usize) -> serde_json::Result<Value> {
    Rules::strict(deepest).read(bytes)
}

/// Reads as `serde_json::from_slice` does, except that no member's name is special.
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

/// Says why `bytes` are not JSON, where the parser says only what it expected.
pub fn explain(bytes: &[u8], error: &serde_json::Error) -> String {
    let text = String::from_utf8_lossy(bytes);
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    match diagnose::in_json(&text, offset).filter(|_| !error.is_data()) {
        Some(cause) if error.is_eof() && text.trim().is_empty() => cause,
        Some(cause) => format!("{cause}, at line {} column {}", error.line(), error.column()),
        None => error.to_string(),
    }
}

/// Compact JSON in which nothing can steer a terminal or reorder text, and nothing is lost.
pub fn printable(value: &Value) -> String {
    printable_text(&value.to_string())
}

/// Like [`printable`], for JSON text. Its layout is kept.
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

/// An array's items, or any other value as a list of one.
pub(crate) fn one_or_many(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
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

/// JSON in which all but printable ASCII is escaped, so that it fits in a header.
pub fn ascii(value: &Value) -> String {
    let mut ascii = String::new();
    for unit in value.to_string().encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') => ascii.push(byte.into()),
            _ => ascii += &format!("\\u{unit:04x}"),
        }
    }
    ascii
}

#[cfg(test)]
mod tests {
    use super::*;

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
}
