//! What every route shares: the request, the ways to answer, and the rules for web pages.

mod bearer;
mod call;
pub mod connection;
pub(crate) mod cors;
pub(crate) mod dpop;
mod page;
pub(crate) mod path;
pub(crate) mod reply;

use anteroom_engine::context::RequestError;
use axum::response::Response;
pub(crate) use bearer::{TokenChallenge, active_token, authenticate_bearer};
pub use call::host_name;
pub(crate) use call::{Call, FORWARDING_HEADERS, is_media_type};
pub(crate) use cors::Origins;
pub(crate) use page::{page, page_with_script, refusal_page};

pub(crate) type Answer = Result<Response, RequestError>;
