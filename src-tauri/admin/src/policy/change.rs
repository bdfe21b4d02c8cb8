//! One change of a setting or a scope.

use anteroom_core::client::ClientKind;
use anteroom_core::hosts::HostPattern;
use anteroom_core::origin::Origin;
use anteroom_core::policy::Policy;
use anteroom_core::scope::{Catalogue, IDENTITY, ScopeEntry, Scopes, Tier};
use anteroom_core::settings::{Input, Layers, Setting, Source};
use anteroom_core::{limits, scope, text};
use anteroom_store::{Error, ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::not_found;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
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
    /// Makes the change to the stored settings or to the catalogue.
    pub(super) fn apply(
        self,
        layers: &mut Layers,
        catalogue: &mut Catalogue,
        port: u16,
    ) -> Result<()> {
        let so_far =
            || layers.resolve().map(|settings| Policy::new(settings, catalogue.clone(), port));
        let (setting, value) = match self {
            Self::Set { name, value } => (name, Some(value)),
            Self::Unset { name } => (name, None),
            Self::AddTo { name, items } => {
                (name, Some(edited_list(name, &so_far()?, &items, &[])?))
            }
            Self::RemoveFrom { name, items } => {
                (name, Some(edited_list(name, &so_far()?, &[], &items)?))
            }
            Self::PutScope { name, tier, description } => {
                let entry = scope_entry(name.trim().into(), tier, description, catalogue)?;
                *catalogue = catalogue.with(&entry.name.clone(), Some(entry));
                return Ok(());
            }
            Self::RemoveScope { name } => {
                let entry = catalogue.get(&name).ok_or_else(|| not_found("scope", &name))?;
                if entry.tier == Tier::Identity {
                    return Err(fixed_identity_scopes());
                }
                *catalogue = catalogue.with(&name, None);
                return Ok(());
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
        Ok(())
    }

    pub(super) fn setting(&self) -> Option<Setting> {
        match self {
            Self::Set { name, .. }
            | Self::Unset { name }
            | Self::AddTo { name, .. }
            | Self::RemoveFrom { name, .. } => Some(*name),
            Self::PutScope { .. } | Self::RemoveScope { .. } => None,
        }
    }
}

/// A setting's value as text. The default of a list of allowed scopes comes from the catalogue.
pub(super) fn effective_text(setting: Setting, policy: &Policy) -> String {
    let default_of = |kind| scope::open_to(kind, policy).permissions().to_string();
    match setting {
        _ if policy.settings.source(setting) != Source::Default => policy.settings.text(setting),
        Setting::CimdAllowedScopes => default_of(ClientKind::Cimd),
        Setting::DcrAllowedScopes => default_of(ClientKind::Dcr),
        Setting::IdJagAudiences => policy.issuer.to_string(),
        _ => policy.settings.text(setting),
    }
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

fn fixed_identity_scopes() -> Error {
    ErrorCode::Invalid.with(format!(
        "The identity scopes are fixed: {}. Others are read, write or privileged.",
        IDENTITY.join(", ")
    ))
}
