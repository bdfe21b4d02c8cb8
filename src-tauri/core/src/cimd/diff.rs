//! What changed between two versions of a document, member by member.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::explain::{Checks, parse};
use crate::text::json::Object;

/// Members that decide where codes go, what they are worth and who can redeem them.
const SECURITY_RELEVANT: [&str; 13] = [
    "client_id",
    "redirect_uris",
    "grant_types",
    "response_types",
    "scope",
    "token_endpoint_auth_method",
    "token_endpoint_auth_methods_supported",
    "jwks",
    "jwks_uri",
    "post_logout_redirect_uris",
    "dpop_bound_access_tokens",
    "require_pushed_authorization_requests",
    "software_statement",
];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct MemberChange {
    pub member: String,
    /// `null` where the member is absent.
    pub before: Value,
    pub after: Value,
    /// The entries of a list, or the words of a scope, that came and went.
    pub added: Vec<Value>,
    pub removed: Vec<Value>,
    pub security: bool,
}

/// Security-relevant changes come first. A version that is not a JSON object has no members.
pub fn between(before: &[u8], after: &[u8]) -> Vec<MemberChange> {
    let read = |bytes| parse::object(bytes, &mut Checks::default()).unwrap_or_default();
    let before = read(before);
    let after = read(after);
    let names = before.keys().chain(after.keys().filter(|name| !before.contains_key(*name)));
    let member = |object: &Object, name| object.get(name).cloned().unwrap_or_default();
    let mut changes: Vec<_> = names
        .filter_map(|name| change(name, member(&before, name), member(&after, name)))
        .collect();
    changes.sort_by_key(|change| !change.security);
    changes
}

fn change(member: &str, before: Value, after: Value) -> Option<MemberChange> {
    if before == after {
        return None;
    }
    let entries = |value: &Value| match value {
        Value::Array(entries) => Some(entries.clone()),
        Value::String(scope) if member == "scope" => {
            Some(scope.split_whitespace().map(Value::from).collect())
        }
        _ => None,
    };
    let are_lists = entries(&before).is_some() && entries(&after).is_some();
    let old = entries(&before).unwrap_or_default();
    let new = entries(&after).unwrap_or_default();
    let added: Vec<_> = new.iter().filter(|entry| !old.contains(entry)).cloned().collect();
    let removed: Vec<_> = old.iter().filter(|entry| !new.contains(entry)).cloned().collect();
    let is_reordering = are_lists && added.is_empty() && removed.is_empty();
    let security = SECURITY_RELEVANT.contains(&member) && !is_reordering;
    Some(MemberChange { member: member.into(), before, after, added, removed, security })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn security_changes_come_first_and_reordering_is_none() {
        let changes = between(
            br#"{"client_name":"A","scope":"a b","redirect_uris":["x","y"],"same":1}"#,
            br#"{"same":1,"client_name":"B","scope":"b a","redirect_uris":["y","z"],"jwks_uri":"k"}"#,
        );
        let marks: Vec<_> = changes.iter().map(|c| (c.member.as_str(), c.security)).collect();
        assert_eq!(
            marks,
            [("redirect_uris", true), ("jwks_uri", true), ("client_name", false), ("scope", false)]
        );
        assert_eq!(changes[0].added, ["z"]);
        assert_eq!(changes[0].removed, ["x"]);
    }
}
