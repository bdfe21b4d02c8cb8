//! Why a request was accepted or refused. The values that decide are the values that are shown.

mod checks;
pub(crate) mod parse;
mod reason;
mod refusal;
mod remedy;
pub mod trust;

pub use checks::{Check, Checks, Verdict};
pub use reason::{OAuthError, Reason};
pub use refusal::{Explanation, Refusal};
pub use remedy::{Remedy, Step};
