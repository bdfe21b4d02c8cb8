//! Writes a config as TOML that reads back as the same config.

use serde_json::{Value, json};

use super::{Config, Document, Entry};
use crate::settings::Input;
use crate::text::{self, json};

impl Config {
    pub fn to_toml(&self) -> Result<String, toml::ser::Error> {
        let settings = self.settings.iter().map(|Entry { value: (setting, value), .. }| {
            let typed = match setting.input() {
                Input::Switch => value.parse::<bool>().ok().map(Value::from),
                Input::Number => value.parse::<u32>().ok().map(Value::from),
                Input::List => Some(text::items(value).collect()),
                _ => None,
            };
            (setting.as_str(), typed.unwrap_or_else(|| json!(value)))
        });
        let mut file = json!({
            "settings": settings.collect::<Value>(),
            "scopes": each(&self.scopes, |scope| json!({
                "name": scope.name,
                "tier": scope.tier,
                "description": scope.description,
            })),
            "users": each(&self.users, |user| json!({
                "id": user.id,
                "name": user.name,
                "email": user.email,
                "password_env": user.password_env,
                "subject": user.subject, "claims": user.claims.as_ref().map(claims),
            })),
            "clients": each(&self.clients, |client| {
                let mut entry = json!({ "client_id": client.id });
                for (member, value) in json!(client.draft).as_object().into_iter().flatten() {
                    entry[member] = value.clone();
                }
                entry["jwks"] = json!(client.draft.jwks.as_ref().map(json::printable));
                entry["client_secret_env"] = json!(client.secret_env);
                entry["disabled"] = json!(client.disabled);
                entry["claims"] = json!(client.claims.as_ref().map(claims));
                entry
            }),
            "documents": each(&self.documents, document),
            "pins": each(&self.pins, document),
            "gateways": each(&self.gateways, |gateway| json!({
                "name": gateway.name,
                "url": gateway.url,
                "scope": (!gateway.scope.is_empty()).then_some(&gateway.scope),
                "tools": (!gateway.tools.is_empty()).then_some(&gateway.tools),
            })),
            "issuers": each(&self.issuers, |entry| json!({
                "url": entry.issuer,
                "for": entry.purpose,
                "jwks": entry.jwks.as_ref().map(json::printable),
                "subjects": (!entry.subjects.is_empty()).then_some(&entry.subjects),
                "resources": (!entry.resources.is_empty()).then_some(&entry.resources),
                "scope": (!entry.scope.is_empty()).then_some(&entry.scope),
            })),
        });
        drop_nulls(&mut file);
        toml::to_string(&file)
    }
}

fn document(document: &Document) -> Value {
    match document {
        Document::File(path) => json!({ "file": path }),
        Document::Json(text) => json!({ "json": json::printable_text(text) }),
    }
}

/// A table where TOML can hold the claims as they are and print them safely, and otherwise JSON.
fn claims(claims: &json::Object) -> Value {
    let table = Value::from(claims.clone());
    let printed = json::printable(&table);
    let is_plain = printed.len() == json::size(&table);
    if is_plain
        && toml::Table::try_from(claims).is_ok_and(|kept| json!(kept) == table)
        && toml::to_string(claims).is_ok_and(|text| text.parse::<toml::Table>().is_ok())
    {
        table
    } else {
        printed.into()
    }
}

fn each<T>(entries: &[Entry<T>], write: impl Fn(&T) -> Value) -> Option<Vec<Value>> {
    (!entries.is_empty()).then(|| entries.iter().map(|entry| write(&entry.value)).collect())
}

/// TOML has no null.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        Value::Object(members) => {
            members.retain(|_, value| !value.is_null());
            members.values_mut().for_each(drop_nulls);
        }
        _ => {}
    }
}
