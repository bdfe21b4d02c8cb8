//! Likenesses of well-known providers: where each has its issuer and its endpoints.

use super::paths;

crate::words! {
    TokenProfile {
        Standard = "standard",
        Entra = "entra",
        Auth0 = "auth0",
        Okta = "okta",
        Keycloak = "keycloak",
        Cognito = "cognito",
        WorkOs = "workos",
    }
}

/// The endpoints that a profile or an issuer's path can move.
pub const MOVABLE: [&str; 7] = [
    paths::AUTHORIZE,
    paths::TOKEN,
    paths::JWKS,
    paths::USERINFO,
    paths::INTROSPECT,
    paths::REVOKE,
    paths::REGISTER,
];

impl TokenProfile {
    pub const fn issuer_path(self) -> &'static str {
        match self {
            Self::Standard | Self::WorkOs => "",
            Self::Entra => "/00000000-0000-4000-8000-000000007591/v2.0",
            Self::Auth0 => "/",
            Self::Okta => "/oauth2/default",
            Self::Keycloak => "/realms/anteroom",
            Self::Cognito => "/us-east-1_anteroom",
        }
    }

    /// Where `endpoint`, one of [`MOVABLE`], is under an issuer with this path.
    pub fn path_of(self, endpoint: &str, issuer_path: &str) -> String {
        use paths::{AUTHORIZE, INTROSPECT, JWKS, REGISTER, REVOKE, TOKEN, USERINFO};

        let issuer = issuer_path.trim_end_matches('/');
        let tenant = issuer.trim_end_matches("/v2.0");
        match (self, endpoint) {
            (Self::Entra, JWKS) => format!("{tenant}/discovery/v2.0/keys"),
            (Self::Entra, AUTHORIZE | TOKEN) => format!("{tenant}/oauth2/v2.0{endpoint}"),

            (Self::Auth0 | Self::Cognito, JWKS) => format!("{issuer}/.well-known/jwks.json"),
            (Self::Auth0, TOKEN | REVOKE) => format!("{issuer}/oauth{endpoint}"),
            (Self::Auth0, REGISTER) => format!("{issuer}/oidc/register"),

            (Self::Okta, JWKS) => format!("{issuer}/v1/keys"),
            (Self::Okta, REGISTER) => "/oauth2/v1/clients".into(),
            (Self::Okta, _) => format!("{issuer}/v1{endpoint}"),

            (Self::Keycloak, REGISTER) => format!("{issuer}/clients-registrations/openid-connect"),
            (Self::Keycloak, _) => {
                let name = match endpoint {
                    AUTHORIZE => "/auth",
                    JWKS => "/certs",
                    INTROSPECT => "/token/introspect",
                    same => same,
                };
                format!("{issuer}/protocol/openid-connect{name}")
            }

            // Cognito has these on another host than its issuer, without the pool's id.
            (Self::Cognito, USERINFO) => "/oauth2/userInfo".into(),
            (Self::Cognito, _) => format!("/oauth2{endpoint}"),

            (Self::WorkOs, INTROSPECT) => format!("{issuer}/oauth2/introspection"),
            (Self::WorkOs, _) => format!("{issuer}/oauth2{endpoint}"),

            _ => format!("{issuer}{endpoint}"),
        }
    }
}
