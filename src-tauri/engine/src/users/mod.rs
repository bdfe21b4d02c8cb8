//! Users' passwords and their browsers' sessions.

pub mod password;
mod sessions;

pub use sessions::{CookieKind, PendingForm, PostedFields, SESSION_LIFE, open_session};
