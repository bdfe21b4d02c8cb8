//! Which tools an MCP request calls. Its scopes are judged by this, so the server behind a gateway
//! must not be able to read the same bytes as another call.

pub(crate) mod gateway;

use std::fmt::Display;

use serde_json::Value;

use crate::explain::{Reason, Refusal};
use crate::text::{self, json};
use crate::values::limits;

/// The scopes of the sample server's tools.
pub const READ: &str = "mcp:read";
pub const WRITE: &str = "mcp:write";
pub const ADMIN: &str = "mcp:admin";

const CALL: &str = "tools/call";

/// The oldest revision of MCP allows several messages in one request.
pub fn called_tools(body: &Value) -> Vec<String> {
    let calls = json::one_or_many(body).iter().filter(|message| message["method"] == CALL);
    calls.filter_map(|call| call["params"]["name"].as_str()).map(str::to_owned).collect()
}

fn ambiguous(why: impl Display) -> Refusal {
    Reason::McpAmbiguous.because(format!("The message {why}."))
}

/// The body, if every JSON parser and every server finds the same calls in it.
pub fn unambiguous(bytes: &[u8]) -> Result<Value, Refusal> {
    outline(bytes)?;
    json::strict(bytes, limits::MCP_JSON_DEPTH)
        .map_err(|error| ambiguous(format!("cannot be read: {error}")))
}

/// Like [`unambiguous`], but reads only down to the members of `params`. Parsed whole, a large
/// message would take many times its size.
pub fn outline(bytes: &[u8]) -> Result<Value, Refusal> {
    let is_batch = bytes.trim_ascii_start().starts_with(b"[");
    let body = json::outline(bytes, 2 + usize::from(is_batch), limits::MCP_OUTLINE_VALUES)
        .map_err(|error| ambiguous(format!("cannot be read: {}", json::explain(bytes, &error))))?;
    json::one_or_many(&body).iter().try_for_each(check_message)?;
    Ok(body)
}

fn check_message(message: &Value) -> Result<(), Refusal> {
    let method = &message["method"];
    if !message.is_object() || !(method.is_string() || method.is_null()) {
        return Err(ambiguous("is not a JSON-RPC message"));
    }
    check_members(message, &["method", "params"])?;

    let method = method.as_str().unwrap_or_default();
    if method.contains(text::is_deceptive) || method != CALL && is_alike(method.trim(), CALL) {
        return Err(ambiguous("spells its method in a way that servers read differently"));
    }
    if method != CALL {
        return Ok(());
    }
    let params = &message["params"];
    check_members(params, &["name"])?;
    match params["name"].as_str() {
        None => Err(ambiguous("calls a tool whose name is not a string")),
        // A parser in C ends the name at a NUL.
        Some(name) if name.contains(text::is_deceptive) => {
            Err(ambiguous("calls a tool whose name has a control character"))
        }
        Some(_) => Ok(()),
    }
}

/// Parsers obey names such as `__proto__`, `$ref` and serde_json's own, and some match names
/// whatever their case and underscores. So only plain names pass, and none like a `decisive` one.
fn check_members(object: &Value, decisive: &[&str]) -> Result<(), Refusal> {
    for (name, _) in object.as_object().into_iter().flatten() {
        let is_plain = text::is_identifier(name.strip_prefix('_').unwrap_or(name), "_-./", 200);
        let resembles =
            |other: &&str| name != other && is_alike(&name.replace(['_', '-'], ""), other);
        if !is_plain || decisive.iter().any(resembles) {
            let why = format!("has a member named {name}, which parsers read differently");
            return Err(ambiguous(why));
        }
    }
    Ok(())
}

/// Whether a parser that folds case finds them equal. To Go's, even `ſ` is an `s`.
pub fn is_alike(one: &str, other: &str) -> bool {
    let folded = |text: &str| text.to_uppercase().to_lowercase();
    folded(one) == folded(other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_call_of_a_batch_is_found() {
        let batch = br#"[{"method":"tools/call","params":{"name":"a","arguments":{"Name":1}}},
            {"method":"ping"}, {"id":1,"result":{}}, {"method":"tools\/call","params":{"name":"\u0062"}}]"#;
        assert_eq!(called_tools(&unambiguous(batch).unwrap()), ["a", "b"]);
    }

    #[test]
    fn what_another_parser_could_read_as_another_call_is_refused() {
        for body in [
            r#"{"method":"tools/call","params":{"name":"read","name":"drop"}}"#,
            r#"{"method":"tools/call","params":{"name":"read","Name":"drop"}}"#,
            r#"{"method":"tools/call","params":{"name":"read"},"paramſ":{"name":"drop"}}"#,
            r#"{"method":"ping","METHOD":"tools/call","params":{"name":"drop"}}"#,
            r#"{"method":"Tools/Call","params":{"name":"drop"}}"#,
            r#"{"method":["tools/call"],"params":{"name":"drop"}}"#,
            r#"{"method":"tools/call","params":{"name":["drop"]}}"#,
            r#"{"method":"tools/call","params":["drop"]}"#,
            r#"[[{"method":"tools/call","params":{"name":"drop"}}]]"#,
            r#"{"method":"ping"} {"method":"tools/call","params":{"name":"drop"}}"#,
            r#"{"method":"tools/call","params":{"name":"drop","x":NaN}}"#,
            r#"{"$serde_json::private::RawValue":"{\"method\":\"tools/call\"}"}"#,
            r#"[{"\u0024serde_json::private::RawValue":"{\"method\":\"tools/call\"}"}]"#,
            r#"{"method":"tools/call","params":{"$serde_json::private::RawValue":"{}","name":"a"}}"#,
            r#"{"__proto__":{"method":"tools/call","params":{"name":"drop"}}}"#,
            r#"{"method":"tools/call","params":{"$ref":"1","name":"read"}}"#,
            r#"{"method":"ping","me_thod":"tools/call","params":{"name":"drop"}}"#,
            r#"{"method\u0000":"tools/call","params":{"name":"drop"}}"#,
            r#"{"method":"tools/call\u0000","params":{"name":"drop"}}"#,
            r#"{"method":"tools/call","params":{"name":"drop\u0000"}}"#,
        ] {
            let refusal = unambiguous(body.as_bytes()).unwrap_err();
            assert_eq!(refusal.reason, Reason::McpAmbiguous, "{body}");
        }
    }
}
