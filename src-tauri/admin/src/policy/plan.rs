//! A change of settings and scopes is planned in full, and then either previewed or committed.

use std::collections::BTreeSet;
use std::sync::Arc;

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::client::ClientKind;
use anteroom_core::hosts::HostList;
use anteroom_core::policy::Policy;
use anteroom_core::scope::ScopeEntry;
use anteroom_core::settings::{Layers, Setting, Settings, Source};
use anteroom_store::db::{Topic, Tx};
use anteroom_store::secret::Epoch;
use anteroom_store::tables::{AuditAction, Author, ClientQuery, Selection};
use anteroom_store::{Error, ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use super::change::{PolicyChange, effective_text};
use crate::operator::Operator;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Edit {
    /// Such as `OAUTH_CIMD_ALLOWED_SCOPES`, or "redirect_uris of Cursor".
    pub subject: String,
    pub before: Value,
    pub after: Value,
}

pub(crate) struct Plan {
    pub old: Arc<Policy>,
    pub new: Policy,
    old_layers: Layers,
    new_layers: Layers,
}

pub(crate) struct PlanError {
    pub error: Error,
    /// The index of the change at fault, if one is.
    pub change: Option<usize>,
}

impl From<PlanError> for Error {
    fn from(failed: PlanError) -> Self {
        failed.error
    }
}

impl Plan {
    /// The settings whose stored value changes, with that value before and after.
    pub fn settings(&self) -> impl Iterator<Item = (Setting, Option<&str>, Option<&str>)> {
        let stored = |&s| {
            (s, self.old_layers.get(Source::Stored, s), self.new_layers.get(Source::Stored, s))
        };
        Setting::ALL.iter().map(stored).filter(|(_, old, new)| old != new)
    }

    pub fn scopes(&self) -> impl Iterator<Item = (&str, Option<&ScopeEntry>, Option<&ScopeEntry>)> {
        let (old, new) = (&self.old.catalogue, &self.new.catalogue);
        let names: BTreeSet<_> =
            old.entries().iter().chain(new.entries()).map(|entry| entry.name.as_str()).collect();
        names
            .into_iter()
            .map(|name| (name, old.get(name), new.get(name)))
            .filter(|(_, old, new)| old != new)
    }

    pub fn moves_listener(&self) -> bool {
        let (old, new) = (&self.old.settings, &self.new.settings);
        // The local CA's certificate lists the names that the server answers to.
        let https = |it: &Settings| {
            let names = it.tls.then(|| (it.issuer.clone(), it.extra_hosts.clone()));
            (names, it.tls_cert.clone(), it.tls_key.clone())
        };
        old.listen != new.listen || old.port != new.port || https(old) != https(new)
    }

    /// What changes, as people read it.
    pub fn edits(&self) -> Vec<Edit> {
        let settings = self.settings().map(|(setting, old, new)| {
            let [before, after] =
                match [&*self.old, &self.new].map(|it| effective_text(setting, it)) {
                    // The effective value stays, so the change of the stored one is shown.
                    [before, after] if before == after => [json!(old), json!(new)],
                    effective => effective.map(Value::from),
                };
            Edit { subject: setting.to_string(), before, after }
        });
        let scopes = self.scopes().map(|(name, old, new)| {
            let is_reworded =
                old.zip(new).is_some_and(|(old, new)| old.description != new.description);
            let shown = |entry: Option<&ScopeEntry>| {
                if is_reworded { json!(entry) } else { json!(entry.map(|entry| entry.tier)) }
            };
            Edit { subject: format!("The scope {name}"), before: shown(old), after: shown(new) }
        });
        settings.chain(scopes).collect()
    }

    /// A note on each setting that is stored to no effect, because a stronger source sets it.
    pub fn overridden(&self) -> impl Iterator<Item = String> {
        self.settings().filter_map(|(setting, ..)| override_of(setting, &self.new.settings))
    }

    async fn store(&self, tx: &mut Tx, author: Author) -> Result<()> {
        for (setting, old, new) in self.settings().collect::<Vec<_>>() {
            tx.store_setting(author, setting, old, new).await?;
        }
        for (name, old, new) in self.scopes().collect::<Vec<_>>() {
            tx.store_scope(author, name, old, new).await?;
        }
        tx.note_token_ttl(self.new.settings.access_token_ttl).await?;

        // Blocking a host ends its clients' grants, as blocking one client does.
        let blocked = &self.new.settings.cimd_blocked_hosts;
        if *blocked != self.old.settings.cimd_blocked_hosts {
            let cimd = ClientQuery { kind: Some(ClientKind::Cimd), ..Default::default() };
            for mut record in tx.selected_clients(&Selection::Matching(cimd)).await? {
                let Ok(id) = record.client.id.parse::<ClientIdUrl>() else { continue };
                let is_in = |list: &HostList| !list.covering(id.host()).is_empty();
                if is_in(blocked) && !is_in(&self.old.settings.cimd_blocked_hosts) {
                    record.epoch = Epoch::random();
                    tx.save_client(author, AuditAction::ClientBlockHost, &record).await?;
                }
            }
        }
        Ok(())
    }
}

fn override_of(setting: Setting, settings: &Settings) -> Option<String> {
    let place = match settings.source(setting) {
        Source::Flag => "a flag of the running server",
        Source::Environment => "the environment",
        Source::Config => "the config file that the server was started with",
        Source::Stored | Source::Default => return None,
    };
    Some(format!("{setting} is set by {place}, which beats what is stored."))
}

impl Operator {
    pub(crate) async fn plan(&self, changes: Vec<PolicyChange>) -> Result<Plan> {
        let settings = &self.policies.current().settings;
        let mut touched = changes.iter().filter_map(PolicyChange::setting);
        match touched.find_map(|setting| override_of(setting, settings)) {
            Some(why) => Err(ErrorCode::Conflict.with(why + " Change it there.")),
            None => Ok(self.plan_despite_overrides(changes).await?),
        }
    }

    /// Plans a whole file of settings, which one overridden setting should not hold up.
    pub(crate) async fn plan_despite_overrides(
        &self,
        changes: Vec<PolicyChange>,
    ) -> Result<Plan, PlanError> {
        let at = |change| move |error| PlanError { error, change };
        let old = self.policies.current();
        let old_layers = self.policies.layers().await.map_err(at(None))?;
        let (mut layers, mut catalogue) = (old_layers.clone(), old.catalogue.clone());

        // A later change may mend what an earlier one breaks. The change at fault is the one since
        // which the settings have been wrong in the way that they are at the end.
        let (mut checked, mut at_fault) = (self.check_settings(&layers), None);
        for (index, change) in changes.into_iter().enumerate() {
            self.check_is_shared(&change).map_err(at(Some(index)))?;
            change.apply(&mut layers, &mut catalogue, old.port).map_err(at(Some(index)))?;
            let culprit_before = checked.err().map(|(setting, _)| setting);
            checked = self.check_settings(&layers);
            if checked.as_ref().err().map(|(setting, _)| *setting) != culprit_before {
                at_fault = Some(index);
            }
        }
        let settings = checked.map_err(|(_, error)| at(at_fault)(error))?;
        let port = if settings.port == old.settings.port { old.port } else { settings.port };
        let new = Policy::new(settings, catalogue, port);
        Ok(Plan { old, new, old_layers, new_layers: layers })
    }

    fn check_is_shared(&self, change: &PolicyChange) -> Result<()> {
        match change.setting().filter(|it| self.policies.is_of_one_node(*it)) {
            None => Ok(()),
            Some(setting) => Err(ErrorCode::Conflict.with(format!(
                "In a team, each node takes {setting} from its own flags or environment."
            ))),
        }
    }

    /// An error comes with the setting whose value is bad, if it is one value's fault.
    fn check_settings(&self, layers: &Layers) -> Result<Settings, (Option<Setting>, Error)> {
        let settings = layers.resolve().map_err(|bad| (Some(bad.setting), bad.into()))?;
        self.port.check(&settings).map_err(|error| (None, error))?;
        Ok(settings)
    }

    /// Opens the transaction for `plan`. Work that may wait on the keychain is done first, because
    /// an open transaction holds up every request that writes.
    pub(crate) async fn write_for(&self, plan: &Plan) -> Result<Tx> {
        if plan.moves_listener() {
            self.port.prepare(&plan.new.settings).await?;
        }
        self.store.write().await
    }

    /// Commits `tx` with the plan in it. A listener that cannot move stays, and nothing is stored.
    pub(crate) async fn commit_plan(&self, plan: Plan, mut tx: Tx) -> Result<()> {
        plan.store(&mut tx, self.author()).await?;
        let Plan { old, new, .. } = &plan;
        let commit = move |port| async move {
            tx.commit().await?;
            self.resolver.settings_changed(&old.settings, &new.settings);
            self.policies.replace(Policy::new(new.settings.clone(), new.catalogue.clone(), port));
            self.store.announce(Topic::Policy);
            Ok(())
        };
        if !plan.moves_listener() {
            return commit(new.port).await;
        }
        self.port.switch(old, new, Box::new(|port| Box::pin(commit(port)))).await
    }
}
