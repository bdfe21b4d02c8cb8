//! Claims about the user: ID tokens and userinfo (OpenID Connect Core §2, §5.4).

use anteroom_core::scope::Scopes;
use anteroom_core::settings::SigningAlg;
use serde_json::{Value, json};

use super::access::Claims;
use crate::Result;
use crate::keys::Keys;
use crate::store::Grant;
use crate::types::User;

/// Every OpenID client can verify this, and assumes it unless it registered another.
pub(crate) const ALG: SigningAlg = SigningAlg::Rs256;

pub(crate) const CLAIMS: [&str; 11] = [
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

pub(crate) fn user_claims(user: &User, scopes: &Scopes) -> Value {
    let mut claims = json!({ "sub": user.id });
    if scopes.has("profile") {
        (claims["name"], claims["preferred_username"]) = (json!(user.name), json!(user.id));
    }
    if scopes.has("email") {
        (claims["email"], claims["email_verified"]) = (json!(user.email), json!(true));
    }
    claims
}

/// The ID token that goes with an access token.
pub(crate) fn id_token(
    keys: &Keys,
    access: &Claims,
    grant: &Grant,
    user: &User,
    nonce: Option<&str>,
) -> Result<String> {
    let mut claims = user_claims(user, &access.scope);
    claims["iss"] = json!(access.iss);
    claims["aud"] = json!(access.client_id);
    claims["iat"] = json!(access.iat);
    claims["exp"] = json!(access.exp);
    claims["auth_time"] = json!(grant.signed_in_at.seconds());
    if let Some(nonce) = nonce {
        claims["nonce"] = json!(nonce);
    }
    keys.sign(ALG, "JWT", &claims)
}
