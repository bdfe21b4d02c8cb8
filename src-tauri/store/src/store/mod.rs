//! The open database of a data folder.

mod recent_clients;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use recent_clients::RecentClients;
use tokio::sync::broadcast;

use crate::db::{CommitHook, Connection, Db, Topic, Tx};
use crate::error::Result;
use crate::files::Folder;
use crate::secret::FolderId;
use crate::sqlite::{Backup, Pools, copy_database};

pub struct Store {
    pools: Pools,
    id: FolderId,
    path: Option<PathBuf>,
    /// It is held until the store closes, so that no other process opens the folder.
    lock: Mutex<Option<Folder>>,
    changes: broadcast::Sender<Topic>,
    recent_clients: Arc<RecentClients>,
    after_commit: CommitHook,
    changing: tokio::sync::Mutex<()>,
}

impl Store {
    /// Opens the database in `path`, or one in memory.
    pub async fn open(path: Option<PathBuf>, lock: Option<Folder>) -> Result<Arc<Self>> {
        let pools = Pools::open(path.as_deref()).await?;
        let id = Db(Connection::Reading(pools.readers.acquire().await?)).folder_id().await?;
        let changes = broadcast::Sender::new(256);
        let recent_clients = Arc::new(RecentClients::new());

        let (sender, cache) = (changes.clone(), recent_clients.clone());
        let after_commit = Arc::new(move |stale, topics: BTreeSet<Topic>| {
            cache.forget(stale);
            for topic in topics {
                let _ = sender.send(topic);
            }
        });
        Ok(Arc::new(Self {
            pools,
            id: id.unwrap_or_else(FolderId::random),
            path,
            lock: Mutex::new(lock),
            changes,
            recent_clients,
            after_commit,
            changing: Default::default(),
        }))
    }

    pub fn id(&self) -> &FolderId {
        &self.id
    }

    /// The data folder, which an ephemeral server does not have.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// In memory there is one connection in all: never call this while holding a [`Db`] or [`Tx`].
    pub async fn read(&self) -> Result<Db> {
        Ok(Db(Connection::Reading(self.pools.readers.acquire().await?)))
    }

    pub async fn write(&self) -> Result<Tx> {
        Ok(Tx::new(self.pools.writer.begin().await?, self.after_commit.clone()))
    }

    /// An operator's change holds this lock throughout, since it may span the vault, the database
    /// and memory.
    pub async fn lock_changes(&self) -> tokio::sync::MutexGuard<'_, ()> {
        self.changing.lock().await
    }

    pub fn changes(&self) -> broadcast::Receiver<Topic> {
        self.changes.subscribe()
    }

    /// Announces a change to what is kept in memory. A commit announces its own.
    pub fn announce(&self, topic: Topic) {
        // Sending fails only if no one listens.
        let _ = self.changes.send(topic);
    }

    /// Tells the command line where this server's console is.
    pub fn publish_console(&self, url: &str) -> Result<()> {
        self.lock.lock().as_ref().map_or(Ok(()), |folder| folder.publish_console(url))
    }

    pub async fn back_up(&self, target: &Path) -> Result<()> {
        copy_database(&self.pools.writer, target).await
    }

    /// Detaches and closes a backup. Call it after [`Tx::restore`], however its transaction ended.
    pub async fn detach(&self, backup: Backup) {
        // This fails if the restore ended before it attached the backup.
        let _ = sqlx::query("DETACH backup").execute(&self.pools.writer).await;
        backup.close().await;
    }

    /// Closes the database, then frees the folder.
    pub async fn close(&self) {
        self.pools.readers.close().await;
        self.pools.writer.close().await;
        self.lock.lock().take();
    }
}
