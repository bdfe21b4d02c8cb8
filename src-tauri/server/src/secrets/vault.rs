use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use anteroom_core::json;
use anteroom_core::settings::SecretsChoice;
use tokio::sync::Mutex;

use super::{Secret, keychain, random_id};
use crate::folder::{replace_private, storage_error};
use crate::store::Store;
use crate::types::SecretsPlace;
use crate::{Error, ErrorCode, Result};

type Entries = BTreeMap<String, String>;

/// Where a data folder keeps the secrets that have to be read back.
pub(crate) enum Vault {
    Keychain { folder_id: String },
    File(Mutex<PathBuf>),
    Memory(Mutex<Entries>),
}

impl Vault {
    pub const FILE: &str = "secrets.json";

    /// For a new data folder. A keychain that exists but is locked is chosen, and then fails.
    pub async fn choose(choice: SecretsChoice) -> SecretsPlace {
        match choice {
            SecretsChoice::Auto if keychain::exists().await => SecretsPlace::Keychain,
            SecretsChoice::Keychain => SecretsPlace::Keychain,
            SecretsChoice::Auto | SecretsChoice::File => SecretsPlace::File,
        }
    }

    pub fn open(place: SecretsPlace, folder: Option<&Path>, folder_id: &str) -> Self {
        match (place, folder) {
            (SecretsPlace::Keychain, _) => Self::Keychain { folder_id: folder_id.into() },
            (SecretsPlace::File, Some(folder)) => Self::File(Mutex::new(folder.join(Self::FILE))),
            _ => Self::Memory(Mutex::default()),
        }
    }

    pub fn place(&self) -> SecretsPlace {
        match self {
            Self::Keychain { .. } => SecretsPlace::Keychain,
            Self::File(_) => SecretsPlace::File,
            Self::Memory(_) => SecretsPlace::Memory,
        }
    }

    /// Only entries that the database names are read, so a missing one has been lost.
    pub async fn get(&self, entry: &str) -> Result<Secret> {
        let found = match self {
            Self::Keychain { folder_id } => {
                let bytes = keychain::get(format!("{folder_id}/{entry}")).await?;
                bytes.and_then(|bytes| String::from_utf8(bytes).ok())
            }
            Self::File(path) => read_file(&path.lock().await).await?.remove(entry),
            Self::Memory(entries) => entries.lock().await.get(entry).cloned(),
        };
        found.map(Secret::from).ok_or_else(|| {
            let place = if self.place() == SecretsPlace::File { Self::FILE } else { "The OS keychain" };
            ErrorCode::Keychain.with(format!(
                "{place} has no entry {entry}, which this data folder needs. Restore it, or start with a new data folder. Nothing was changed."
            ))
        })
    }

    /// `None` deletes the entry.
    pub async fn put(&self, entry: &str, secret: Option<&Secret>) -> Result<()> {
        let edit = |entries: &mut Entries| match secret {
            Some(secret) => drop(entries.insert(entry.into(), secret.expose().into())),
            None => drop(entries.remove(entry)),
        };
        match (self, secret) {
            (Self::Keychain { folder_id }, Some(secret)) => {
                keychain::set(format!("{folder_id}/{entry}"), secret.expose().into()).await
            }
            (Self::Keychain { folder_id }, None) => {
                keychain::delete(format!("{folder_id}/{entry}")).await
            }
            (Self::Memory(entries), _) => {
                edit(&mut *entries.lock().await);
                Ok(())
            }
            (Self::File(path), _) => {
                let path = path.lock().await;
                let mut entries = read_file(&path).await?;
                edit(&mut entries);
                let (target, json) =
                    (path.clone(), serde_json::to_vec_pretty(&entries).map_err(Error::internal)?);
                let written =
                    tokio::task::spawn_blocking(move || replace_private(&target, &json)).await;
                written.map_err(Error::internal)?.map_err(|cause| storage_error(&path, cause))
            }
        }
    }

    /// Keeps a secret under a new name. The entry stays loose until a transaction adopts it, so a
    /// crash in between leaves nothing behind for long.
    pub async fn stage(&self, store: &Store, purpose: &str, secret: &Secret) -> Result<String> {
        let entry = format!("{purpose}/{}", &random_id()[..8]);
        let mut tx = store.write().await?;
        tx.release_secret(&entry).await?;
        tx.commit().await?;
        self.put(&entry, Some(secret)).await?;
        Ok(entry)
    }

    /// Deletes loose entries. It must not run between staging an entry and adopting it.
    pub async fn sweep(&self, store: &Store) -> Result<()> {
        let loose = store.read().await?.loose_secrets().await?;
        for entry in loose {
            self.put(&entry, None).await?;
            let mut tx = store.write().await?;
            tx.adopt_secret(&entry).await?;
            tx.commit().await?;
        }
        Ok(())
    }
}

async fn read_file(path: &Path) -> Result<Entries> {
    let entries = match tokio::fs::read(path).await {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Entries::new()),
        // The parser's message could quote a secret.
        read => {
            read.and_then(|json| json::read(json).map_err(|_| io::Error::other("it is damaged")))
        }
    };
    entries.map_err(|cause| storage_error(path, cause))
}
