use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::refusal::is_description_char;
use crate::settings::{Setting, Settings};
use crate::values::{GrantType, Tier, shell::Shell, trust::Purpose};

/// What an operator can do about a refusal: a button in the console, a command in a message.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Remedy {
    /// The button's text, such as "Allow mcp:write".
    pub label: String,
    pub steps: Vec<Step>,
}

/// Steps add and remove rather than overwrite, so that an old remedy undoes no later change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(tag = "step", rename_all = "snake_case")]
pub enum Step {
    AddScope {
        name: String,
        tier: Tier,
    },
    SetSetting {
        name: Setting,
        value: String,
    },
    AddToSetting {
        name: Setting,
        items: Vec<String>,
    },
    RemoveFromSetting {
        name: Setting,
        items: Vec<String>,
    },
    AddClientScopes {
        client_id: String,
        scopes: Vec<String>,
    },
    AddRedirectUri {
        client_id: String,
        redirect_uri: String,
    },
    AddGrantType {
        client_id: String,
        grant_type: GrantType,
    },
    ApproveClient {
        client_id: String,
    },
    EnableClient {
        client_id: String,
    },
    AddPostLogoutRedirectUri {
        client_id: String,
        redirect_uri: String,
    },
    TrustIssuer {
        issuer: String,
        purpose: Purpose,
        subject: Option<String>,
        resources: Vec<String>,
        scopes: Vec<String>,
    },
    ApproveDocument {
        url: String,
        /// The SHA-256 of the document's bytes.
        version: String,
    },
}

impl Remedy {
    pub fn new(label: impl Into<String>, step: Step) -> Self {
        Self { label: label.into(), steps: vec![step] }
    }

    /// `None` if a step changes a setting that a command cannot, because the environment fixes it.
    pub fn unless_locked(self, settings: &Settings) -> Option<Self> {
        let mut touched = self.steps.iter().filter_map(Step::setting);
        (!touched.any(|setting| settings.source(setting).locks())).then_some(self)
    }

    /// The command for this machine's shell, or an empty string if it cannot be quoted safely.
    pub fn command(&self) -> String {
        self.command_for(Shell::HERE).unwrap_or_default()
    }

    pub fn command_for(&self, shell: Shell) -> Option<String> {
        let commands = self.steps.iter().map(|step| step.command_for(shell));
        Some(commands.collect::<Option<Vec<_>>>()?.join(" && "))
    }

    /// A command with double quotes or backslashes is not offered: `error_description` replaces
    /// those characters, which would leave the client's input unquoted.
    pub(super) fn advice(&self) -> String {
        match self.command_for(Shell::HERE).filter(|it| it.chars().all(is_description_char)) {
            Some(command) => format!("An operator can run: {command}"),
            None => "An operator can allow it under Activity in the console.".into(),
        }
    }
}

impl Step {
    pub(crate) fn enable(name: Setting) -> Self {
        Self::SetSetting { name, value: "true".into() }
    }

    fn setting(&self) -> Option<Setting> {
        match self {
            Self::SetSetting { name, .. }
            | Self::AddToSetting { name, .. }
            | Self::RemoveFromSetting { name, .. } => Some(*name),
            _ => None,
        }
    }

    /// The command for this step alone. See [`Remedy::command`].
    pub fn command(&self) -> String {
        self.command_for(Shell::HERE).unwrap_or_default()
    }

    fn command_for(&self, shell: Shell) -> Option<String> {
        let words: Option<Vec<_>> = self.arguments().iter().map(|word| shell.quote(word)).collect();
        Some(format!("anteroom {}", words?.join(" ")))
    }

    pub(super) fn arguments(&self) -> Vec<String> {
        let (words, items): (&[&str], &[String]) = match self {
            Self::AddScope { name, tier } => {
                (&["scope", "add", name, "--tier", tier.as_str()], &[])
            }
            Self::SetSetting { name, value } => (&["setting", "set", name.as_str(), value], &[]),
            Self::AddToSetting { name, items } => (&["setting", "add", name.as_str()], items),
            Self::RemoveFromSetting { name, items } => {
                (&["setting", "remove", name.as_str()], items)
            }
            Self::AddClientScopes { client_id, scopes } => {
                (&["client", "edit", client_id, "--add-scope", &scopes.join(" ")], &[])
            }
            Self::AddRedirectUri { client_id, redirect_uri } => {
                (&["client", "edit", client_id, "--add-redirect-uri", redirect_uri], &[])
            }
            Self::AddGrantType { client_id, grant_type } => {
                (&["client", "edit", client_id, "--add-grant", grant_type.short_name()], &[])
            }
            Self::ApproveClient { client_id } => (&["client", "approve", client_id], &[]),
            Self::ApproveDocument { url, version } => {
                (&["snapshot", "approve", url, "--version", version], &[])
            }
            Self::EnableClient { client_id } => (&["client", "enable", client_id], &[]),
            Self::AddPostLogoutRedirectUri { client_id, redirect_uri } => (
                &["client", "edit", client_id, "--add-post-logout-redirect-uri", redirect_uri],
                &[],
            ),
            Self::TrustIssuer { issuer, purpose, subject, resources, scopes } => {
                let flags = [
                    ("--subject", subject.as_slice()),
                    ("--resource", resources),
                    ("--scope", scopes),
                ];
                let pairs = flags.iter().flat_map(|&(flag, values)| {
                    values.iter().flat_map(move |value| [flag.to_owned(), value.clone()])
                });
                (&["issuer", "add", issuer, "--for", purpose.as_str()], &pairs.collect::<Vec<_>>())
            }
        };
        words.iter().map(|&word| word.to_owned()).chain(items.iter().cloned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_gets_no_command_that_either_of_its_shells_would_obey_a_stranger_in() {
        let command = |uri: &str| {
            let step = Step::AddRedirectUri { client_id: "app".into(), redirect_uri: uri.into() };
            Remedy::new("Add", step).command_for(Shell::Windows)
        };
        let edit = "anteroom client edit app --add-redirect-uri";
        assert_eq!(command("https://a.test/cb"), Some(format!("{edit} https://a.test/cb")));
        assert_eq!(command("http://[::1]/?a=1"), Some(format!("{edit} \"http://[::1]/?a=1\"")));
        for special in "&|<>^%!$`\"';(){}\\“".chars() {
            assert_eq!(command(&format!("https://a.test/?a{special}calc")), None, "{special}");
        }
    }
}
