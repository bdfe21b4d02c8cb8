use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::refusal::is_description_char;
use crate::client::GrantType;
use crate::scope::Tier;
use crate::settings::{Setting, Settings};
use crate::text::{join, shell_word};

/// What an operator can do about a refusal: a button in the console, a command in a message.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct Remedy {
    /// The button's text, such as "Allow mcp:write".
    pub label: String,
    pub steps: Vec<Step>,
}

/// Steps add and remove rather than overwrite, so that an old remedy undoes no later change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "step", rename_all = "snake_case")]
pub enum Step {
    AddScope { name: String, tier: Tier },
    SetSetting { name: Setting, value: String },
    AddToSetting { name: Setting, items: Vec<String> },
    RemoveFromSetting { name: Setting, items: Vec<String> },
    AddClientScopes { client_id: String, scopes: Vec<String> },
    AddRedirectUri { client_id: String, redirect_uri: String },
    AddGrantType { client_id: String, grant_type: GrantType },
    ApproveClient { client_id: String },
    EnableClient { client_id: String },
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

    pub fn command(&self) -> String {
        join(self.steps.iter().map(Step::command), " && ")
    }

    /// An `error_description` replaces quotes and backslashes, and a command that had them would
    /// come out with a stranger's words unquoted.
    pub(super) fn advice(&self) -> String {
        let command = self.command();
        match command.chars().all(is_description_char) {
            true => format!("An operator can run: {command}"),
            false => "An operator can allow it under Activity in the console.".into(),
        }
    }
}

impl Step {
    fn setting(&self) -> Option<Setting> {
        match self {
            Self::SetSetting { name, .. }
            | Self::AddToSetting { name, .. }
            | Self::RemoveFromSetting { name, .. } => Some(*name),
            _ => None,
        }
    }

    pub fn command(&self) -> String {
        let words = |items: &[String]| join(items.iter().map(|item| shell_word(item)), " ");
        let client = |verb: &str, id: &str| format!("client {verb} {}", shell_word(id));
        let arguments = match self {
            Self::AddScope { name, tier } => {
                format!("scope add {} --tier {tier}", shell_word(name))
            }
            Self::SetSetting { name, value } => format!("setting set {name} {}", shell_word(value)),
            Self::AddToSetting { name, items } => format!("setting add {name} {}", words(items)),
            Self::RemoveFromSetting { name, items } => {
                format!("setting remove {name} {}", words(items))
            }
            Self::AddClientScopes { client_id, scopes } => {
                let scopes = shell_word(&scopes.join(" "));
                format!("{} --add-scope {scopes}", client("edit", client_id))
            }
            Self::AddRedirectUri { client_id, redirect_uri } => {
                let uri = shell_word(redirect_uri);
                format!("{} --add-redirect-uri {uri}", client("edit", client_id))
            }
            Self::AddGrantType { client_id, grant_type } => {
                format!("{} --add-grant {grant_type}", client("edit", client_id))
            }
            Self::ApproveClient { client_id } => client("approve", client_id),
            Self::EnableClient { client_id } => client("enable", client_id),
        };
        format!("anteroom {arguments}")
    }
}
