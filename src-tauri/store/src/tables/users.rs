use anteroom_core::time::Timestamp;
use serde::{Deserialize, Serialize};
use sqlx::{query, query_scalar};
use ts_rs::TS;

use super::audit::{AuditAction, Author};
use crate::db::{Columns, Db, Stale, Topic, Tx, read_listed, read_one};
use crate::error::Result;
use crate::secret::Hash;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
pub struct User {
    /// The name to sign in with, and the `sub` of the user's tokens.
    pub id: String,
    pub name: String,
    pub email: String,
    pub has_password: bool,
    pub created_at: Timestamp,
}

#[derive(Clone)]
pub struct UserRecord {
    pub user: User,
    pub password: Option<String>,
}

/// A browser's sign-in.
#[derive(Debug, Clone)]
pub struct Session {
    pub user: User,
    pub with_password: bool,
    pub signed_in_at: Timestamp,
}

fn record(row: Columns) -> sqlx::Result<UserRecord> {
    let password: Option<String> = row.get("password")?;
    let user = User {
        id: row.get("id")?,
        name: row.get("name")?,
        email: row.get("email")?,
        has_password: password.is_some(),
        created_at: row.time("created_at")?,
    };
    Ok(UserRecord { user, password })
}

impl Db {
    /// Oldest first.
    pub async fn users(&mut self) -> Result<Vec<User>> {
        let rows = query("SELECT * FROM users ORDER BY created_at, id").fetch_all(self.conn());
        Ok(read_listed(rows.await?, |row| record(row).map(|record| record.user)))
    }

    /// By id or else by email address, in any letter case.
    pub async fn user(&mut self, name: &str) -> Result<Option<UserRecord>> {
        let row = query(
            "SELECT * FROM users WHERE id = $1 OR LOWER(email) = $1 ORDER BY id = $1 DESC, created_at",
        );
        read_one(row.bind(name.trim().to_lowercase()).fetch_optional(self.conn()).await?, record)
    }

    pub async fn session(&mut self, cookie: &Hash) -> Result<Option<Session>> {
        let row = query(
            "SELECT users.*, with_password, sessions.created_at AS signed_in_at
             FROM sessions JOIN users ON users.id = user_id WHERE cookie_hash = $1",
        );
        read_one(row.bind(cookie).fetch_optional(self.conn()).await?, |row| {
            let (with_password, signed_in_at) =
                (row.get("with_password")?, row.time("signed_in_at")?);
            Ok(Session { user: record(row)?.user, with_password, signed_in_at })
        })
    }

    /// False once the user's password has changed.
    pub async fn session_exists(&mut self, session: &Session) -> Result<bool> {
        let found = query_scalar(
            "SELECT EXISTS (SELECT 1 FROM sessions WHERE user_id = $1 AND created_at = $2)",
        );
        Ok(found
            .bind(&session.user.id)
            .bind(session.signed_in_at.millis())
            .fetch_one(self.conn())
            .await?)
    }
}

impl Tx {
    /// A changed password ends the user's sessions.
    pub async fn save_user(
        &mut self,
        author: Author,
        old: Option<&UserRecord>,
        new: &UserRecord,
    ) -> Result<()> {
        let user = &new.user;
        query(
            "INSERT INTO users (id, name, email, password, created_at)
             VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (id) DO UPDATE SET name = $2, email = $3, password = $4",
        )
        .bind(&user.id)
        .bind(&user.name)
        .bind(&user.email)
        .bind(&new.password)
        .bind(user.created_at.millis())
        .execute(self.touch(Topic::Users))
        .await?;
        self.stale = Stale::All;
        let action = match old {
            None => AuditAction::UserAdd,
            Some(old) if old.password == new.password => AuditAction::UserEdit,
            Some(_) => {
                query("DELETE FROM sessions WHERE user_id = $1")
                    .bind(&user.id)
                    .execute(self.conn())
                    .await?;
                AuditAction::UserPassword
            }
        };
        self.audit(author, action, &user.id, old.map(|old| &old.user), user).await
    }

    pub async fn remove_user(&mut self, author: Author, user: &User) -> Result<()> {
        query("DELETE FROM users WHERE id = $1")
            .bind(&user.id)
            .execute(self.touch(Topic::Users))
            .await?;
        self.touch(Topic::Grants);
        self.stale = Stale::All;
        self.audit(author, AuditAction::UserRemove, &user.id, user, ()).await
    }

    pub async fn add_session(&mut self, cookie: &Hash, session: &Session) -> Result<()> {
        query(
            "INSERT INTO sessions (cookie_hash, user_id, with_password, created_at)
             VALUES ($1, $2, $3, $4)",
        )
        .bind(cookie)
        .bind(&session.user.id)
        .bind(session.with_password)
        .bind(session.signed_in_at.millis())
        .execute(self.conn())
        .await?;
        Ok(())
    }

    pub async fn trim_sessions(&mut self, before: Timestamp, keep: u32) -> Result<()> {
        query(
            "DELETE FROM sessions WHERE created_at < $1
             OR created_at <= (SELECT created_at FROM sessions ORDER BY created_at DESC LIMIT 1 OFFSET $2)",
        )
        .bind(before.millis())
        .bind(keep)
        .execute(self.conn())
        .await?;
        Ok(())
    }
}
