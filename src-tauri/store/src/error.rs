//! Failures, and an operator's mistakes. A client's mistake is a `Refusal` instead.

use std::fmt::Display;

use anteroom_core::explain::{Checks, Reason, Refusal, Verdict};
use anteroom_core::settings::BadSetting;
use anteroom_core::text;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

anteroom_core::words! {
    ErrorCode {
        /// The input breaks a rule.
        Invalid = "invalid",
        NotFound = "not_found",
        /// The input is fine, but not in this state or for this kind of thing.
        Conflict = "conflict",
        BadSetting = "bad_setting",
        PortTaken = "port_taken",
        FolderInUse = "folder_in_use",
        Keychain = "keychain",
        Storage = "storage",
        /// The admin token is missing or wrong.
        Unauthorized = "unauthorized",
        /// The server is not running, or it or its database cannot be reached.
        Unavailable = "unavailable",
        Internal = "internal",
    }
}

/// Callers match on `code`; `message` names the cause and the way out.
#[derive(Debug, Clone, thiserror::Error, Serialize, Deserialize, JsonSchema, TS)]
#[error("{message}")]
#[schemars(rename = "AdminError")]
#[ts(rename = "AdminError")]
pub struct Error {
    pub code: ErrorCode,
    pub message: String,
    /// Every check that the input went through, with the JSON path of each fault.
    pub checks: Checks,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl ErrorCode {
    pub fn with(self, message: impl Display) -> Error {
        Error { code: self, message: message.to_string(), checks: Checks::default() }
    }
}

impl Error {
    pub fn judged(checks: Checks) -> Self {
        let faults = checks.with(Verdict::Failed).map(|f| format!("{} {}", f.description, f.fix));
        Self { code: ErrorCode::Invalid, message: text::join(faults, "\n"), checks }
    }

    pub fn internal(cause: impl Display) -> Self {
        ErrorCode::Internal.with(format!("Anteroom failed unexpectedly: {cause}."))
    }

    /// What may pass by itself is `Unavailable`, so that a client is told to come back.
    pub(crate) fn of_postgres(cause: sqlx::Error) -> Self {
        use sqlx::Error::*;
        // https://www.postgresql.org/docs/current/errcodes-appendix.html
        const PASSING: [&str; 7] = ["08", "25006", "25P03", "40", "53", "55P03", "57"];
        let (is_passing, cause) = match &cause {
            Database(refusal) => {
                let code = refusal.code().unwrap_or_default();
                (PASSING.iter().any(|class| code.starts_with(class)), refusal.message().to_owned())
            }
            PoolTimedOut => (true, "it did not answer in time".into()),
            Io(cause) => (true, cause.to_string()),
            other => (matches!(other, Tls(_) | PoolClosed | Protocol(_)), other.to_string()),
        };
        if is_passing {
            ErrorCode::Unavailable
                .with(format!("The PostgreSQL database cannot be reached: {cause}."))
        } else {
            ErrorCode::Storage.with(format!("The PostgreSQL database failed: {cause}."))
        }
    }

    /// Logs the cause, and gives what a client may know: only that the server failed.
    pub fn report(&self) -> Refusal {
        tracing::error!("{self}");
        if self.code == ErrorCode::Unavailable {
            return Reason::ServerUnavailable.because("The server cannot reach its database.");
        }
        Reason::ServerFailure.because(format!("The server failed ({}).", self.code))
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let mut checks = Checks::default();
        checks.fail(refusal);
        Self::judged(checks)
    }
}

impl From<BadSetting> for Error {
    fn from(bad: BadSetting) -> Self {
        ErrorCode::BadSetting.with(bad)
    }
}
