//! Backing up and restoring, while the server runs or not.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;
use std::{fs, io};

use anteroom_core::scope::{ScopeEntry, Tier};
use anteroom_core::settings::{Layers, Setting, Source};
use anteroom_core::time::Timestamp;
use anteroom_store::db::Topic;
use anteroom_store::files::{Folder, backups_in, storage_error};
use anteroom_store::secret::random_id;
use anteroom_store::sqlite::{Backup, DATABASE_FILE, is_damaged};
use anteroom_store::tables::AuditAction;
use anteroom_store::vault::{SecretsPlace, Vault};
use anteroom_store::{ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::Operator;
use crate::policy::{PolicyChange, impact};

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct BackupFile {
    pub path: String,
    pub bytes: u64,
    pub made_at: Timestamp,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct NewBackup {
    #[serde(flatten)]
    pub file: BackupFile,
    /// What becomes of secrets.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Restoration {
    /// A backup of what was there before.
    pub undo: BackupFile,
    /// What became of secrets and sign-ins.
    pub notes: Vec<String>,
}

fn describe(path: &Path) -> io::Result<BackupFile> {
    let facts = fs::metadata(path)?;
    let age = facts.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
    let made_at = Timestamp::from_millis(0) + age;
    let path = std::path::absolute(path)?.display().to_string();
    Ok(BackupFile { path, bytes: facts.len(), made_at })
}

/// Checks `backup` before the folder is opened for it, and moves a damaged database out of the way.
/// Returns where that went. A folder in use is left to its server.
pub async fn prepare_to_restore(data: &Path, backup: &Path) -> Result<Option<PathBuf>> {
    let Ok(_lock) = Folder::claim(data) else { return Ok(None) };
    Backup::open(backup, data).await?.close().await;
    if !is_damaged(&data.join(DATABASE_FILE)).await {
        return Ok(None);
    }
    let name = format!("damaged-{}", &random_id()[..8]);
    let backups = backups_in(data)?;
    for suffix in ["-wal", "-shm", ""] {
        let from = data.join(format!("{DATABASE_FILE}{suffix}"));
        if from.exists() {
            let moved = fs::rename(&from, backups.join(format!("{name}{suffix}")));
            moved.map_err(|cause| storage_error(&from, cause))?;
        }
    }
    Ok(Some(backups.join(name)))
}

impl Operator {
    fn data_folder(&self) -> Result<&Path> {
        if self.store.team().is_some() {
            return Err(ErrorCode::Conflict.with("A team's registry is backed up with pg_dump, and restored with pg_restore. For a file of its settings and clients, use: anteroom config export"));
        }
        self.store.path().ok_or_else(|| {
            ErrorCode::Conflict.with("An ephemeral server has no database on disk. To keep what it has, use: anteroom config export")
        })
    }

    pub async fn list_backups(&self) -> Result<Vec<BackupFile>> {
        let Some(folder) = self.store.path() else { return Ok(Vec::new()) };
        let Ok(entries) = fs::read_dir(folder.join("backups")) else { return Ok(Vec::new()) };
        let paths = entries.flatten().map(|entry| entry.path());
        let backups = paths.filter(|path| path.extension().is_some_and(|it| it == "db"));
        let mut backups: Vec<_> = backups.flat_map(|path| describe(&path)).collect();
        backups.sort_by_key(|backup| Reverse(backup.made_at));
        Ok(backups)
    }

    pub async fn back_up(&self, path: Option<String>) -> Result<NewBackup> {
        let folder = match path.filter(|path| !path.trim().is_empty()).map(PathBuf::from) {
            None => backups_in(self.data_folder()?)?,
            Some(folder) if folder.is_dir() => folder,
            Some(file) => return self.new_backup(&file).await,
        };
        self.new_backup(&self.dated(&folder, "anteroom")).await
    }

    fn dated(&self, folder: &Path, name: &str) -> PathBuf {
        folder.join(format!("{name}-{}.db", self.clock.now().to_string().replace(':', "")))
    }

    async fn new_backup(&self, path: &Path) -> Result<NewBackup> {
        self.data_folder()?;
        if path.exists() {
            let problem = format!("{} exists, and a backup replaces no file.", path.display());
            return Err(ErrorCode::Conflict.with(problem));
        }
        self.recorder.flush().await;
        self.store.back_up(path).await?;
        self.store.announce(Topic::Backups);
        let place = match self.vault.place() {
            SecretsPlace::File => "secrets.json",
            _ => "the OS keychain",
        };
        let note = format!(
            "The backup holds no secret, only hashes. Signing keys and client secrets stay in {place}. Restored elsewhere, clients' secrets go on working but cannot be shown."
        );
        let file = describe(path).map_err(|cause| storage_error(path, cause))?;
        Ok(NewBackup { file, notes: vec![note] })
    }

    pub async fn restore(&self, path: String) -> Result<Restoration> {
        let _changing = self.lock_changes().await?;
        let backup = Backup::open(path.as_ref(), self.data_folder()?).await?;
        let restored = self.restore_from(&backup, &path).await;
        self.store.detach(backup).await;
        self.sweep_secrets().await;
        restored
    }

    async fn restore_from(&self, backup: &Backup, path: &str) -> Result<Restoration> {
        let plan = self.plan_despite_overrides(self.policy_of(backup).await?).await?;
        let mut notes = impact::risks(&plan);
        let undo = self.dated(&backups_in(self.data_folder()?)?, "before-restore");
        let undo = self.new_backup(&undo).await?.file;
        notes.extend(self.recover_secrets(backup).await?.iter().map(|id| {
            format!("The secret that {id} has in the backup works, but cannot be shown. For a new one: anteroom client rotate {id}")
        }));
        notes.push("Clients and initial access tokens that were disabled or removed since work again. Signing keys and grants were not restored: the grants of clients that are still here go on. Every browser has to sign in again.".into());

        let mut tx = self.write_for(&plan).await?;
        tx.restore(backup).await?;
        tx.audit(self.author(), AuditAction::BackupRestore, path, &undo.path, path).await?;
        self.commit_plan(plan, tx).await?;
        self.resolver.evict_all();
        Ok(Restoration { undo, notes })
    }

    /// The changes that make the settings and the catalogue those of the backup.
    async fn policy_of(&self, backup: &Backup) -> Result<Vec<PolicyChange>> {
        let mut db = backup.read().await?;
        let stored = db.settings(Layers::default()).await?;
        let catalogue = db.catalogue().await?;
        let settings = Setting::ALL.iter().filter(|&&name| name != Setting::Secrets).map(|&name| {
            let value = stored.get(Source::Stored, name).map(str::to_owned);
            value.map_or(PolicyChange::Unset { name }, |value| PolicyChange::Set { name, value })
        });
        let policy = self.policies.current();
        let newer =
            policy.catalogue.entries().iter().filter(|it| catalogue.get(&it.name).is_none());
        let removals = newer.map(|entry| PolicyChange::RemoveScope { name: entry.name.clone() });
        let scopes = catalogue.entries().iter().filter(|entry| entry.tier != Tier::Identity);
        let scopes = scopes.cloned().map(|ScopeEntry { name, tier, description }| {
            PolicyChange::PutScope { name, tier, description: Some(description) }
        });
        Ok(settings.chain(removals).chain(scopes).collect())
    }

    /// Copies clients' secrets from the vault of the folder that made the backup, if that is on
    /// this machine. Returns the clients whose secret was not found.
    async fn recover_secrets(&self, backup: &Backup) -> Result<Vec<String>> {
        let folder_id = backup.read().await?.folder_id().await?.unwrap_or(self.store.id().clone());
        let origin = Vault::open(self.store.clone(), self.vault.place(), folder_id);
        let mut lost = Vec::new();
        for (id, entry, hash) in backup.kept_secrets().await? {
            let present = self.store.read().await?.client(&id).await?;
            if present.and_then(|record| record.secret_entry).as_ref() == Some(&entry) {
                continue;
            }
            let found =
                origin.get(&entry).await.ok().filter(|secret| hash.matches(secret.expose()));
            let entry = match found {
                Some(secret) => Some(self.vault.stage(&format!("client/{id}"), &secret).await?),
                None => None,
            };
            backup.set_secret_entry(&id, entry.as_ref()).await?;
            if entry.is_none() {
                lost.push(id);
            }
        }
        Ok(lost)
    }
}
