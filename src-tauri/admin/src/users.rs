//! The test people who can sign in.

use anteroom_core::client::GrantType;
use anteroom_core::time::Timestamp;
use anteroom_core::{limits, text};
use anteroom_engine::users::{open_session, password};
use anteroom_store::db::Db;
use anteroom_store::secret::Secret;
use anteroom_store::tables::{Session, User, UserRecord};
use anteroom_store::{ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::operator::{Operator, not_found};

const SHORTEST_PASSWORD: usize = 8;

/// Whatever is left out keeps its present value, or gets one made from the id.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct UserDraft {
    pub name: Option<String>,
    pub email: Option<String>,
    /// Eight characters at least; `""` removes it.
    pub password: Option<String>,
}

pub(super) async fn find(db: &mut Db, id: &str) -> Result<UserRecord> {
    db.user(id).await?.ok_or_else(|| not_found("user", id))
}

pub(super) fn blank(id: &str, now: Timestamp) -> Result<UserRecord> {
    let id = id.trim().to_lowercase();
    if !text::is_identifier(&id, "._-@", 64) {
        return Err(ErrorCode::Invalid.with(format!(
                "'{id}' cannot be a user id. Use 1 to 64 letters, digits and . _ - @, beginning with a letter or digit."
            )));
    }
    let name = id[..1].to_uppercase() + &id[1..];
    let email = if id.contains('@') { id.clone() } else { format!("{id}@example.com") };
    let user = User::new(id, name, email, now);
    Ok(UserRecord { user, password: None })
}

pub(super) async fn drafted(mut new: UserRecord, draft: UserDraft) -> Result<UserRecord> {
    let given =
        |text: Option<String>| text.map(|text| text::label(&text)).filter(|text| !text.is_empty());
    let user = &mut new.user;
    user.name =
        given(draft.name).map_or(user.name.clone(), |name| text::clip(&name, limits::NAME_CHARS));
    user.email = given(draft.email).unwrap_or(user.email.clone());
    let has_both_parts =
        user.email.split_once('@').is_some_and(|(name, host)| !name.is_empty() && !host.is_empty());
    if !has_both_parts || user.email.contains(' ') || user.email.len() > 254 {
        return Err(ErrorCode::Invalid.with(format!("'{}' is not an email address.", user.email)));
    }
    new.password = match draft.password {
        None => new.password,
        Some(none) if none.is_empty() => None,
        Some(short) if short.chars().count() < SHORTEST_PASSWORD => {
            return Err(ErrorCode::Invalid
                .with(format!("A password needs {SHORTEST_PASSWORD} characters at least.")));
        }
        Some(password) => Some(password::hash(password).await?),
    };
    user.has_password = new.password.is_some();
    Ok(new)
}

pub(crate) fn check_no_user_has_subject(user: &User, users: &[User]) -> Result<()> {
    match users.iter().find(|other| other.id != user.id && other.sub() == user.sub()) {
        Some(other) => Err(ErrorCode::Conflict.with(format!(
            "The user {} has the subject {} already.",
            other.id,
            user.sub()
        ))),
        None => Ok(()),
    }
}

impl Operator {
    pub async fn list_users(&self) -> Result<Vec<User>> {
        self.store.read().await?.users().await
    }

    pub async fn add_user(&self, id: String, draft: UserDraft) -> Result<User> {
        let new = blank(&id, self.clock.now())?;
        let id = &new.user.id;
        let _changing = self.lock_changes().await?;
        let users = self.list_users().await?;
        if users.iter().any(|user| user.id == *id) {
            return Err(ErrorCode::Conflict.with(format!("There is a user {id} already.")));
        }
        check_no_user_has_subject(&new.user, &users)?;
        let client = self.store.read().await?.client(id).await?;
        if client.is_some_and(|it| it.client.has_grant(GrantType::ClientCredentials)) {
            return Err(ErrorCode::Conflict.with(format!("The client {id} uses client_credentials, so its tokens already have {id} as their sub. Choose another id.")));
        }
        self.save_user(None, new, draft).await
    }

    pub async fn edit_user(&self, id: String, draft: UserDraft) -> Result<User> {
        let _changing = self.lock_changes().await?;
        let old = find(&mut self.store.read().await?, &id).await?;
        self.save_user(Some(&old), old.clone(), draft).await
    }

    async fn save_user(
        &self,
        old: Option<&UserRecord>,
        base: UserRecord,
        draft: UserDraft,
    ) -> Result<User> {
        let new = drafted(base, draft).await?;
        let mut tx = self.store.write().await?;
        tx.save_user(self.author(), old, &new).await?;
        tx.commit().await.map(|()| new.user)
    }

    pub async fn remove_user(&self, id: String) -> Result<()> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let record = find(&mut tx, &id).await?;
        tx.remove_user(self.author(), &record.user).await?;
        tx.commit().await
    }

    /// Signs a user in without a password, for the operator's own trial flows. Returns the value of
    /// the session's cookie.
    pub async fn sign_in_as(&self, user: &User) -> Result<Secret> {
        let session =
            Session { user: user.clone(), with_password: true, signed_in_at: self.clock.now() };
        open_session(&self.store, &session, None).await?.ok_or_else(|| not_found("user", &user.id))
    }

    /// The user with this id, or else the first.
    pub async fn user_or_first(&self, id: Option<&str>) -> Result<User> {
        let mut db = self.store.read().await?;
        match id {
            Some(id) => Ok(find(&mut db, id).await?.user),
            None => db.users().await?.into_iter().next().ok_or_else(|| {
                ErrorCode::Conflict.with("There are no users. Add one with: anteroom user add NAME")
            }),
        }
    }
}
