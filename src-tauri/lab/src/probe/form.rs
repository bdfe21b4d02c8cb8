//! Reads a proxy's consent page just far enough to press its button.

use std::collections::BTreeMap;

const APPROVALS: [&str; 6] = ["approve", "allow", "accept", "authorize", "continue", "yes"];

#[derive(Debug, PartialEq)]
pub(super) struct Form {
    pub action: String,
    pub is_posted: bool,
    pub fields: Vec<(String, String)>,
}

impl Form {
    /// The page's first form, as approving sends it. One that asks for a password is no consent.
    pub fn approving(page: &str) -> Option<Self> {
        let mut tags = page.split('<').filter_map(|rest| Some(tag(rest.split_once('>')?.0)));
        let (_, mut form) = tags.find(|(name, _)| name == "form")?;
        let (mut fields, mut buttons) = (Vec::new(), Vec::new());
        for (name, mut attributes) in tags.take_while(|(name, _)| name != "/form") {
            let kind = attributes.remove("type").unwrap_or_default().to_lowercase();
            let field = attributes
                .remove("name")
                .map(|name| (name, attributes.remove("value").unwrap_or_default()));
            match (name.as_str(), kind.as_str()) {
                ("input", "password") => return None,
                ("button", _) | ("input", "submit") => buttons.extend(field),
                ("input", "checkbox" | "radio") if !attributes.contains_key("checked") => {}
                ("input", _) => fields.extend(field),
                _ => {}
            }
        }
        let approves = |(name, value): &(String, String)| {
            APPROVALS
                .iter()
                .any(|word| [name, value].iter().any(|it| it.to_lowercase().starts_with(word)))
        };
        fields.extend(buttons.into_iter().find(approves));
        Some(Self {
            is_posted: form.get("method").is_some_and(|method| method.eq_ignore_ascii_case("post")),
            action: form.remove("action").unwrap_or_default(),
            fields,
        })
    }
}

/// The name and the attributes of what stands between `<` and `>`.
fn tag(text: &str) -> (String, BTreeMap<String, String>) {
    let (name, mut rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let mut attributes = BTreeMap::new();
    while !rest.trim_start().is_empty() {
        rest = rest.trim_start();
        let (attribute, after) =
            rest.split_at(rest.find(|c: char| c == '=' || c.is_whitespace()).unwrap_or(rest.len()));
        let (value, after) = after.trim_start().strip_prefix('=').map_or(("", after), value_of);
        attributes.insert(attribute.to_lowercase(), unescaped(value));
        rest = after;
    }
    (name.to_lowercase(), attributes)
}

/// An attribute's value, and what follows it.
fn value_of(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    match text.chars().next() {
        Some(quote @ ('"' | '\'')) => text[1..].split_once(quote).unwrap_or((&text[1..], "")),
        _ => text.split_once(char::is_whitespace).unwrap_or((text, "")),
    }
}

fn unescaped(value: &str) -> String {
    let entities = [
        ("&quot;", "\""),
        ("&#39;", "'"),
        ("&#x27;", "'"),
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&amp;", "&"),
    ];
    entities
        .iter()
        .fold(value.into(), |value, (entity, character)| value.replace(entity, character))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_approving_button_is_pressed() {
        let page = r#"<FORM method=POST action='/c?a=1&amp;b'><input type="hidden" name="t" value="x y" />
            <button name="do" value="deny">No</button><button name="do" value="approve">Yes</button></form>"#;
        let fields = vec![("t".into(), "x y".into()), ("do".into(), "approve".into())];
        assert_eq!(
            Form::approving(page),
            Some(Form { action: "/c?a=1&b".into(), is_posted: true, fields })
        );
    }

    #[test]
    fn a_sign_in_form_is_left_alone() {
        assert_eq!(Form::approving("<form><input type=password name=p></form>"), None);
        assert_eq!(Form::approving("<p = ='> no form <"), None);
    }
}
