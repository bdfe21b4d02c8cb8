//! The Identity Assertion JWT Authorization Grant, which this server issues as an identity provider.

use std::time::Duration;

use anteroom_core::json::Object;
use anteroom_core::request::exchange::TokenType;
use anteroom_core::request::grant_assertion::ID_JAG_TYP;
use anteroom_core::resource::Resource;
use anteroom_core::scope::Scopes;
use anteroom_store::Result;
use anteroom_store::secret::random_id;
use anteroom_store::tables::User;
use serde_json::{Value, json};

use super::dpop::confirmation;
use super::issue::TokenResponse;
use super::{Tokens, identity};
use crate::context::Context;

const LIFE: Duration = Duration::from_mins(5);

pub struct IdJag<'a> {
    pub user: &'a User,
    pub client_id: &'a str,
    /// The issuer of the authorization server that is to redeem it.
    pub audience: String,
    pub resources: Vec<Resource>,
    pub scope: Scopes,
    pub dpop_jkt: Option<&'a str>,
}

impl Tokens {
    /// ID-JAG §3.1 and §4.3.4.
    pub async fn respond_with_id_jag(
        &self,
        context: &Context,
        grant: IdJag<'_>,
    ) -> Result<TokenResponse> {
        let resource = match &grant.resources[..] {
            [] => Value::Null,
            [only] => json!(only),
            several => json!(several),
        };
        let members = [
            ("iss", json!(context.policy.issuer.as_str())),
            ("sub", json!(grant.user.sub())),
            ("aud", json!(grant.audience)),
            ("client_id", json!(grant.client_id)),
            ("jti", json!(random_id())),
            ("iat", json!(context.now.seconds())),
            ("exp", json!((context.now + LIFE).seconds())),
            ("resource", resource),
            ("scope", json!(Some(&grant.scope).filter(|scope| !scope.is_empty()))),
        ];
        let members = members.into_iter().filter(|(_, value)| !value.is_null());
        let mut claims: Object = members.map(|(name, value)| (name.into(), value)).collect();
        claims.extend(confirmation(grant.dpop_jkt));

        let jwt = self.keyring.keys().await?.sign(identity::ALG, Some(ID_JAG_TYP), &claims)?;
        Ok(TokenResponse::new(jwt, "N_A", LIFE.as_secs(), grant.scope).of_type(TokenType::IdJag))
    }
}
