//! Access tokens, as JWTs of RFC 9068.

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::jwt::Jwt;
use anteroom_core::policy::Policy;
use anteroom_core::resource::Resource;
use anteroom_core::scope::Scopes;
use anteroom_core::time::{Timestamp, show_span};
use anteroom_store::Result;
use anteroom_store::secret::{Epoch, GrantId, Hash, random_id};
use anteroom_store::tables::{ClientRecord, Grant};
use serde::{Deserialize, Serialize};

use super::refresh::RefreshToken;
use crate::keys::{Keys, is_signed_by};

pub const TYPE: &str = "at+jwt";
/// The `client_id` of a token that an operator minted.
pub const CONSOLE_CLIENT_ID: &str = "anteroom-console";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Claims {
    pub iss: String,
    pub sub: String,
    pub aud: Audience,
    pub client_id: String,
    pub iat: i64,
    pub exp: i64,
    pub jti: String,
    #[serde(default, skip_serializing_if = "Scopes::is_empty")]
    pub scope: Scopes,
    #[serde(flatten)]
    pub basis: Basis,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Audience {
    One(Resource),
    Several(Vec<Resource>),
}

impl Audience {
    pub fn resources(&self) -> &[Resource] {
        match self {
            Self::One(resource) => std::slice::from_ref(resource),
            Self::Several(resources) => resources,
        }
    }
}

/// The stored state that a token depends on: when that ends, the token is revoked.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    GrantId(GrantId),
    /// Client credentials: nothing is stored for such a token.
    ClientEpoch(Epoch),
}

/// Whom a token speaks for.
pub enum TokenSubject<'a> {
    User(&'a Grant),
    Client(&'a ClientRecord),
}

impl Claims {
    pub fn new(
        subject: TokenSubject,
        audience: Vec<Resource>,
        scope: Scopes,
        policy: &Policy,
        now: Timestamp,
    ) -> Self {
        let (sub, client_id, basis) = match subject {
            TokenSubject::User(grant) => (
                &grant.user_id,
                grant.client_id.as_deref().unwrap_or(CONSOLE_CLIENT_ID),
                Basis::GrantId(grant.id.clone()),
            ),
            TokenSubject::Client(ClientRecord { client, epoch, .. }) => {
                (&client.id, &*client.id, Basis::ClientEpoch(epoch.clone()))
            }
        };
        Self {
            iss: policy.issuer.to_string(),
            sub: sub.clone(),
            aud: <[_; 1]>::try_from(audience)
                .map_or_else(Audience::Several, |[only]| Audience::One(only)),
            client_id: client_id.into(),
            iat: now.seconds(),
            exp: (now + policy.settings.access_token_ttl).seconds(),
            jti: random_id(),
            scope,
            basis,
        }
    }

    pub fn sign(&self, keys: &Keys, policy: &Policy) -> Result<String> {
        keys.sign(policy.settings.signing_alg, TYPE, self)
    }

    pub fn expiry(&self) -> Timestamp {
        Timestamp::from_seconds(self.exp)
    }

    pub fn grant_id(&self) -> Option<&GrantId> {
        match &self.basis {
            Basis::GrantId(id) => Some(id),
            Basis::ClientEpoch(_) => None,
        }
    }

    /// What revoking this one token records.
    pub fn identity(&self) -> Hash {
        Hash::of(format!("access token {}", self.jti))
    }

    pub(super) fn read(
        token: &str,
        keys: &Keys,
        now: Timestamp,
        checks: &mut Checks,
    ) -> Result<Self, Refusal> {
        let malformed = |what: &str| {
            Reason::TokenMalformed
                .because(format!("The token is {what}."))
                .sent(what)
                .expected("a JWT of type at+jwt")
        };
        let jwt = Jwt::parse(token).ok_or_else(|| match RefreshToken::parse(token) {
            Some(_) => malformed("a refresh token"),
            None if token.starts_with(['"', '\'']) => malformed("in quotes"),
            None if token.to_ascii_lowercase().starts_with("bearer ") => {
                malformed("preceded by Bearer twice")
            }
            None if ["undefined", "null", "None"].contains(&token) => {
                malformed("a variable that was never filled in")
            }
            None => malformed("not a JWT"),
        })?;
        check_signature(&jwt, keys, now, checks)?;
        if jwt.typ().as_deref() != Some(TYPE) {
            return Err(malformed("an ID token"));
        }
        serde_json::from_value(jwt.claims).map_err(|_| malformed("missing a claim"))
    }

    pub(super) fn check_issuer_and_expiry(
        &self,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        if self.iss != policy.issuer.as_str() {
            let refusal =
                Reason::TokenIssuer.because(format!("The token was issued as {}.", self.iss));
            return Err(refusal.sent(&self.iss).expected(&policy.issuer));
        }
        if self.expiry() <= now {
            return Err(Reason::TokenExpired
                .because(format!("The token expired {} ago.", show_span(now.since(self.expiry()))))
                .sent(self.expiry())
                .expected(format!("after {now}")));
        }

        Ok(())
    }
}

pub fn check_signature(
    jwt: &Jwt,
    keys: &Keys,
    now: Timestamp,
    checks: &mut Checks,
) -> Result<(), Refusal> {
    let kid = jwt.kid().unwrap_or("none");
    let fault = match keys.published(now).find(|key| key.kid == kid) {
        Some(key) if is_signed_by(jwt, &key.jwk) => {
            checks.pass("signature", format!("{} with the key {kid}", key.alg));
            return Ok(());
        }
        Some(_) => "The token's signature is wrong.",
        None => "The token names no key that this server publishes.",
    };
    Err(Reason::TokenSignature
        .because(fault)
        .sent(format!("{} with the key {kid}", jwt.alg()))
        .expected("a signature by a key at /jwks"))
}
