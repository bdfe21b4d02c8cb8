//! Writes an access token as RFC 9068 does, or as the provider in `OAUTH_TOKEN_PROFILE` does.

use std::time::Duration;

use anteroom_core::json::Object;
use anteroom_core::paths;
use anteroom_core::policy::Policy;
use anteroom_core::profile::TokenProfile;
use anteroom_core::resource::Resource;
use anteroom_core::scope::{OPENID, Scopes};
use anteroom_core::time::Timestamp;
use anteroom_store::secret::{GrantId, Hash, random_id};
use anteroom_store::tables::{ClientRecord, User};
use serde_json::{Value, json};

use super::access::CONSOLE_CLIENT_ID;
use super::identity;
use super::written::WrittenToken;

/// Where `aud` is written in a provider's way, this claim has what the token is really for.
pub(super) const REAL_AUDIENCE: &str = "anteroom_aud";

/// Whom a token speaks for.
#[derive(Clone, Copy)]
pub enum TokenSubject<'a> {
    /// The client is absent only from a token that an operator mints.
    User {
        user: &'a User,
        grant_id: &'a GrantId,
        client: Option<&'a ClientRecord>,
    },
    Client(&'a ClientRecord),
    /// Someone who is no user here, for whom a client acts.
    Foreign {
        sub: &'a str,
        client: &'a ClientRecord,
        /// Whether the profile is to name it as it names a user.
        is_person: bool,
    },
    /// It has no client, so its `sub` is its `client_id` too, as a client's own token has it.
    Workload {
        sub: &'a str,
        issuer: &'a str,
    },
}

/// What a new access token is to say.
pub struct NewToken<'a> {
    pub subject: TokenSubject<'a>,
    pub resources: &'a [Resource],
    pub audiences: &'a [Resource],
    pub scope: &'a Scopes,
    pub issued_at: Timestamp,
    pub ttl: Duration,
}

impl NewToken<'_> {
    /// `extra` claims beat the user's, which beat the client's.
    pub fn write(&self, policy: &Policy, extra: Object) -> WrittenToken {
        let (settings, profile) = (&policy.settings, policy.settings.token_profile);
        let (user, client) = match self.subject {
            TokenSubject::User { user, client, .. } => (Some(user), client),
            TokenSubject::Client(client) | TokenSubject::Foreign { client, .. } => {
                (None, Some(client))
            }
            TokenSubject::Workload { .. } => (None, None),
        };
        let client_id = match self.subject {
            TokenSubject::Workload { sub, .. } => sub,
            _ => client.map_or(CONSOLE_CLIENT_ID, |record| &record.client.id),
        };
        let sub = match (self.subject, profile) {
            (TokenSubject::User { user, .. }, _) => user.sub().into(),
            (TokenSubject::Foreign { sub, .. } | TokenSubject::Workload { sub, .. }, _) => {
                sub.into()
            }
            (TokenSubject::Client(_), TokenProfile::Auth0) => format!("{client_id}@clients"),
            (TokenSubject::Client(_), _) => client_id.to_owned(),
        };
        let (client_claim, scope_claim, scope) = match profile {
            TokenProfile::Entra => ("azp", "scp", json!(self.scope)),
            TokenProfile::Okta => ("cid", "scp", json!(self.scope.to_vec())),
            TokenProfile::Auth0 | TokenProfile::Keycloak => ("azp", "scope", json!(self.scope)),
            _ => ("client_id", "scope", json!(self.scope)),
        };
        let (real, aud) = (self.real_audience(), self.audience(policy));
        let members = [
            ("iss", json!(policy.issuer.as_str())),
            ("sub", json!(sub)),
            ("aud", one_or_several(&aud)),
            (client_claim, json!(client_id)),
            ("iat", json!(self.issued_at.seconds())),
            ("exp", json!((self.issued_at + self.ttl).seconds())),
            ("jti", json!(random_id())),
            (scope_claim, if self.scope.is_empty() { Value::Null } else { scope }),
            match self.subject {
                TokenSubject::User { grant_id, .. } => ("grant_id", json!(grant_id)),
                TokenSubject::Client(client) | TokenSubject::Foreign { client, .. } => {
                    ("client_epoch", json!(client.epoch))
                }
                TokenSubject::Workload { issuer, .. } => ("anteroom_workload", json!(issuer)),
            },
            (REAL_AUDIENCE, if aud == real { Value::Null } else { json!(real) }),
        ];
        let members = members.into_iter().chain(self.provider_claims(policy, client_id));
        let mut claims: Object = members
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| (name.into(), value))
            .collect();

        let mut custom = client.map(|record| record.claims.clone()).unwrap_or_default();
        custom.extend(user.map(|user| identity::about(user, self.scope)).unwrap_or_default());
        custom.extend(extra);
        claims.extend(renamed(custom, profile));

        let typ = match profile {
            TokenProfile::Standard => Some("at+jwt"),
            TokenProfile::Entra | TokenProfile::Auth0 | TokenProfile::Keycloak => Some("JWT"),
            TokenProfile::Okta | TokenProfile::Cognito | TokenProfile::WorkOs => None,
        };
        WrittenToken {
            format: settings.access_token_format,
            alg: settings.signing_alg,
            typ: typ.map(str::to_owned),
            claims,
        }
    }

    fn real_audience(&self) -> Vec<String> {
        let more = self.audiences.iter().filter(|audience| !self.resources.contains(audience));
        self.resources.iter().chain(more).map(Resource::to_string).collect()
    }

    fn audience(&self, policy: &Policy) -> Vec<String> {
        let named = if self.audiences.is_empty() { self.resources } else { self.audiences };
        let mut named: Vec<_> = named.iter().map(Resource::to_string).collect();
        match policy.settings.token_profile {
            TokenProfile::Entra if self.audiences.is_empty() => {
                self.resources.iter().map(|resource| guid(&resource.key())).collect()
            }
            TokenProfile::Entra | TokenProfile::Okta => named,
            TokenProfile::Auth0 => {
                named.extend(self.scope.has(OPENID).then(|| policy.endpoint(paths::USERINFO)));
                named
            }
            // Cognito writes `aud` only for a request that binds the token to a resource.
            TokenProfile::Cognito
                if self.real_audience() == [policy.default_resource().as_str()] =>
            {
                Vec::new()
            }
            _ => self.real_audience(),
        }
    }

    /// The claims that the provider adds by itself. A custom claim of the same name replaces one.
    fn provider_claims(&self, policy: &Policy, client_id: &str) -> Vec<(&'static str, Value)> {
        let (user_id, session) = match self.subject {
            TokenSubject::User { user, grant_id, .. } => (Some(user.id.as_str()), Some(grant_id)),
            TokenSubject::Foreign { sub, is_person, .. } => (is_person.then_some(sub), None),
            TokenSubject::Client(_) | TokenSubject::Workload { .. } => (None, None),
        };
        match policy.settings.token_profile {
            TokenProfile::Standard | TokenProfile::Auth0 => Vec::new(),
            TokenProfile::Entra => vec![
                ("tid", json!(policy.issuer.path().split('/').nth(1))),
                ("oid", json!(guid(user_id.unwrap_or(client_id)))),
                ("ver", json!("2.0")),
            ],
            TokenProfile::Okta => vec![("uid", json!(user_id)), ("ver", json!(1))],
            TokenProfile::Keycloak => vec![("typ", json!("Bearer"))],
            TokenProfile::Cognito => {
                vec![("username", json!(user_id)), ("token_use", json!("access"))]
            }
            TokenProfile::WorkOs => vec![("sid", json!(session))],
        }
    }
}

/// Gives `roles`, `groups` and `tenant` the provider's names. A claim that has such a name already
/// is kept.
pub(super) fn renamed(mut claims: Object, profile: TokenProfile) -> Object {
    let renames: &[_] = match profile {
        TokenProfile::Standard | TokenProfile::Okta => &[],
        TokenProfile::Entra => &[("tenant", "tid")],
        TokenProfile::Auth0 => &[("roles", "permissions"), ("tenant", "org_id")],
        TokenProfile::Keycloak => &[("roles", "realm_access")],
        TokenProfile::Cognito => &[("groups", "cognito:groups")],
        TokenProfile::WorkOs => &[("tenant", "org_id")],
    };
    for &(ours, theirs) in renames {
        if !claims.contains_key(theirs)
            && let Some(value) = claims.shift_remove(ours)
        {
            let value = if theirs == "realm_access" { json!({ "roles": value }) } else { value };
            claims.insert(theirs.into(), value);
        }
    }
    claims
}

fn one_or_several(audience: &[String]) -> Value {
    match audience {
        [] => Value::Null,
        [only] => json!(only),
        several => json!(several),
    }
}

/// A GUID that is always the same for one name.
fn guid(name: &str) -> String {
    let hex = Hash::hex_of(name);
    format!("{}-{}-4{}-8{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..32])
}
