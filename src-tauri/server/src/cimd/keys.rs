//! A client's public keys, from its metadata or its `jwks_uri`.

use std::time::Duration;

use anteroom_core::cimd::response::RETRY;
use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::json;
use anteroom_core::jwt::Jwt;
use anteroom_core::limits::KEY_SET_BYTES;
use serde_json::Value;
use url::Url;

use super::fetcher::Fetched;
use super::{Context, Lane};
use crate::keys::{can_verify, is_signed_by};

/// A bad signature may mean a rotated key, but must not make us fetch at a stranger's pace.
const EARLY_REFETCH_PAUSE: Duration = Duration::from_secs(30);
const KEYS_TRIED: usize = 20;
const KEY_SET_TYPES: &str = "application/jwk-set+json, application/json";

impl Context {
    /// Whether any assertion by this client could be verified now.
    pub async fn check_keys(&self, client: &Client) -> Result<(), Refusal> {
        let (path, jwks) =
            match (&client.metadata.jwks, client.metadata.jwks_uri.as_deref().map(Url::parse)) {
                (Some(jwks), _) => ("$.jwks", Ok(jwks.clone())),
                (None, Some(Ok(url))) => {
                    let fetched = self.fetch(&url, KEY_SET_TYPES, KEY_SET_BYTES, Lane::Known).await;
                    ("$.jwks_uri", fetched.and_then(|fetched| key_set(url.as_str(), &fetched)))
                }
                _ => return Ok(()),
            };
        let has_key =
            |jwks: Value| jwks["keys"].as_array().is_some_and(|keys| keys.iter().any(can_verify));
        match jwks.map(has_key) {
            Ok(true) => Ok(()),
            Ok(false) => Err(Reason::MetadataKeys
                .because("None of the keys can verify a signature.")
                .at(path)),
            Err(refusal) => Err(refusal.at(path)),
        }
    }

    pub async fn check_signature(
        &self,
        client: &Client,
        jwt: &Jwt,
        lane: Lane,
    ) -> Result<(), Refusal> {
        let uri = match (&client.metadata.jwks, &client.metadata.jwks_uri) {
            (Some(jwks), _) => return check_against(jwks, jwt),
            (None, Some(uri)) => uri,
            (None, None) => {
                return Err(Reason::AssertionSignature.because("The client publishes no keys."));
            }
        };
        let url =
            Url::parse(uri).map_err(|_| Reason::FetchScheme.because("jwks_uri is not a URL."))?;
        let (resolver, now) = (&self.app.resolver, self.app.clock.now());

        if let Some(cached) =
            resolver.key_sets.fresh(uri, now).filter(|cached| self.may_reuse(&url, cached))
        {
            let outcome = check_against(&key_set(uri, &cached)?, jwt)
                .map_err(|refusal| cached.guard(refusal));
            let just_refetched =
                resolver.early_refetches.get(uri).is_some_and(|at| now < at + EARLY_REFETCH_PAUSE);
            if outcome.is_ok() || just_refetched {
                return outcome;
            }
            resolver.early_refetches.insert(uri.clone(), now);
        }

        let context = self.clone();
        let fetch = async move { context.fetch(&url, KEY_SET_TYPES, KEY_SET_BYTES, lane).await };
        let fetched = resolver.key_sets.share(uri, self.exposed, fetch).await;
        let (jwks, fetched) =
            fetched.and_then(|it| Ok((key_set(uri, &it)?, it))).map_err(|refusal| {
                // The failure may be a passing one, and to a stranger all at private hosts look alike.
                if self.exposed && refusal.private { refusal.retry_after(RETRY) } else { refusal }
            })?;
        resolver.key_sets.keep(uri, &fetched);
        check_against(&jwks, jwt).map_err(|refusal| fetched.guard(refusal))
    }
}

fn key_set(uri: &str, fetched: &Fetched) -> Result<Value, Refusal> {
    let read = || {
        fetched.check_json(uri, KEY_SET_BYTES)?;
        let jwks = Value::from(json::object(&fetched.body, &mut Checks::default())?);
        match jwks["keys"].is_array() {
            true => Ok(jwks),
            false => Err(Reason::MetadataKeys
                .because(format!("{uri} is not a key set: it has no array named keys."))),
        }
    };
    read().map_err(|refusal| fetched.guard(refusal.error(OAuthError::InvalidClient)))
}

fn check_against(jwks: &Value, jwt: &Jwt) -> Result<(), Refusal> {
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
