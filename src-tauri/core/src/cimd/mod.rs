//! Client ID Metadata Documents (draft-ietf-oauth-client-id-metadata-document, "CIMD" in reasons).

pub(crate) mod address;
pub mod diff;
pub mod document;
mod id;
pub mod lifetime;
pub mod outlook;
pub mod pin;
pub mod response;
pub mod target;

pub use id::ClientIdUrl;
