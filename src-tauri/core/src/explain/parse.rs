//! Parses what a client sent, and turns the plain errors of `text` and `values` into refusals.

use std::str::FromStr;

use serde_json::Value;

use super::{Checks, Reason, Refusal};
use crate::text::json::{self, Object};
use crate::values::{Resource, Scopes, limits};

impl FromStr for Scopes {
    type Err = Refusal;

    fn from_str(sent: &str) -> Result<Self, Refusal> {
        Self::parse(sent).map_err(|why| Reason::ScopeMalformed.because(why).sent_parameter(sent))
    }
}

impl FromStr for Resource {
    type Err = Refusal;

    fn from_str(sent: &str) -> Result<Self, Refusal> {
        Self::parse(sent).map_err(|fault| malformed_resource(sent, fault))
    }
}

pub(crate) fn malformed_resource(sent: &str, fault: &str) -> Refusal {
    Reason::ResourceMalformed
        .because(format!("The resource {sent} {fault}."))
        .expected("a URL such as https://mcp.example/mcp")
        .sent_parameter(sent)
}

/// A client's metadata or key set.
pub fn object(bytes: &[u8], checks: &mut Checks) -> Result<Object, Refusal> {
    let unmarked = bytes.strip_prefix(b"\xEF\xBB\xBF");
    if unmarked.is_some() {
        checks.warn(Reason::JsonByteOrderMark.because("The JSON begins with a byte-order mark."));
    }
    let bytes = unmarked.unwrap_or(bytes);
    let value = json::strict(bytes, limits::JSON_DEPTH).map_err(|error| {
        let description = format!("The JSON cannot be read: {}.", json::explain(bytes, &error));
        Reason::JsonMalformed.because(description).at("$")
    })?;
    match value {
        Value::Object(object) => Ok(object),
        other => Err(Reason::JsonMalformed
            .because(format!("The JSON is {}, not an object.", json::type_name(&other)))
            .at("$")),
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
    fn a_byte_order_mark_is_read_with_a_warning() {
        let mut checks = Checks::default();
        assert_eq!(object(b"\xEF\xBB\xBF{\"a\":1}", &mut checks).unwrap()["a"], 1);
        assert!(checks.mentions(Reason::JsonByteOrderMark));
    }

    #[test]
    fn a_resource_is_an_absolute_uri_without_a_fragment() {
        assert!("urn:example:api".parse::<Resource>().is_ok());
        for sent in
            ["/mcp", "mcp.test", "localhost:3000/mcp", "https://a.test#x", "https://a.test/ b"]
        {
            assert_eq!(sent.parse::<Resource>().unwrap_err().reason, Reason::ResourceMalformed);
        }
    }
}
