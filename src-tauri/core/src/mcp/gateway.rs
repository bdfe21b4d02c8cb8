//! A gateway: an MCP server with no authorization of its own, and what Anteroom demands for it.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use url::Url;

use crate::text;
use crate::values::{Scopes, limits, paths};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Gateway {
    /// It is served at `/gateway/{name}`.
    pub name: String,
    /// The MCP server behind it.
    pub url: String,
    /// What every request needs.
    #[serde(default)]
    pub scope: Scopes,
    /// What calling a tool needs besides, by the tool's name.
    #[serde(default)]
    pub tools: BTreeMap<String, Scopes>,
}

/// The member at fault, and what is wrong with it.
pub type Flaw = (&'static str, String);

impl Gateway {
    pub fn path(&self) -> String {
        paths::fill(paths::GATEWAY, &self.name)
    }

    /// Validates the gateway, and returns it in the spelling that is stored.
    pub fn checked(self) -> Result<Self, Flaw> {
        let scopes = |member, scopes: Scopes| {
            scopes.to_string().parse::<Scopes>().map_err(|refusal| (member, refusal.to_string()))
        };
        let mut tools = BTreeMap::new();
        for (tool, needed) in self.tools {
            if tool.trim().is_empty() || needed.is_empty() {
                let problem = format!("The rule '{tool}={needed}' needs a tool and a scope.");
                return Err(("tools", problem));
            }
            tools.insert(tool.trim().to_owned(), scopes("tools", needed)?);
        }
        Ok(Self {
            name: name(&self.name).map_err(|problem| ("name", problem))?,
            url: server_url(&self.url).map_err(|problem| ("url", problem))?.into(),
            scope: scopes("scope", self.scope)?,
            tools,
        })
    }
}

fn name(given: &str) -> Result<String, String> {
    let name = given.trim().to_ascii_lowercase();
    if text::is_identifier(&name, "-_.", 64) {
        return Ok(name);
    }
    Err(format!(
        "'{given}' cannot name a gateway. Use 1 to 64 letters, digits and - _ ., beginning with a letter or digit."
    ))
}

/// The address of an MCP server, as an operator gives it.
pub fn server_url(given: &str) -> Result<Url, String> {
    let fault = match Url::parse(given.trim()) {
        Ok(url) if !matches!(url.scheme(), "http" | "https") => "is not an http or https URL",
        // The password would be stored, listed and exported. The error does not quote it.
        Ok(url) if !url.username().is_empty() || url.password().is_some() => {
            return Err("The URL holds a user name or password. Leave them out.".into());
        }
        Ok(url) if url.fragment().is_some() => "has a fragment",
        Ok(url) if url.as_str().len() > limits::URL_BYTES => "is too long",
        Ok(url) => return Ok(url),
        Err(_) => "is not a URL",
    };
    let mut problem =
        format!("'{given}' {fault}. Give the MCP endpoint, such as http://localhost:3000/mcp.");
    if !given.trim().to_ascii_lowercase().starts_with("http") {
        problem += " Anteroom starts no program: for a stdio server, give the URL of a bridge such as mcp-proxy or supergateway.";
    }
    Err(problem)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gateway(name: &str, url: &str) -> Result<Gateway, Flaw> {
        Gateway { name: name.into(), url: url.into(), ..Gateway::default() }.checked()
    }

    #[test]
    fn names_and_urls_are_stored_in_their_plain_spelling() {
        let stored = gateway(" Notes ", " HTTP://LocalHost:3000/mcp ").unwrap();
        assert_eq!(stored.path(), "/gateway/notes");
        assert_eq!(stored.url, "http://localhost:3000/mcp");
    }

    #[test]
    fn a_flaw_names_its_member() {
        for name in ["", "..", "a/b", "a b", "é"] {
            assert_eq!(gateway(name, "http://localhost").unwrap_err().0, "name", "{name}");
        }
        for url in
            ["localhost:3000", "/mcp", "file:///mcp", "http://a.test/#x", "http://u:p@a.test"]
        {
            assert_eq!(gateway("notes", url).unwrap_err().0, "url", "{url}");
        }
    }
}
