//! Claims about the user: ID tokens and userinfo (OpenID Connect Core §2, §5.4).

use anteroom_core::scope::Scopes;
use anteroom_core::settings::SigningAlg;
use anteroom_store::Result;
use anteroom_store::tables::{Grant, User};
use serde::Serialize;

use super::access::Claims;
use crate::keys::Keys;

/// Every OpenID client can verify this, and assumes it unless it registered another.
pub const ALG: SigningAlg = SigningAlg::Rs256;

pub const CLAIMS: [&str; 11] = [
    "sub",
    "iss",
    "aud",
    "exp",
    "iat",
    "auth_time",
    "nonce",
    "name",
    "preferred_username",
    "email",
    "email_verified",
];

/// As much about a user as the scopes allow.
#[derive(Serialize)]
pub struct UserClaims<'a> {
    sub: &'a str,
    #[serde(flatten)]
    profile: Option<Profile<'a>>,
    #[serde(flatten)]
    email: Option<Email<'a>>,
}

#[derive(Serialize)]
struct Profile<'a> {
    name: &'a str,
    preferred_username: &'a str,
}

#[derive(Serialize)]
struct Email<'a> {
    email: &'a str,
    email_verified: bool,
}

impl<'a> UserClaims<'a> {
    pub fn new(User { id, name, email, .. }: &'a User, scopes: &Scopes) -> Self {
        Self {
            sub: id,
            profile: scopes.has("profile").then_some(Profile { name, preferred_username: id }),
            email: scopes.has("email").then_some(Email { email, email_verified: true }),
        }
    }
}

#[derive(Serialize)]
struct IdToken<'a> {
    #[serde(flatten)]
    user: UserClaims<'a>,
    iss: &'a str,
    aud: &'a str,
    iat: i64,
    exp: i64,
    auth_time: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    nonce: Option<&'a str>,
}

/// The ID token that goes with an access token.
pub fn id_token(
    keys: &Keys,
    access: &Claims,
    grant: &Grant,
    user: &User,
    nonce: Option<&str>,
) -> Result<String> {
    let claims = IdToken {
        user: UserClaims::new(user, &access.scope),
        iss: &access.iss,
        aud: &access.client_id,
        iat: access.iat,
        exp: access.exp,
        auth_time: grant.signed_in_at.seconds(),
        nonce,
    };
    keys.sign(ALG, "JWT", &claims)
}
