//! Stored settings, the scope catalogue, and facts about the data folder itself.

use anteroom_core::scope::{Catalogue, ScopeEntry};
use anteroom_core::settings::{Layers, Setting, Source};

use super::audit::{AuditAction, Author};
use crate::db::{Db, Topic, Tx, query, query_pairs, query_scalar, read_all};
use crate::error::Result;
use crate::secret::FolderId;

impl Db {
    pub async fn meta(&mut self, name: &str) -> Result<Option<String>> {
        let value = query_scalar("SELECT value FROM meta WHERE name = $1").bind(name);
        value.fetch_optional(self.conn()).await
    }

    pub async fn folder_id(&mut self) -> Result<Option<FolderId>> {
        Ok(self.meta("folder_id").await?.as_deref().map(FolderId::from))
    }

    pub async fn faults(&mut self) -> Result<Option<String>> {
        self.meta("faults").await
    }

    pub async fn node_settings(&mut self) -> Result<Option<String>> {
        self.meta("node_settings").await
    }

    /// `layers`, with the stored settings added.
    pub async fn settings(&mut self, mut layers: Layers) -> Result<Layers> {
        let rows: Vec<(String, String)> =
            query_pairs("SELECT name, value FROM settings").fetch_all(self.conn()).await?;
        for (name, value) in rows {
            if let Some(setting) = Setting::from_word(&name) {
                layers.set(Source::Stored, setting, value);
            }
        }
        Ok(layers)
    }

    pub async fn catalogue(&mut self) -> Result<Catalogue> {
        let rows = query("SELECT * FROM scopes").fetch_all(self.conn()).await?;
        let entries = read_all(rows, |row| {
            Ok(ScopeEntry {
                name: row.get("name")?,
                tier: row.word("tier")?,
                description: row.get("description")?,
            })
        });
        entries.map(Catalogue::new)
    }
}

impl Tx {
    pub async fn set_meta(&mut self, name: &str, value: &str) -> Result<()> {
        let upsert = query(
            "INSERT INTO meta (name, value) VALUES ($1, $2)
             ON CONFLICT (name) DO UPDATE SET value = $2",
        );
        upsert.bind(name).bind(value).execute(self.conn()).await?;
        Ok(())
    }

    pub async fn save_faults(&mut self, json: &str) -> Result<()> {
        self.touch(Topic::Faults);
        self.set_meta("faults", json).await
    }

    /// The settings that the nodes were started with, for the windows and commands that join them.
    pub async fn save_node_settings(&mut self, json: &str) -> Result<()> {
        self.touch(Topic::Policy);
        self.set_meta("node_settings", json).await
    }

    /// `None` is the default, before or after.
    pub async fn store_setting(
        &mut self,
        author: Author,
        setting: Setting,
        old: Option<&str>,
        new: Option<&str>,
    ) -> Result<()> {
        let name = setting.as_str();
        let statement = match new {
            Some(value) => query(
                "INSERT INTO settings (name, value) VALUES ($1, $2)
             ON CONFLICT (name) DO UPDATE SET value = $2",
            )
            .bind(name)
            .bind(value),
            None => query("DELETE FROM settings WHERE name = $1").bind(name),
        };
        statement.execute(self.touch(Topic::Policy)).await?;
        let action =
            if new.is_some() { AuditAction::SettingSet } else { AuditAction::SettingUnset };
        self.audit(author, action, name, old, new).await
    }

    pub async fn store_scope(
        &mut self,
        author: Author,
        name: &str,
        old: Option<&ScopeEntry>,
        new: Option<&ScopeEntry>,
    ) -> Result<()> {
        let statement = match new {
            Some(entry) => query(
                "INSERT INTO scopes (name, tier, description) VALUES ($1, $2, $3)
             ON CONFLICT (name) DO UPDATE SET tier = $2, description = $3",
            )
            .bind(name)
            .bind(entry.tier.as_str())
            .bind(&entry.description),
            None => query("DELETE FROM scopes WHERE name = $1").bind(name),
        };
        statement.execute(self.touch(Topic::Policy)).await?;
        let action = match (old, new) {
            (None, _) => AuditAction::ScopeAdd,
            (_, None) => AuditAction::ScopeRemove,
            _ => AuditAction::ScopeEdit,
        };
        self.audit(author, action, name, old, new).await
    }
}
