//! Settings and the scope catalogue.

use anteroom_core::scope::{self, ScopeEntry};
use anteroom_core::settings::Setting;

use super::Operator;
use crate::Result;
use crate::types::*;

impl Operator {
    pub async fn list_settings(&self) -> Result<Vec<SettingRow>> {
        let policy = self.app.policy();
        let row = |&name: &Setting| SettingRow {
            name,
            value: policy.settings.text(name),
            source: policy.settings.source(name),
            locked: policy.settings.source(name).locks(),
            default: name.default_meaning().unwrap_or(name.default()).into(),
            group: name.group().into(),
            meaning: name.meaning().into(),
            input: name.input(),
            risk: name.risk().map(str::to_owned),
        };
        Ok(Setting::ALL.iter().map(row).collect())
    }

    pub async fn list_scopes(&self) -> Result<Vec<ScopeRow>> {
        let policy = self.app.policy();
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
        let _changing = self.app.changing.lock().await;
        let mut plan = self.plan(changes).await?;
        let tx = self.write_for(&mut plan).await?;
        self.enact(plan, tx).await
    }
}
