//! The open database: a data folder's, one in memory, or a team's.

mod recent_clients;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use recent_clients::RecentClients;
use tokio::sync::{OwnedMutexGuard, broadcast};

use crate::db::{Connection, Db, Stale, Topic, Tx, Writers};
use crate::error::{ErrorCode, Result};
use crate::files::Folder;
use crate::postgres::{Team, TeamDatabase};
use crate::secret::FolderId;
use crate::sqlite::{Backup, Pools, copy_database};

enum Database {
    Sqlite(Pools),
    Postgres(Arc<Team>),
}

pub struct Store {
    database: Database,
    id: FolderId,
    path: Option<PathBuf>,
    /// It is held until the store closes, so that no other process opens the folder.
    lock: Mutex<Option<Folder>>,
    announcer: Announcer,
    recent_clients: Arc<RecentClients>,
    writers: Arc<Writers>,
    changing: Arc<tokio::sync::Mutex<()>>,
}

#[derive(Clone)]
struct Announcer {
    here: broadcast::Sender<Topic>,
    team: Option<Arc<Team>>,
}

impl Announcer {
    fn announce_here(&self, topic: Topic) {
        // Sending fails only if no one listens.
        let _ = self.here.send(topic);
    }

    fn announce(&self, topic: Topic) {
        self.announce_here(topic);
        if let Some(team) = &self.team {
            team.signals.add(topic);
        }
    }
}

/// While it lasts, no other operator's change begins, on any node.
pub struct Changing {
    _everywhere: Option<Connection>,
    _here: OwnedMutexGuard<()>,
}

impl Store {
    /// Opens the database in `path`, or one in memory.
    pub async fn open(path: Option<PathBuf>, lock: Option<Folder>) -> Result<Arc<Self>> {
        let database = Database::Sqlite(Pools::open(path.as_deref()).await?);
        Self::on(database, path, lock, None).await
    }

    /// The audit log names `operator`. `lock` is a folder that only tells the CLI where this node is.
    pub async fn join(
        database: TeamDatabase,
        operator: Option<String>,
        lock: Option<Folder>,
    ) -> Result<Arc<Self>> {
        Self::on(
            Database::Postgres(Box::pin(Team::open(database)).await?.into()),
            None,
            lock,
            operator,
        )
        .await
    }

    async fn on(
        database: Database,
        path: Option<PathBuf>,
        lock: Option<Folder>,
        operator: Option<String>,
    ) -> Result<Arc<Self>> {
        let team = if let Database::Postgres(team) = &database { Some(team.clone()) } else { None };
        let announcer = Announcer { here: broadcast::Sender::new(256), team };
        let recent_clients = Arc::new(RecentClients::new());
        let (others, cache) = (announcer.clone(), recent_clients.clone());
        let after_commit = Box::new(move |stale, topics: BTreeSet<Topic>| {
            cache.forget(stale);
            topics.into_iter().for_each(|topic| others.announce(topic));
        });
        let store = Self {
            database,
            id: FolderId::random(),
            path,
            lock: Mutex::new(lock),
            announcer,
            recent_clients,
            writers: Writers { after_commit, operator }.into(),
            changing: Default::default(),
        };
        let stored_id = store.read().await?.folder_id().await?;
        Ok(Arc::new(Self { id: stored_id.unwrap_or(store.id), ..store }))
    }

    pub fn id(&self) -> &FolderId {
        &self.id
    }

    /// The data folder, which neither an ephemeral server nor a team has.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn team(&self) -> Option<&Team> {
        self.announcer.team.as_deref()
    }

    /// In memory there is one connection in all: never call this while holding a [`Db`] or [`Tx`].
    pub async fn read(&self) -> Result<Db> {
        match &self.database {
            Database::Sqlite(pools) => Ok(Db(Connection::Sqlite(pools.readers.acquire().await?))),
            Database::Postgres(team) => team.read().await,
        }
    }

    /// A transaction beside which nothing else writes. Whatever is audited needs one.
    pub async fn write(&self) -> Result<Tx> {
        self.begin(None).await
    }

    /// A transaction that changes only what belongs to `subject`, such as one client's grants. With
    /// PostgreSQL, those of other subjects run beside it. With SQLite, those that come together
    /// share a commit, so confirm nothing that it reads without committing it.
    pub async fn write_for(&self, subject: &str) -> Result<Tx> {
        self.begin(Some(subject)).await
    }

    async fn begin(&self, subject: Option<&str>) -> Result<Tx> {
        let transaction = match &self.database {
            Database::Sqlite(pools) if subject.is_some() => {
                Connection::SqliteGroup(pools.groups.join().await?)
            }
            Database::Sqlite(pools) => Connection::SqliteTransaction(pools.writer.begin().await?),
            Database::Postgres(team) => team.write(subject).await?,
        };
        Ok(Tx::new(transaction, subject.is_none(), self.writers.clone()))
    }

    /// An operator's change holds this lock throughout, since it may span the vault, the database
    /// and memory.
    pub async fn lock_changes(&self) -> Result<Changing> {
        let here = self.changing.clone().lock_owned().await;
        let everywhere = match self.team() {
            Some(team) => Some(team.lock_changes().await?),
            None => None,
        };
        Ok(Changing { _everywhere: everywhere, _here: here })
    }

    pub fn changes(&self) -> broadcast::Receiver<Topic> {
        self.announcer.here.subscribe()
    }

    /// Announces a change to what is kept in memory. A commit announces its own.
    pub fn announce(&self, topic: Topic) {
        self.announcer.announce(topic);
    }

    /// Passes announcements between this process and the rest of its team, until it is dropped.
    pub async fn exchange_announcements(&self, may_lead: bool) {
        if let Some(team) = self.team() {
            team.exchange_signals(may_lead, |topic| self.announcer.announce_here(topic)).await;
        }
    }

    /// Another node has changed a client.
    pub fn forget_clients(&self) {
        self.recent_clients.forget(Stale::All);
    }

    /// Tells the command line where this server's console is.
    pub fn publish_console(&self, url: &str) -> Result<()> {
        self.lock.lock().as_ref().map_or(Ok(()), |folder| folder.publish_console(url))
    }

    pub async fn back_up(&self, target: &Path) -> Result<()> {
        let Database::Sqlite(pools) = &self.database else {
            return Err(ErrorCode::Conflict.with("Only SQLite's database can be copied to a file."));
        };
        copy_database(&pools.writer, target).await
    }

    /// Detaches and closes a backup. Call it after [`Tx::restore`], however its transaction ended.
    pub async fn detach(&self, backup: Backup) {
        if let Database::Sqlite(pools) = &self.database {
            // This fails if the restore ended before it attached the backup.
            let _ = sqlx::query("DETACH backup").execute(&pools.writer).await;
        }
        backup.close().await;
    }

    /// Closes the database, then frees the folder.
    pub async fn close(&self) {
        match &self.database {
            Database::Sqlite(pools) => {
                pools.readers.close().await;
                pools.writer.close().await;
            }
            Database::Postgres(team) => team.close().await,
        }
        self.lock.lock().take();
    }
}
