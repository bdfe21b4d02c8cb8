//! Builds a `Value` as serde_json parses. `Value`'s own builder has no limits, and obeys members
//! with certain names.

use std::cell::Cell;
use std::fmt;

use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::Object;

/// serde_json takes an object with such a member for the JSON text in that member, or fails. The
/// name gets a backslash in front, so that whoever reads the value later finds a plain object.
const RESERVED_BY_SERDE_JSON: &str = "$serde_json::private::";

#[derive(Default)]
pub(super) struct Rules {
    max_depth: usize,
    /// Whether values below `max_depth` are skipped. Otherwise they are an error.
    skips_deeper: bool,
    allows_duplicates: bool,
    max_values: Option<usize>,
    values: Cell<usize>,
}

impl Rules {
    pub fn strict(max_depth: usize) -> Self {
        Self { max_depth, ..Self::default() }
    }

    /// Only serde_json's own limit on nesting applies.
    pub fn lenient() -> Self {
        Self { allows_duplicates: true, ..Self::strict(usize::MAX) }
    }

    pub fn outline(levels: usize, max_values: usize) -> Self {
        Self { skips_deeper: true, max_values: Some(max_values), ..Self::strict(levels) }
    }

    pub fn read(self, bytes: &[u8]) -> serde_json::Result<Value> {
        let mut parser = serde_json::Deserializer::from_slice(bytes);
        let value = Builder { rules: &self, depth: 0 }.deserialize(&mut parser)?;
        parser.end().map(|()| value)
    }
}

#[derive(Clone, Copy)]
struct Builder<'a> {
    rules: &'a Rules,
    depth: usize,
}

impl Builder<'_> {
    /// The builder for the next level, or `None` if that level is to be skipped.
    fn deeper<E: Error>(self) -> Result<Option<Self>, E> {
        if self.depth < self.rules.max_depth {
            Ok(Some(Self { depth: self.depth + 1, ..self }))
        } else if self.rules.skips_deeper {
            Ok(None)
        } else {
            Err(E::custom(format!("it nests deeper than {} levels", self.rules.max_depth)))
        }
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Value;

    fn deserialize<D: serde::Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        let seen = self.rules.values.replace(self.rules.values.get() + 1);
        if self.rules.max_values == Some(seen) {
            return Err(D::Error::custom(format!("its outer levels hold more than {seen} values")));
        }
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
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
        let mut array = Vec::new();
        let Some(inner) = self.deeper()? else {
            return IgnoredAny.visit_seq(items).map(|_| Value::Array(array));
        };
        while let Some(item) = items.next_element_seed(inner)? {
            array.push(item);
        }
        Ok(Value::Array(array))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let mut object = Object::new();
        let Some(inner) = self.deeper()? else {
            return IgnoredAny.visit_map(members).map(|_| object.into());
        };
        while let Some(mut name) = members.next_key::<String>()? {
            if name.starts_with(RESERVED_BY_SERDE_JSON) {
                name.insert(0, '\\');
            }
            if !self.rules.allows_duplicates && object.contains_key(&name) {
                return Err(A::Error::custom(format!("the member {name} appears twice")));
            }
            object.insert(name, members.next_value_seed(inner)?);
        }
        Ok(object.into())
    }
}
