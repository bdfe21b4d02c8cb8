//! What the probe is asked, and what it answers.

use anteroom_core::explain::Checks;
use anteroom_core::text;
use anteroom_engine::cimd::KnownClient;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct ProbeOptions {
    /// The client to imitate. Without one, the probe signs in by every mechanism.
    pub client: Option<KnownClient>,
    /// The id of the user who signs in. Without one, it is the first.
    pub user: Option<String>,
    /// A warning is a failure too.
    #[ts(as = "Option<bool>", optional)]
    pub strict: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct ProbeReport {
    pub url: String,
    /// The client that was imitated, if one was.
    pub client: Option<KnownClient>,
    /// The id of the user who signed in.
    #[serde(default)]
    pub user: String,
    #[serde(default)]
    pub strict: bool,
    /// No MUST failed and, if `strict`, nothing warned. It says nothing of what is `not_tested`.
    pub passed: bool,
    /// In order. `failed` breaks a MUST; `warned` breaks a SHOULD, or is for the operator to mend.
    pub findings: Checks,
    /// What is worth knowing, and is neither right nor wrong.
    #[serde(default)]
    pub notes: Vec<ProbeRemark>,
    /// The checks that could not be made, each with why.
    #[serde(default)]
    pub not_tested: Vec<ProbeRemark>,
    /// The names that `tools/list` gave.
    pub tools: Vec<String>,
    /// All of this as JUnit XML.
    pub junit: String,
}

/// A check that has no verdict.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct ProbeRemark {
    pub name: String,
    pub summary: String,
}

impl ProbeRemark {
    pub(super) fn new(name: &str, summary: &str) -> Self {
        Self { name: name.into(), summary: text::excerpt(summary, 500) }
    }
}
