//! A client's public keys, from its metadata or its `jwks_uri`.

use std::sync::Arc;
use std::time::Duration;

use anteroom_core::cimd::response::RETRY;
use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::json;
use anteroom_core::jwt::Jwt;
use anteroom_core::limits::KEY_SET_BYTES;
use serde_json::Value;
use url::Url;

use super::Resolver;
use super::fetcher::{Fetched, may_reuse};
use super::lanes::Lane;
use crate::context::{Context, RequestError};
use crate::keys::{check_usable, is_signed_by};

/// A bad signature may mean a rotated key, but must not make us fetch at a stranger's pace.
const EARLY_REFETCH_PAUSE: Duration = Duration::from_secs(30);
const KEYS_TRIED: usize = 20;
const KEY_SET_TYPES: &str = "application/jwk-set+json, application/json";

impl Resolver {
    /// Whether any assertion by this client could be verified now.
    pub async fn check_keys(&self, context: &Context, client: &Client) -> Result<(), RequestError> {
        let (path, jwks) =
            match (&client.metadata.jwks, client.metadata.jwks_uri.as_deref().map(Url::parse)) {
                (Some(jwks), _) => ("$.jwks", Ok(jwks.clone())),
                (None, Some(Ok(url))) => {
                    let fetched =
                        self.fetch(context, &url, KEY_SET_TYPES, KEY_SET_BYTES, Lane::Known).await;
                    ("$.jwks_uri", fetched.and_then(|fetched| Ok(key_set(url.as_str(), &fetched)?)))
                }
                _ => return Ok(()),
            };
        let jwks = jwks.map_err(|error| error.map_refusal(|refusal| refusal.at(path)))?;
        Ok(check_usable(&jwks).map_err(|why| Reason::MetadataKeys.because(why).at(path))?)
    }

    pub async fn check_signature(
        self: &Arc<Self>,
        context: &Context,
        client: &Client,
        jwt: &Jwt,
        lane: Lane,
    ) -> Result<(), RequestError> {
        let uri = match (&client.metadata.jwks, &client.metadata.jwks_uri) {
            (Some(jwks), _) => return Ok(check_against(jwks, jwt)?),
            (None, Some(uri)) => uri,
            (None, None) => {
                return Err(Reason::AssertionSignature
                    .because("The client publishes no keys.")
                    .into());
            }
        };
        self.check_against_uri(context, uri, jwt, lane).await
    }

    pub(super) async fn check_against_uri(
        self: &Arc<Self>,
        context: &Context,
        uri: &str,
        jwt: &Jwt,
        lane: Lane,
    ) -> Result<(), RequestError> {
        let url =
            Url::parse(uri).map_err(|_| Reason::FetchScheme.because("jwks_uri is not a URL."))?;
        let now = self.clock.now();

        if let Some(cached) =
            self.key_sets.fresh(uri, now).filter(|cached| may_reuse(context, &url, cached))
        {
            let outcome = check_against(&key_set(uri, &cached)?, jwt)
                .map_err(|refusal| cached.guard(refusal));
            let just_refetched =
                self.early_refetches.get(uri).is_some_and(|at| now < at + EARLY_REFETCH_PAUSE);
            if outcome.is_ok() || just_refetched {
                return Ok(outcome?);
            }
            self.early_refetches.insert(uri.into(), now);
        }

        let (resolver, caller) = (self.clone(), context.clone());
        let fetch =
            async move { resolver.fetch(&caller, &url, KEY_SET_TYPES, KEY_SET_BYTES, lane).await };
        let fetched = self.key_sets.share(uri, context.exposed, fetch).await;
        // A stranger must not tell failures at private hosts apart, so each one invites a retry.
        let invite_retry = |refusal: Refusal| {
            if context.exposed && refusal.private { refusal.retry_after(RETRY) } else { refusal }
        };
        let fetched = fetched.map_err(|error| error.map_refusal(invite_retry))?;
        let jwks = key_set(uri, &fetched).map_err(invite_retry)?;
        self.key_sets.keep(uri, &fetched);
        Ok(check_against(&jwks, jwt).map_err(|refusal| fetched.guard(refusal))?)
    }
}

fn key_set(uri: &str, fetched: &Fetched) -> Result<Value, Refusal> {
    let read = || {
        fetched.check_json(uri, KEY_SET_BYTES)?;
        let jwks = Value::from(json::object(&fetched.body, &mut Checks::default())?);
        if jwks["keys"].is_array() {
            Ok(jwks)
        } else {
            Err(Reason::MetadataKeys
                .because(format!("{uri} is not a key set: it has no array named keys.")))
        }
    };
    read().map_err(|refusal| fetched.guard(refusal.error(OAuthError::InvalidClient)))
}

pub(super) fn check_against(jwks: &Value, jwt: &Jwt) -> Result<(), Refusal> {
    let keys = jwks["keys"].as_array().map_or(&[][..], Vec::as_slice);
    let may_be_meant =
        |key: &&Value| Option::zip(jwt.kid(), key["kid"].as_str()).is_none_or(|(a, b)| a == b);
    if keys.iter().filter(may_be_meant).take(KEYS_TRIED).any(|key| is_signed_by(jwt, key)) {
        return Ok(());
    }
    let published: Vec<_> =
        keys.iter().map(|key| key["kid"].as_str().unwrap_or("a key without kid")).collect();
    Err(Reason::AssertionSignature
        .because("None of the client's keys signed the assertion.")
        .sent(format!("{} with the key {}", jwt.alg(), jwt.kid().unwrap_or("unnamed")))
        .expected(format!("a signature by one of: {}", published.join(", "))))
}
