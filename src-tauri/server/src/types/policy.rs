use anteroom_core::client::ClientKind;
use anteroom_core::scope::{ScopeEntry, Tier};
use anteroom_core::settings::{Input, Setting, Source};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct SettingRow {
    pub name: Setting,
    /// `""` with the source `default` where the default is not a value.
    pub value: String,
    pub source: Source,
    /// The config file, the environment or a flag sets it, so it cannot be changed here.
    pub locked: bool,
    /// A value, or words such as "the read scopes".
    pub default: String,
    pub group: String,
    pub meaning: String,
    pub input: Input,
    /// What is at stake while this switch is on.
    pub risk: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct ScopeRow {
    #[serde(flatten)]
    pub entry: ScopeEntry,
    /// Which of `dcr` and `cimd` can be granted it now.
    pub open_to: Vec<ClientKind>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
#[serde(tag = "change", rename_all = "snake_case")]
pub enum PolicyChange {
    Set {
        name: Setting,
        value: String,
    },
    Unset {
        name: Setting,
    },
    /// Adds to a list as it stands, even if that is its default.
    AddTo {
        name: Setting,
        items: Vec<String>,
    },
    RemoveFrom {
        name: Setting,
        items: Vec<String>,
    },
    /// Adds a scope to the catalogue, or changes one. Without a description it keeps its own.
    PutScope {
        name: String,
        tier: Tier,
        description: Option<String>,
    },
    RemoveScope {
        name: String,
    },
}

impl PolicyChange {
    pub(crate) fn setting(&self) -> Option<Setting> {
        match self {
            Self::Set { name, .. }
            | Self::Unset { name }
            | Self::AddTo { name, .. }
            | Self::RemoveFrom { name, .. } => Some(*name),
            Self::PutScope { .. } | Self::RemoveScope { .. } => None,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct PolicyPreview {
    pub impacts: Vec<Impact>,
    /// What the operator should confirm before saving.
    pub risks: Vec<String>,
    /// Other consequences, such as a new issuer.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Impact {
    /// `null` when the row stands for all DCR clients, which share one policy.
    pub client_id: Option<String>,
    pub name: String,
    pub kind: ClientKind,
    pub clients: u64,
    /// Scopes, or abilities such as "sign-in".
    pub gains: Vec<String>,
    pub loses: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct RemedyPreview {
    /// Empty if the remedy has been applied already.
    pub edits: Vec<Edit>,
    /// The same change from the CLI.
    pub command: String,
    #[serde(flatten)]
    pub policy: PolicyPreview,
}

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct Edit {
    /// Such as `OAUTH_CIMD_ALLOWED_SCOPES`, or "redirect_uris of Cursor".
    pub subject: String,
    pub before: Value,
    pub after: Value,
}
