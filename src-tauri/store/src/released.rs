//! Conversions that `anteroom-server` exports with [`Error`]. Rust allows them only in the crate
//! that defines it.

use anteroom_core::explain::Refusal;
use axum_core::response::{IntoResponse, Response};
use http::StatusCode;
use http::header::{CACHE_CONTROL, CONTENT_TYPE, PRAGMA, X_CONTENT_TYPE_OPTIONS};

use crate::error::{Error, ErrorCode};

/// Anteroom's own code keeps a failure apart from a refusal, and does not use this.
impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        error.report()
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let status = match self.code {
            ErrorCode::Invalid | ErrorCode::BadSetting => StatusCode::BAD_REQUEST,
            ErrorCode::Unauthorized => StatusCode::UNAUTHORIZED,
            ErrorCode::NotFound => StatusCode::NOT_FOUND,
            ErrorCode::Conflict | ErrorCode::PortTaken | ErrorCode::FolderInUse => {
                StatusCode::CONFLICT
            }
            ErrorCode::Keychain | ErrorCode::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            ErrorCode::Storage | ErrorCode::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        };
        let headers = [
            (CONTENT_TYPE, "application/json"),
            (CACHE_CONTROL, "no-store"),
            (PRAGMA, "no-cache"),
            (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ];
        (status, headers, serde_json::json!(self).to_string()).into_response()
    }
}
