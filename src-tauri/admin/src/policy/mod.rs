//! Settings and the scope catalogue.

mod change;
pub(crate) mod impact;
mod plan;
mod remedy;

use anteroom_core::client::ClientKind;
use anteroom_core::scope::{self, ScopeEntry};
use anteroom_core::settings::{Input, Setting, Source};
use anteroom_store::Result;
pub use change::PolicyChange;
pub use impact::{Impact, PolicyPreview};
pub use plan::Edit;
pub(crate) use plan::{Plan, PlanError};
pub use remedy::RemedyPreview;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::Operator;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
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

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct ScopeRow {
    #[serde(flatten)]
    pub entry: ScopeEntry,
    /// Which of `dcr` and `cimd` can be granted it now.
    pub open_to: Vec<ClientKind>,
}

impl Operator {
    pub async fn list_settings(&self) -> Result<Vec<SettingRow>> {
        let policy = self.policies.current();
        let row = |&name: &Setting| SettingRow {
            name,
            value: policy.settings.text(name),
            source: policy.settings.source(name),
            locked: policy.settings.source(name).locks() || self.policies.is_of_one_node(name),
            default: name.default_meaning().unwrap_or(name.default()).into(),
            group: name.group().into(),
            meaning: name.meaning().into(),
            input: name.input(),
            risk: name.risk().map(str::to_owned),
        };
        Ok(Setting::ALL.iter().map(row).collect())
    }

    pub async fn list_scopes(&self) -> Result<Vec<ScopeRow>> {
        let policy = self.policies.current();
        let open =
            [ClientKind::Dcr, ClientKind::Cimd].map(|kind| (kind, scope::open_to(kind, &policy)));
        let row = |entry: &ScopeEntry| ScopeRow {
            open_to: open
                .iter()
                .filter(|(_, scopes)| scopes.has(&entry.name))
                .map(|(kind, _)| *kind)
                .collect(),
            entry: entry.clone(),
        };
        Ok(policy.catalogue.entries().iter().map(row).collect())
    }

    pub async fn preview_policy(&self, changes: Vec<PolicyChange>) -> Result<PolicyPreview> {
        self.preview(&self.plan(changes).await?).await
    }

    pub async fn change_policy(&self, changes: Vec<PolicyChange>) -> Result<()> {
        let _changing = self.lock_changes().await?;
        let plan = self.plan(changes).await?;
        let tx = self.write_for(&plan).await?;
        self.commit_plan(plan, tx).await
    }
}
