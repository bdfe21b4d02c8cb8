//! Config as code. A file is judged whole, and then applied in one transaction or not at all. What
//! it does not declare is left alone.

mod changes;
mod export;
mod file;

use anteroom_core::config::{Config, Entry, Mistake, Place, repeats};
use anteroom_core::explain::{Checks, Verdict};
use anteroom_store::tables::Frontend;
use anteroom_store::{Error, ErrorCode, Result};
use changes::Change;
pub use file::ConfigFile;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::Operator;
use crate::policy::{Edit, Plan, PlanError, PolicyChange, impact};
use crate::users::check_no_user_has_subject;

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
pub struct ConfigReport {
    /// Empty if all is as the file declares. `before` is `null` for what is new.
    pub edits: Vec<Edit>,
    /// Risks, warnings, and settings that something stronger overrides.
    pub notes: Vec<String>,
}

struct Changes {
    policy: Plan,
    records: Vec<Change>,
    warnings: Vec<String>,
}

impl Changes {
    fn report(&self) -> ConfigReport {
        let Self { policy, records, warnings } = self;
        let mut edits = policy.edits();
        edits.extend(records.iter().map(Change::edit));
        let notes = [impact::risks(policy), impact::notes(policy), warnings.clone()].concat();
        ConfigReport { edits, notes }
    }
}

impl Operator {
    pub async fn check_config(&self, file: ConfigFile) -> Result<ConfigReport> {
        Ok(self.changes(&file).await?.report())
    }

    pub async fn apply_config(&self, file: ConfigFile) -> Result<ConfigReport> {
        let _changing = self.lock_changes().await?;
        let mut changes = self.changes(&file).await?;
        let report = changes.report();
        for change in &mut changes.records {
            self.stage(change).await?;
        }
        let mut tx = self.write_for(&changes.policy).await?;
        for change in changes.records {
            self.make(change, &mut tx).await?;
        }
        self.commit_plan(changes.policy, tx).await?;
        self.sweep_secrets().await;
        Ok(report)
    }

    async fn changes(&self, file: &ConfigFile) -> Result<Changes> {
        let config = file.load()?;
        let policy = self.policy_plan(file, &config).await?;
        let (mut records, mut mistakes, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        if config.is_empty() {
            warnings.push("The file is empty: it declares nothing. `anteroom config export` writes one to begin with.".into());
        }
        let mut keep = |place: &Place, judged: Result<(Change, Checks)>| match judged {
            Ok((change, checks)) => {
                let warned = checks.with(Verdict::Warned);
                warnings
                    .extend(warned.map(|it| format!("Line {}: {}", place.line, it.description)));
                records.push(Entry { value: change, place: place.clone() });
                Ok(())
            }
            Err(error) => mistakes_in(error, place).map(|found| mistakes.extend(found)),
        };
        // Subjects are compared as they will be in the end, since a file may swap two.
        let mut users = self.list_users().await?;
        for Entry { value, place } in &config.users {
            let judged = self.user_change(value, file).await;
            if let Ok((Change::User { new, .. }, _)) = &judged {
                users.retain(|user| user.id != new.user.id);
                users.push(new.user.clone());
            }
            keep(place, judged)?;
        }
        for Entry { value, place } in &config.clients {
            keep(place, self.client_change(value, file, &policy.new, &users).await)?;
        }
        for Entry { value, place } in &config.documents {
            keep(place, self.document_change(value, &policy.new).await)?;
        }
        for Entry { value, place } in &config.pins {
            keep(place, self.pin_change(value, &policy.new).await)?;
        }
        for Entry { value, place } in &config.gateways {
            keep(place, self.gateway_change(value, &policy.new).await)?;
        }
        for Entry { value, place } in &config.issuers {
            keep(place, self.issuer_change(value, &policy.new).await)?;
        }
        for Entry { value, place } in &records {
            if let Change::User { new, .. } = value
                && let Err(clash) = check_no_user_has_subject(&new.user, &users)
            {
                mistakes.push(place.mistake("subject", clash));
            }
        }
        mistakes.extend(repeats(&records, |change| change.edit().subject));
        if !mistakes.is_empty() {
            return Err(file.refuse(mistakes));
        }
        let records = records.into_iter().map(|entry| entry.value).filter(Change::is_needed);
        Ok(Changes { policy, records: records.collect(), warnings })
    }

    async fn policy_plan(&self, file: &ConfigFile, config: &Config) -> Result<Plan> {
        let scopes = config.scopes.iter().cloned().map(|Entry { value: scope, place }| {
            let description = scope.description;
            (place, PolicyChange::PutScope { name: scope.name, tier: scope.tier, description })
        });
        // A server that starts with the file has its settings as a layer, and stores none.
        let settings =
            config.settings.iter().filter(|_| self.frontend != Frontend::Config).cloned().map(
                |Entry { value: (name, value), place }| (place, PolicyChange::Set { name, value }),
            );
        let (places, changes): (Vec<_>, Vec<_>) = scopes.chain(settings).unzip();
        match self.plan_despite_overrides(changes).await {
            Ok(plan) => Ok(plan),
            Err(PlanError { error, change: Some(index) }) => {
                Err(file.refuse(mistakes_in(error, &places[index])?))
            }
            Err(PlanError { error, change: None }) => Err(error),
        }
    }
}

/// Each fault on its member's line. An error that is not the file's fault is passed on.
fn mistakes_in(error: Error, place: &Place) -> Result<Vec<Mistake>> {
    if !matches!(error.code, ErrorCode::Invalid | ErrorCode::BadSetting | ErrorCode::Conflict) {
        return Err(error);
    }
    let faults = error.checks.with(Verdict::Failed).map(|fault| {
        let member = fault.path.as_deref().and_then(|path| path.split(['.', '[']).nth(1));
        place.mistake(member.unwrap_or_default(), format!("{} {}", fault.description, fault.fix))
    });
    let faults: Vec<_> = faults.collect();
    Ok(if faults.is_empty() { vec![place.mistake("", error)] } else { faults })
}
