//! JSON from clients. Two parsers may disagree on a repeated member, so it is refused by name.

use std::fmt;

use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::explain::{Checks, Reason, Refusal};
use crate::{limits, text};

pub type Object = Map<String, Value>;

pub fn object(bytes: &[u8], checks: &mut Checks) -> Result<Object, Refusal> {
    let unmarked = bytes.strip_prefix(b"\xEF\xBB\xBF");
    if unmarked.is_some() {
        checks.warn(Reason::JsonByteOrderMark.because("The JSON begins with a byte-order mark."));
    }
    let value = strict(unmarked.unwrap_or(bytes), limits::JSON_DEPTH).map_err(|error| {
        Reason::JsonMalformed.because(format!("The JSON cannot be read: {error}.")).at("$")
    })?;
    match value {
        Value::Object(object) => Ok(object),
        other => Err(Reason::JsonMalformed
            .because(format!("The JSON is {}, not an object.", type_name(&other)))
            .at("$")),
    }
}

pub fn strict(bytes: &[u8], deepest: usize) -> serde_json::Result<Value> {
    let mut parser = serde_json::Deserializer::from_slice(bytes);
    let value = Strict { depth: 0, deepest }.deserialize(&mut parser)?;
    parser.end().map(|()| value)
}

/// Compact JSON in which nothing can steer a terminal or reorder text, and nothing is lost.
pub fn printable(value: &Value) -> String {
    let mut printed = String::new();
    for c in value.to_string().chars() {
        match text::is_deceptive(c) {
            true => printed += &format!("\\u{:04x}", u32::from(c)),
            false => printed.push(c),
        }
    }
    printed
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

#[derive(Clone, Copy)]
struct Strict {
    depth: usize,
    deepest: usize,
}

impl Strict {
    fn deeper<E: Error>(self) -> Result<Self, E> {
        if self.depth == self.deepest {
            return Err(E::custom(format!("it nests deeper than {} levels", self.deepest)));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Strict {
    type Value = Value;

    fn deserialize<D: serde::Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Strict {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let inner = self.deeper()?;
        let mut array = Vec::new();
        while let Some(item) = items.next_element_seed(inner)? {
            array.push(item);
        }
        Ok(array.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let inner = self.deeper()?;
        let mut object = Object::new();
        while let Some(name) = members.next_key::<String>()? {
            if object.contains_key(&name) {
                return Err(A::Error::custom(format!("the member {name} appears twice")));
            }
            object.insert(name, members.next_value_seed(inner)?);
        }
        Ok(object.into())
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
    fn a_byte_order_mark_is_read_with_a_warning() {
        let mut checks = Checks::default();
        assert_eq!(object(b"\xEF\xBB\xBF{\"a\":1}", &mut checks).unwrap()["a"], 1);
        assert!(checks.mentions(Reason::JsonByteOrderMark));
    }
}
