use anteroom_core::cimd::response::RETRY;
use anteroom_core::explain::Refusal;
use anteroom_store::{Error, ErrorCode};

/// Why a request did not succeed. An outage must never be reported as a verdict on a client or a
/// token, so the two are kept apart until the answer is written.
#[derive(Debug, Clone)]
pub enum RequestError {
    /// The request breaks a rule.
    Refused(Refusal),
    /// The server could not find out.
    Failed(Error),
}

impl RequestError {
    /// The refusal, for a caller that goes on after one. A failure is passed on.
    pub fn refusal(self) -> Result<Refusal, Error> {
        match self {
            Self::Refused(refusal) => Ok(refusal),
            Self::Failed(error) => Err(error),
        }
    }

    pub(crate) fn map_refusal(self, change: impl FnOnce(Refusal) -> Refusal) -> Self {
        match self {
            Self::Refused(refusal) => Self::Refused(change(refusal)),
            failed => failed,
        }
    }

    /// What the client is told. The cause of a failure goes to the log.
    pub fn report(self) -> Refusal {
        match self {
            Self::Refused(refusal) => refusal,
            Self::Failed(error) if error.code == ErrorCode::Unavailable => {
                error.report().retry_after(RETRY)
            }
            Self::Failed(error) => error.report(),
        }
    }
}

impl From<Refusal> for RequestError {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl From<Error> for RequestError {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<RequestError> for Error {
    fn from(error: RequestError) -> Self {
        match error {
            RequestError::Refused(refusal) => refusal.into(),
            RequestError::Failed(error) => error,
        }
    }
}
