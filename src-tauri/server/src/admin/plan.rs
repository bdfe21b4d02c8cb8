//! A change of settings and scopes is planned in full, and then either previewed or enacted.

use std::collections::BTreeSet;
use std::sync::Arc;

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::hosts::{HostList, HostPattern};
use anteroom_core::origin::Origin;
use anteroom_core::policy::Policy;
use anteroom_core::scope::{self, Catalogue, IDENTITY, ScopeEntry, Scopes, Tier};
use anteroom_core::settings::{Input, Layers, Setting, Settings, Source};
use anteroom_core::{limits, text};
use serde_json::{Value, json};

use crate::types::*;
use tokio_rustls::TlsAcceptor;

use super::{Operator, not_found};
use crate::http::{self, Sockets};
use crate::secrets::random_id;
use crate::store::{Author, Tx};
use crate::{ErrorCode, Result, setup, tls};

pub(super) struct Plan {
    pub old: Arc<Policy>,
    pub new: Policy,
    old_layers: Layers,
    new_layers: Layers,
    /// For the listener that takes the place of the old one.
    tls: Option<TlsAcceptor>,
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
                    // Then only what is stored changes.
                    [before, after] if before == after => [json!(old), json!(new)],
                    effective => effective.map(Value::from),
                };
            Edit { subject: setting.to_string(), before, after }
        });
        let scopes = self.scopes().map(|(name, old, new)| {
            let is_reworded =
                old.zip(new).is_some_and(|(old, new)| old.description != new.description);
            let shown = |entry: Option<&ScopeEntry>| match is_reworded {
                true => json!(entry),
                false => json!(entry.map(|entry| entry.tier)),
            };
            Edit { subject: format!("The scope {name}"), before: shown(old), after: shown(new) }
        });
        settings.chain(scopes).collect()
    }

    /// The settings that it stores to no effect, because something stronger sets them.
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
            let cimd = Selection::Matching(ClientQuery {
                kind: Some(ClientKind::Cimd),
                ..Default::default()
            });
            for mut record in tx.selected_clients(&cimd).await? {
                let is_in = |list: &HostList| {
                    record
                        .client
                        .id
                        .parse::<ClientIdUrl>()
                        .is_ok_and(|id| !list.covering(id.host()).is_empty())
                };
                if is_in(blocked) && !is_in(&self.old.settings.cimd_blocked_hosts) {
                    record.epoch = random_id();
                    tx.save_client(author, "client.block_host", &record).await?;
                }
            }
        }
        Ok(())
    }
}

/// A list as it works out, for one whose default is not a value.
fn effective_text(setting: Setting, policy: &Policy) -> String {
    let default_of = |kind| scope::open_to(kind, policy).permissions().to_string();
    match setting {
        _ if policy.settings.source(setting) != Source::Default => policy.settings.text(setting),
        Setting::CimdAllowedScopes => default_of(ClientKind::Cimd),
        Setting::DcrAllowedScopes => default_of(ClientKind::Dcr),
        _ => policy.settings.text(setting),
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

fn edited_list(
    setting: Setting,
    policy: &Policy,
    added: &[String],
    removed: &[String],
) -> Result<String> {
    if setting.input() != Input::List {
        return Err(ErrorCode::Invalid
            .with(format!("{setting} is not a list. Use: anteroom setting set {setting} VALUE")));
    }
    let is_scopes = matches!(setting, Setting::CimdAllowedScopes | Setting::DcrAllowedScopes);
    let plain = |lists: &[String]| -> Vec<String> {
        let spelled = |item: &str| match (item.parse::<HostPattern>(), item.parse::<Origin>()) {
            (Ok(host), _) if !is_scopes => host.to_string(),
            (_, Ok(origin)) if !is_scopes => origin.to_string(),
            _ => item.into(),
        };
        lists.iter().flat_map(|list| text::items(list)).map(spelled).collect()
    };
    let (removed, mut items) = (plain(removed), plain(&[effective_text(setting, policy)]));
    items.retain(|item| !removed.contains(item));
    for item in plain(added) {
        if !items.contains(&item) {
            items.push(item);
        }
    }
    Ok(items.join(" "))
}

fn scope_entry(
    name: String,
    tier: Tier,
    description: Option<String>,
    catalogue: &Catalogue,
) -> Result<ScopeEntry> {
    if name.parse::<Scopes>()?.to_vec() != [name.clone()] || name.contains(',') {
        return Err(ErrorCode::Invalid.with(format!(
            "'{name}' is not one scope: a name has no space or comma, and is not empty."
        )));
    }
    if tier == Tier::Identity || IDENTITY.contains(&name.as_str()) {
        return Err(fixed_identity_scopes());
    }
    let description = description.map(|given| text::clip(&text::label(&given), limits::NAME_CHARS));
    let description =
        description.or_else(|| catalogue.get(&name).map(|known| known.description.clone()));
    Ok(ScopeEntry { name, tier, description: description.unwrap_or_default() })
}

fn fixed_identity_scopes() -> crate::Error {
    ErrorCode::Invalid.with(format!(
        "The identity scopes are fixed: {}. Others are read, write or privileged.",
        IDENTITY.join(", ")
    ))
}

impl Operator {
    pub(super) async fn plan(&self, changes: Vec<PolicyChange>) -> Result<Plan> {
        let settings = &self.app.policy().settings;
        let mut touched = changes.iter().filter_map(PolicyChange::setting);
        match touched.find_map(|setting| override_of(setting, settings)) {
            Some(why) => Err(ErrorCode::Conflict.with(why + " Change it there.")),
            None => self.plan_beneath_locks(changes).await,
        }
    }

    /// For a whole file of settings, which one override should not hold up.
    pub(super) async fn plan_beneath_locks(&self, changes: Vec<PolicyChange>) -> Result<Plan> {
        let old = self.app.policy();
        let old_layers =
            self.app.store.read().await?.settings(self.app.fixed_settings.clone()).await?;
        let (mut layers, mut catalogue) = (old_layers.clone(), old.catalogue.clone());

        for change in changes {
            let so_far = || {
                layers.resolve().map(|settings| Policy::new(settings, catalogue.clone(), old.port))
            };
            let (setting, value) = match change {
                PolicyChange::Set { name, value } => (name, Some(value)),
                PolicyChange::Unset { name } => (name, None),
                PolicyChange::AddTo { name, items } => {
                    (name, Some(edited_list(name, &so_far()?, &items, &[])?))
                }
                PolicyChange::RemoveFrom { name, items } => {
                    (name, Some(edited_list(name, &so_far()?, &[], &items)?))
                }
                PolicyChange::PutScope { name, tier, description } => {
                    let entry = scope_entry(name.trim().into(), tier, description, &catalogue)?;
                    catalogue = catalogue.with(&entry.name.clone(), Some(entry));
                    continue;
                }
                PolicyChange::RemoveScope { name } => {
                    if catalogue.get(&name).ok_or_else(|| not_found("scope", &name))?.tier
                        == Tier::Identity
                    {
                        return Err(fixed_identity_scopes());
                    }
                    catalogue = catalogue.with(&name, None);
                    continue;
                }
            };
            match value.filter(|value| !value.trim().is_empty() || setting.input() == Input::List) {
                // A stored path has to mean the same from whichever folder the server is started.
                Some(path) if setting.is_path() => {
                    let absolute = std::path::absolute(path.trim())
                        .map_or(path, |path| path.display().to_string());
                    layers.set(Source::Stored, setting, absolute);
                }
                Some(value) => layers.set(Source::Stored, setting, value.trim()),
                None => layers.unset(Source::Stored, setting),
            }
        }

        let settings = layers.resolve()?;
        setup::check_settings(&self.app, &settings)?;
        let port = if settings.port == old.settings.port { old.port } else { settings.port };
        Ok(Plan {
            new: Policy::new(settings, catalogue, port),
            old,
            old_layers,
            new_layers: layers,
            tls: None,
        })
    }

    /// Opens the transaction for `plan`, after all that may wait on the keychain: requests wait for
    /// the transaction.
    pub(super) async fn write_for(&self, plan: &mut Plan) -> Result<Tx> {
        if plan.moves_listener() && self.app.running.lock().await.is_some() {
            plan.tls = tls::acceptor(&self.app, &plan.new.settings).await?;
        }
        self.app.store.write().await
    }

    /// Commits `tx` with the plan in it. A listener that cannot move stays, and nothing is stored.
    pub(super) async fn enact(&self, plan: Plan, mut tx: Tx) -> Result<()> {
        plan.store(&mut tx, self.author()).await?;
        let Plan { old, new, .. } = &plan;
        let adopt = |port| {
            self.app.resolver.settings_changed(&old.settings, &new.settings);
            self.app.set_policy(Policy::new(new.settings.clone(), new.catalogue.clone(), port));
            self.app.store.announce(Topic::Policy);
        };

        let mut running = self.app.running.lock().await;
        let Some(running) = running.as_mut().filter(|_| plan.moves_listener()) else {
            return tx.commit().await.map(|()| adopt(new.port));
        };
        // The old sockets go first, since the new ones may want the same port.
        running.listener.close().await;
        let moved = match Sockets::bind(&new.settings.listen, new.port) {
            Ok(sockets) => tx.commit().await.map(|()| sockets),
            Err(error) => Err(error),
        };
        let (sockets, tls, outcome) = match moved {
            Ok(sockets) => {
                adopt(sockets.port());
                (sockets, plan.tls.clone(), Ok(()))
            }
            Err(error) => (
                Sockets::bind(&old.settings.listen, old.port)?,
                running.listener.tls.clone(),
                Err(error),
            ),
        };
        running.listener = sockets.serve(
            http::router(self.app.clone()),
            tls,
            running.listener.places.clone(),
            running.listener.stop.clone(),
        );
        outcome
    }
}
