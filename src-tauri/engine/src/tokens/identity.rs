//! Claims about the user: ID tokens and userinfo (OpenID Connect Core §2, §5.4).

use anteroom_core::json::Object;
use anteroom_core::policy::Policy;
use anteroom_core::scope::Scopes;
use anteroom_core::settings::SigningAlg;
use anteroom_core::time::Timestamp;
use anteroom_store::Result;
use anteroom_store::tables::User;
use serde::Serialize;

use super::access::Claims;
use super::profile::renamed;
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

/// The standard claims that the scopes allow, and then the user's own.
pub(super) fn about(user: &User, scopes: &Scopes) -> Object {
    let mut claims = Object::new();
    if scopes.has("profile") {
        claims.insert("name".into(), user.name.as_str().into());
        claims.insert("preferred_username".into(), user.id.as_str().into());
    }
    if scopes.has("email") {
        claims.insert("email".into(), user.email.as_str().into());
        claims.insert("email_verified".into(), true.into());
    }
    claims.extend(user.claims.clone());
    claims
}

#[derive(Serialize)]
pub struct UserClaims<'a> {
    sub: &'a str,
    #[serde(flatten)]
    about: Object,
}

impl<'a> UserClaims<'a> {
    pub fn new(user: &'a User, scopes: &Scopes, policy: &Policy) -> Self {
        Self { sub: user.sub(), about: renamed(about(user, scopes), policy.settings.token_profile) }
    }
}

#[derive(Serialize)]
pub(super) struct IdToken<'a> {
    #[serde(flatten)]
    pub user: UserClaims<'a>,
    pub iss: &'a str,
    pub aud: &'a str,
    pub iat: i64,
    pub exp: i64,
    pub auth_time: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nonce: Option<&'a str>,
}

impl<'a> IdToken<'a> {
    pub fn sign(&self, keys: &Keys) -> Result<String> {
        keys.sign(ALG, Some("JWT"), self)
    }

    /// The barest ID token that could have come with an access token.
    pub fn beside(access: &'a Claims, now: Timestamp) -> Self {
        let user = UserClaims { sub: &access.sub, about: Object::new() };
        let (iss, aud, iat) = (&access.iss, &access.client_id, now.seconds());
        Self { user, iss, aud, iat, exp: access.exp, auth_time: iat, nonce: None }
    }
}
