use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Edit;

#[derive(Clone, Default, Serialize, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct ConfigFile {
    pub text: String,
    /// Absolute. It is named in mistakes, and the paths in the file are relative to it.
    #[ts(optional)]
    pub path: Option<String>,
    /// The values of the variables that the file names for secrets.
    #[ts(optional)]
    pub environment: Option<BTreeMap<String, String>>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, TS)]
pub struct ConfigReport {
    /// Empty if all is as the file declares. `before` is `null` for what is new.
    pub edits: Vec<Edit>,
    /// Risks, warnings, and settings that something stronger overrides.
    pub notes: Vec<String>,
}
