//! Group commit. Transactions that wait for SQLite's one writer take turns inside one larger
//! transaction, each behind a savepoint, and so share its sync.

use std::sync::Arc;

use sqlx::{Sqlite, SqliteConnection, SqlitePool, Transaction, query};
use tokio::sync::{Mutex, OwnedMappedMutexGuard, OwnedMutexGuard, oneshot};

use crate::error::{Error, Result};

#[derive(Clone)]
pub(crate) struct Groups {
    writer: SqlitePool,
    /// Tokio's lock is fair, which makes it the queue.
    open: Arc<Mutex<Option<Group>>>,
}

struct Group {
    transaction: Transaction<'static, Sqlite>,
    /// Whether the last member has yet to commit. It never will if its turn is over.
    is_unfinished: bool,
    committed: Vec<oneshot::Sender<Result<()>>>,
}

/// A transaction that has its turn in a group. It sees what earlier members wrote, which is not on
/// disk yet, so nothing may be confirmed to a caller without [`Member::commit`].
pub(crate) struct Member(OwnedMappedMutexGuard<Option<Group>, Group>);

impl Groups {
    pub fn new(writer: SqlitePool) -> Self {
        Self { writer, open: Arc::default() }
    }

    pub async fn join(&self) -> Result<Member> {
        let mut open = self.open.clone().lock_owned().await;
        if open.is_none() {
            let transaction = self.writer.begin_with("BEGIN; SAVEPOINT whole").await?;
            *open = Some(Group { transaction, is_unfinished: false, committed: Vec::new() });
            // The commit queues behind those who wait now, so no one waits for a timer.
            tokio::spawn(self.clone().commit());
        }
        let mut group = OwnedMutexGuard::try_map(open, Option::as_mut)
            .map_err(|_| Error::internal("no group is open"))?;
        group.undo_unfinished().await?;
        query("SAVEPOINT member").execute(&mut *group.transaction).await?;
        group.is_unfinished = true;
        Ok(Member(group))
    }

    async fn commit(self) {
        let mut open = self.open.lock().await;
        let Some(mut group) = open.take() else { return };
        let committed = std::mem::take(&mut group.committed);
        let outcome = group.commit().await;
        for member in committed {
            // The member may have stopped waiting.
            let _ = member.send(outcome.clone());
        }
    }
}

impl Group {
    /// Of savepoints with one name, SQLite means the latest.
    async fn undo_unfinished(&mut self) -> Result<()> {
        if self.is_unfinished {
            query("ROLLBACK TO member").execute(&mut *self.transaction).await?;
            self.is_unfinished = false;
        }
        Ok(())
    }

    async fn commit(mut self) -> Result<()> {
        self.undo_unfinished().await?;
        // After some failures SQLite rolls back by itself, and a later savepoint begins anew. Then
        // this fails, where a commit would confirm what is lost.
        query("RELEASE whole").execute(&mut *self.transaction).await?;
        Ok(self.transaction.commit().await?)
    }
}

impl Member {
    pub fn connection(&mut self) -> &mut SqliteConnection {
        &mut self.0.transaction
    }

    /// Ends the turn, and returns once the group is on disk.
    pub async fn commit(self) -> Result<()> {
        let (Self(mut group), (sender, outcome)) = (self, oneshot::channel());
        group.is_unfinished = false;
        group.committed.push(sender);
        drop(group);
        outcome.await.map_err(Error::internal)?
    }
}

#[cfg(test)]
mod tests {
    use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions};
    use tempfile::TempDir;

    use super::*;

    struct Letters {
        groups: Groups,
        reader: SqlitePool,
        _folder: TempDir,
    }

    impl Letters {
        async fn new() -> Self {
            let folder = TempDir::new().unwrap();
            let options = SqliteConnectOptions::new()
                .filename(folder.path().join("letters.db"))
                .journal_mode(SqliteJournalMode::Wal)
                .create_if_missing(true);
            let pool = || SqlitePoolOptions::new().max_connections(1).connect_with(options.clone());
            let writer = pool().await.unwrap();
            query("CREATE TABLE letters (letter)").execute(&writer).await.unwrap();
            Self { groups: Groups::new(writer), reader: pool().await.unwrap(), _folder: folder }
        }

        async fn run(&self, statement: &'static str) -> Member {
            let mut member = self.groups.join().await.unwrap();
            query(statement).execute(member.connection()).await.unwrap();
            member
        }

        async fn stored(&self) -> Vec<String> {
            sqlx::query_scalar("SELECT * FROM letters").fetch_all(&self.reader).await.unwrap()
        }
    }

    #[tokio::test]
    async fn members_share_a_commit_and_one_that_gives_up_undoes_only_its_own() {
        let letters = Letters::new().await;
        let (first, (), third, ()) = tokio::join!(
            biased;
            async { letters.run("INSERT INTO letters VALUES ('a')").await.commit().await },
            async { drop(letters.run("DELETE FROM letters").await) },
            async {
                let member = letters.run("INSERT INTO letters VALUES ('c')").await;
                assert_eq!(letters.stored().await, [""; 0]);
                member.commit().await
            },
            async { drop(letters.run("INSERT INTO letters VALUES ('d')").await) },
        );
        first.and(third).unwrap();
        assert_eq!(letters.stored().await, ["a", "c"]);
    }

    #[tokio::test]
    async fn a_group_that_sqlite_rolled_back_confirms_nothing() {
        let letters = Letters::new().await;
        let commit = async |statement| letters.run(statement).await.commit().await;
        let outcomes = tokio::join!(
            biased;
            commit("INSERT INTO letters VALUES ('a')"),
            commit("ROLLBACK"),
            commit("INSERT INTO letters VALUES ('c')"),
        );
        assert!(<[_; 3]>::from(outcomes).iter().all(Result::is_err));

        commit("INSERT INTO letters VALUES ('d')").await.unwrap();
        assert_eq!(letters.stored().await, ["d"]);
    }
}
