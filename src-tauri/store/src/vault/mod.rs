//! The secrets that have to be read back: signing keys, and the secrets of user-defined clients.

mod keychain;
mod remembered;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anteroom_core::json;
use anteroom_core::settings::SecretsChoice;
pub use remembered::RememberedTeam;
use tokio::sync::Mutex;

use crate::error::{Error, ErrorCode, Result};
use crate::files::{replace_private, storage_error};
use crate::postgres::Team;
use crate::secret::{FolderId, Secret, VaultEntry};
use crate::store::Store;

anteroom_core::words! {
    SecretsPlace {
        Keychain = "keychain",
        File = "file",
        Memory = "memory",
        /// Sealed, in a team's database.
        Database = "database",
    }
}

type Entries = BTreeMap<String, String>;

pub struct Vault {
    store: Arc<Store>,
    backend: Backend,
}

enum Backend {
    Keychain { folder_id: FolderId },
    File(Mutex<PathBuf>),
    Memory(Mutex<Entries>),
    Database,
}

impl Vault {
    pub const FILE: &str = "secrets.json";

    /// Chooses the place for a new data folder. A locked keychain is chosen too, and then fails.
    pub async fn choose(choice: SecretsChoice) -> SecretsPlace {
        match choice {
            SecretsChoice::Auto if keychain::exists().await => SecretsPlace::Keychain,
            SecretsChoice::Keychain => SecretsPlace::Keychain,
            SecretsChoice::Auto | SecretsChoice::File => SecretsPlace::File,
        }
    }

    /// `folder_id` is the store's own, except to read the secrets that belong to a backup.
    pub fn open(store: Arc<Store>, place: SecretsPlace, folder_id: FolderId) -> Self {
        let folder = store.path().map(Path::to_owned);
        Self::open_in(folder, store, place, folder_id)
    }

    pub(crate) fn open_in(
        folder: Option<PathBuf>,
        store: Arc<Store>,
        place: SecretsPlace,
        folder_id: FolderId,
    ) -> Self {
        let backend = match (place, folder) {
            (SecretsPlace::Database, _) => Backend::Database,
            (SecretsPlace::Keychain, _) => Backend::Keychain { folder_id },
            (SecretsPlace::File, Some(folder)) => {
                Backend::File(Mutex::new(folder.join(Self::FILE)))
            }
            _ => Backend::Memory(Mutex::default()),
        };
        Self { store, backend }
    }

    pub fn place(&self) -> SecretsPlace {
        match &self.backend {
            Backend::Keychain { .. } => SecretsPlace::Keychain,
            Backend::File(_) => SecretsPlace::File,
            Backend::Memory(_) => SecretsPlace::Memory,
            Backend::Database => SecretsPlace::Database,
        }
    }

    fn team(&self) -> Result<&Team> {
        self.store.team().ok_or_else(|| Error::internal("only a team's database holds secrets"))
    }

    /// Only entries that the database names are read, so a missing one has been lost.
    pub async fn get(&self, entry: &VaultEntry) -> Result<Secret> {
        let found = match &self.backend {
            Backend::Keychain { folder_id } => {
                let bytes = keychain::get(format!("{folder_id}/{entry}")).await?;
                bytes.and_then(|bytes| String::from_utf8(bytes).ok())
            }
            Backend::File(path) => read_file(&path.lock().await).await?.remove(&entry.to_string()),
            Backend::Memory(entries) => entries.lock().await.get(&entry.to_string()).cloned(),
            Backend::Database => {
                self.team()?.secret(entry).await?.and_then(|bytes| String::from_utf8(bytes).ok())
            }
        };
        found.map(Secret::from).ok_or_else(|| {
            let (place, owner) = match self.place() {
                SecretsPlace::File => (Self::FILE, "data folder"),
                SecretsPlace::Database => ("The table secrets", "database"),
                _ => ("The OS keychain", "data folder"),
            };
            ErrorCode::Keychain.with(format!(
                "{place} has no entry {entry}, which this {owner} needs. Restore it, or start with a new {owner}. Nothing was changed."
            ))
        })
    }

    /// `None` deletes the entry.
    pub async fn put(&self, entry: &VaultEntry, secret: Option<&Secret>) -> Result<()> {
        let edit = |entries: &mut Entries| match secret {
            Some(secret) => drop(entries.insert(entry.to_string(), secret.expose().into())),
            None => drop(entries.remove(&entry.to_string())),
        };
        match (&self.backend, secret) {
            (Backend::Keychain { folder_id }, Some(secret)) => {
                keychain::set(format!("{folder_id}/{entry}"), secret.expose().into()).await
            }
            (Backend::Keychain { folder_id }, None) => {
                keychain::delete(format!("{folder_id}/{entry}")).await
            }
            (Backend::Database, _) => self.team()?.put_secret(entry, secret).await,
            (Backend::Memory(entries), _) => {
                edit(&mut *entries.lock().await);
                Ok(())
            }
            (Backend::File(path), _) => {
                let path = path.lock().await;
                let mut entries = read_file(&path).await?;
                edit(&mut entries);
                let json = serde_json::to_vec_pretty(&entries).map_err(Error::internal)?;
                let target = path.clone();
                let written =
                    tokio::task::spawn_blocking(move || replace_private(&target, &json)).await;
                written.map_err(Error::internal)?.map_err(|cause| storage_error(&path, cause))
            }
        }
    }

    /// Keeps a secret under a new name. The entry is loose until a transaction stores its name, so
    /// the next sweep deletes it after a crash in between.
    pub async fn stage(&self, purpose: &str, secret: &Secret) -> Result<VaultEntry> {
        let entry = VaultEntry::random(purpose);
        let mut tx = self.store.write().await?;
        tx.mark_loose(&entry).await?;
        tx.commit().await?;
        self.put(&entry, Some(secret)).await?;
        Ok(entry)
    }

    /// Deletes loose entries. It must not run between staging an entry and storing its name.
    pub async fn sweep(&self) -> Result<()> {
        let loose = self.store.read().await?.loose_secrets().await?;
        for entry in loose {
            self.put(&entry, None).await?;
            let mut tx = self.store.write().await?;
            tx.unmark_loose(&entry).await?;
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
