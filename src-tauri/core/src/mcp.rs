//! Which tools an MCP request calls. Its scopes are judged by this, so the server behind a gateway
//! must not be able to read the same bytes as another call.

use serde_json::Value;

use crate::explain::{Reason, Refusal};
use crate::{json, limits};

/// The oldest revision of MCP allows several messages in one request.
fn messages(body: &Value) -> &[Value] {
    body.as_array().map_or(std::slice::from_ref(body), Vec::as_slice)
}

pub fn called_tools(body: &Value) -> Vec<String> {
    let calls = messages(body).iter().filter(|message| message["method"] == "tools/call");
    calls.filter_map(|call| call["params"]["name"].as_str()).map(str::to_owned).collect()
}

/// The body, if every JSON parser and every server finds the same calls in it.
pub fn unambiguous(bytes: &[u8]) -> Result<Value, Refusal> {
    let refuse = |why: &str| Reason::McpAmbiguous.because(format!("The message {why}."));
    let body = json::strict(bytes, limits::MCP_JSON_DEPTH)
        .map_err(|error| refuse(&format!("cannot be read: {error}")))?;
    for message in messages(&body) {
        let method = &message["method"];
        let is_call = method.as_str().is_some_and(|name| is_alike(name.trim(), "tools/call"));
        let misspelled = |object: &Value, name: &str| {
            let mut members = object.as_object().into_iter().flatten();
            members.any(|(member, _)| member != name && is_alike(member, name))
        };
        if !message.is_object() || !(method.is_string() || method.is_null()) {
            return Err(refuse("is not a JSON-RPC message"));
        }
        if misspelled(message, "method")
            || misspelled(message, "params")
            || is_call && (method != "tools/call" || misspelled(&message["params"], "name"))
        {
            return Err(refuse("spells method, params, name or tools/call in another way"));
        }
        if is_call && !message["params"]["name"].is_string() {
            return Err(refuse("calls a tool whose name is not a string"));
        }
    }
    Ok(body)
}

/// Equal for a reader that folds case, as Go's JSON parser does: to it even `ſ` is an `s`.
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
        ] {
            assert_eq!(
                unambiguous(body.as_bytes()).unwrap_err().reason,
                Reason::McpAmbiguous,
                "{body}"
            );
        }
    }
}
