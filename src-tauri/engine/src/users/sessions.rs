//! Browsers' sessions, and the names of their cookies.

use std::time::Duration;

use anteroom_store::secret::{FolderId, Secret};
use anteroom_store::tables::{Session, UserRecord};
use anteroom_store::{Result, Store};

pub const SESSION_LIFE: Duration = Duration::from_hours(12);

#[derive(Clone, Copy)]
pub enum CookieKind {
    /// Binds a sign-in to the browser that began it.
    Browser,
    Session,
}

impl CookieKind {
    /// Cookies ignore ports, so each data folder has names of its own.
    pub fn name(self, folder: &FolderId) -> String {
        let purpose = match self {
            Self::Browser => "browser",
            Self::Session => "session",
        };
        format!("anteroom_{purpose}_{}", folder.short())
    }
}

/// An extension of a response that holds a form. With it, a client in this process can post the
/// form without reading the page.
#[derive(Clone)]
pub struct PendingForm {
    pub request: Secret,
    pub browser: Secret,
}

/// An extension of a page that posts these fields to a client, for the same purpose.
#[derive(Clone)]
pub struct PostedFields(pub Vec<(String, String)>);

/// Returns the cookie of the new session.
///
/// `record` is the user as the password was checked against. That takes long enough for the password
/// to change meanwhile, and then there is no session.
pub async fn open_session(
    store: &Store,
    session: &Session,
    record: Option<&UserRecord>,
) -> Result<Option<Secret>> {
    let secret = Secret::generate("");
    let mut tx = store.write_for(&session.user.id).await?;
    let stored = tx.user(&session.user.id).await?.filter(|it| it.user.id == session.user.id);
    let Some(stored) = stored else { return Ok(None) };
    if record.is_some_and(|checked| checked.password != stored.password) {
        return Ok(None);
    }
    tx.add_session(&secret.hash(), session).await?;
    tx.commit().await.map(|()| Some(secret))
}
