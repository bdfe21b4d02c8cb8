use std::collections::BTreeMap;

use anteroom_core::json::Object;
use anteroom_core::time::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use super::audit::{AuditAction, Author};
use crate::db::{Columns, Db, Json, Stale, Topic, Tx, query, query_scalar, read_listed, read_one};
use crate::error::Result;
use crate::secret::{GrantId, Hash};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct User {
    /// The name to sign in with.
    pub id: String,
    pub name: String,
    pub email: String,
    pub has_password: bool,
    pub created_at: Timestamp,
    /// The `sub` of the user's tokens, if it is not the id.
    #[serde(default)]
    pub subject: Option<String>,
    /// They are added to the user's tokens.
    #[serde(default)]
    #[ts(as = "BTreeMap<String, Value>")]
    pub claims: Object,
}

impl User {
    pub fn new(id: String, name: String, email: String, created_at: Timestamp) -> Self {
        Self {
            id,
            name,
            email,
            has_password: false,
            created_at,
            subject: None,
            claims: Object::new(),
        }
    }

    pub fn sub(&self) -> &str {
        self.subject.as_deref().unwrap_or(&self.id)
    }
}

#[derive(Clone)]
pub struct UserRecord {
    pub user: User,
    pub password: Option<String>,
}

/// A browser's sign-in.
#[derive(Debug, Clone, Serialize, Deserialize)]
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
        subject: row.get("subject")?,
        claims: row.json_or("claims", Object::new),
    };
    Ok(UserRecord { user, password })
}

impl Db {
    /// Oldest first.
    pub async fn users(&mut self) -> Result<Vec<User>> {
        let rows = query("SELECT * FROM users ORDER BY created_at, id").fetch_all(self.conn());
        Ok(read_listed(rows.await?, |row| record(row).map(|record| record.user)))
    }

    /// Finds a user by id or else by email address, in any letter case.
    pub async fn user(&mut self, name: &str) -> Result<Option<UserRecord>> {
        let row = query(
            "SELECT * FROM users WHERE id = $1 OR LOWER(email) = $1
             ORDER BY id = $1 DESC, created_at",
        );
        read_one(row.bind(name.trim().to_lowercase()).fetch_optional(self.conn()).await?, record)
    }

    /// The user whose tokens have exactly this `sub`.
    pub async fn user_with_sub(&mut self, sub: &str) -> Result<Option<User>> {
        let row = query("SELECT * FROM users WHERE COALESCE(subject, id) = $1");
        read_one(row.bind(sub).fetch_optional(self.conn()).await?, |row| Ok(record(row)?.user))
    }

    pub async fn user_of_grant(&mut self, id: &GrantId) -> Result<Option<User>> {
        let row = query(
            "SELECT users.* FROM users JOIN grants ON users.id = user_id WHERE grants.id = $1",
        );
        read_one(row.bind(id).fetch_optional(self.conn()).await?, |row| Ok(record(row)?.user))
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
        found
            .bind(&session.user.id)
            .bind(session.signed_in_at.millis())
            .fetch_one(self.conn())
            .await
    }
}

impl Tx {
    /// A changed password ends the user's sessions. A changed `sub` ends their grants, whose tokens
    /// would otherwise speak for whoever is given the old one.
    pub async fn save_user(
        &mut self,
        author: Author,
        old: Option<&UserRecord>,
        new: &UserRecord,
    ) -> Result<()> {
        let user = &new.user;

        query(
            "INSERT INTO users (id, name, email, password, created_at, subject, claims)
             VALUES ($1, $2, $3, $4, $5, $6, $7)
             ON CONFLICT (id) DO UPDATE SET name = $2, email = $3, password = $4, subject = $6, claims = $7",
        )
        .bind(&user.id)
        .bind(&user.name)
        .bind(&user.email)
        .bind(&new.password)
        .bind(user.created_at.millis()).bind(&user.subject).bind(Json(&user.claims))
        .execute(self.touch(Topic::Users))
        .await?;
        self.stale = Stale::All;
        if old.is_some_and(|old| old.user.sub() != user.sub()) {
            query("DELETE FROM grants WHERE user_id = $1")
                .bind(&user.id)
                .execute(self.touch(Topic::Grants))
                .await?;
        }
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

    pub async fn end_session(&mut self, cookie: &Hash) -> Result<()> {
        query("DELETE FROM sessions WHERE cookie_hash = $1")
            .bind(cookie)
            .execute(self.conn())
            .await?;
        Ok(())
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
