//! The values that settings and requests are made of. None of them knows of policy or refusals.

pub mod address;
pub mod catalogue;
pub mod claims;
pub mod fault;
pub mod hosts;
pub mod issuer;
pub mod jwt;
pub mod limits;
pub mod origin;
pub mod paths;
pub mod profile;
pub mod proxy;
mod resource;
mod scopes;
pub mod shell;
pub mod time;
pub mod trust;

pub use catalogue::{Catalogue, OFFLINE_ACCESS, Tier};
pub use hosts::HostList;
pub use issuer::{Issuer, IssuerPath};
pub use origin::Origin;
pub use profile::TokenProfile;
pub use proxy::Proxy;
pub use resource::Resource;
pub use scopes::Scopes;

crate::words! {
    GrantType {
        AuthorizationCode = "authorization_code",
        RefreshToken = "refresh_token",
        ClientCredentials = "client_credentials",
        DeviceCode = "urn:ietf:params:oauth:grant-type:device_code",
        TokenExchange = "urn:ietf:params:oauth:grant-type:token-exchange",
        JwtBearer = "urn:ietf:params:oauth:grant-type:jwt-bearer",
    }
}

impl GrantType {
    /// Its name on the command line.
    pub fn short_name(self) -> &'static str {
        self.as_str().rsplit(':').next().unwrap_or_default()
    }

    /// Whether only a confidential user-defined client may have it.
    pub fn is_restricted(self) -> bool {
        matches!(self, Self::ClientCredentials | Self::TokenExchange)
    }
}
