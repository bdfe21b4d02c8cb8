//! What OAuth requests carry, and the checks that need nothing but the request and its client.

pub mod assertion;
pub mod authorization;
pub mod credentials;
pub mod dpop;
pub mod exchange;
pub mod grant_assertion;
mod params;
pub mod pkce;
pub(crate) mod redirect_uri;
pub(crate) mod resource;
pub mod user_code;

pub use params::Params;
