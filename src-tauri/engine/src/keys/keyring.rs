//! The keys that sign tokens and derive refresh tokens, held in memory once they are read.

use std::sync::Arc;

use anteroom_core::settings::SigningAlg;
use anteroom_core::time::Timestamp;
use anteroom_store::db::Topic;
use anteroom_store::secret::VaultEntry;
use anteroom_store::tables::{Actor, AuditAction, Author, KeyRecord, SigningKey};
use anteroom_store::vault::Vault;
use anteroom_store::{Error, Result, Store};
use aws_lc_rs::hmac;
use jsonwebtoken::jwk::{Jwk, ThumbprintHash};
use parking_lot::{Mutex, RwLock};
use serde::Serialize;
use serde_json::{Value, json};

use super::private_key::{NewKey, PrivateKey};
use crate::context::{Clock, Policies};

pub struct Keys {
    signers: Vec<(SigningKey, PrivateKey)>,
    all: Vec<SigningKey>,
    pub refresh: hmac::Key,
}

impl Keys {
    pub fn published(&self, now: Timestamp) -> impl Iterator<Item = &SigningKey> {
        self.all.iter().filter(move |key| key.published_until.is_none_or(|until| now < until))
    }

    pub fn sign(
        &self,
        alg: SigningAlg,
        typ: Option<&str>,
        claims: &impl Serialize,
    ) -> Result<String> {
        let (key, private) = self.signer(alg)?;
        private.sign_jwt(&jwt_header(alg.as_str(), typ, &key.kid), claims)
    }

    pub(crate) fn signer(&self, alg: SigningAlg) -> Result<&(SigningKey, PrivateKey)> {
        let signer = self.signers.iter().find(|(key, _)| key.alg == alg);
        signer.ok_or_else(|| Error::internal(format!("there is no {alg} key")))
    }
}

pub(crate) fn jwt_header(alg: &str, typ: Option<&str>, kid: &str) -> Value {
    let members = [("alg", Some(alg)), ("typ", typ), ("kid", Some(kid))];
    members.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

pub struct Keyring {
    store: Arc<Store>,
    vault: Arc<Vault>,
    policies: Arc<Policies>,
    clock: Clock,
    loaded: RwLock<Option<Arc<Keys>>>,
    /// Of those who ask for the keys at once, only one may make them.
    loading: tokio::sync::Mutex<()>,
    /// Making an RSA key is the slowest part of a first start, so it begins before all else.
    first_rsa_key: Mutex<Option<NewKey>>,
}

impl Keyring {
    pub(crate) fn new(
        store: Arc<Store>,
        vault: Arc<Vault>,
        policies: Arc<Policies>,
        clock: Clock,
        first_rsa_key: Option<NewKey>,
    ) -> Self {
        Self {
            store,
            vault,
            policies,
            clock,
            loaded: RwLock::default(),
            loading: Default::default(),
            first_rsa_key: first_rsa_key.into(),
        }
    }

    /// A server reads the keys before it answers, so no request waits on the keychain. Only a new
    /// registry's are made meanwhile. The CLI reads them only for a command that needs them.
    pub async fn keys(&self) -> Result<Arc<Keys>> {
        let loaded = || self.loaded.read().clone();
        if let Some(keys) = loaded() {
            return Ok(keys);
        }
        let _loading = self.loading.lock().await;
        match loaded() {
            Some(keys) => Ok(keys),
            None => Box::pin(self.load()).await,
        }
    }

    pub async fn rotate(&self, author: Author) -> Result<()> {
        // A vault that has lost this key is not the folder's own, and must not be given new ones.
        self.vault.get(&VaultEntry::refresh_key()).await?;
        self.replace(author).await?;
        self.load().await?;
        self.store.announce(Topic::Keys);
        Ok(())
    }

    /// Keys are made only for a database that names none. One that is named and cannot be read is
    /// an error: replacing it would silently end every token.
    async fn load(&self) -> Result<Arc<Keys>> {
        self.vault.get(&VaultEntry::refresh_key()).await?;
        let stored = self.store.read().await?.signing_keys().await?;
        if stored.is_empty() {
            self.replace(self.clock.author(Actor::Server("setup"))).await?;
        }
        let mut tx = self.store.write().await?;
        tx.note_token_ttl(self.policies.current().settings.access_token_ttl).await?;
        tx.commit().await?;
        self.read().await
    }

    /// Another node may have replaced the keys.
    pub(crate) async fn reload(&self) -> Result<()> {
        // If they are replaced again just now, the secrets of those that were listed are gone.
        let is_loaded = self.loaded.read().is_some();
        if is_loaded && self.read().await.is_err() {
            self.read().await?;
        }
        Ok(())
    }

    async fn read(&self) -> Result<Arc<Keys>> {
        let refresh = self.vault.get(&VaultEntry::refresh_key()).await?;
        let records = self.store.read().await?.signing_keys().await?;
        let mut signers = Vec::new();
        for record in records.iter().filter(|record| record.key.published_until.is_none()) {
            let secret = self.vault.get(&record.secret_entry).await?;
            signers.push((record.key.clone(), PrivateKey::parse(record.key.alg, &secret)?));
        }
        let keys = Arc::new(Keys {
            signers,
            all: records.into_iter().map(|record| record.key).collect(),
            refresh: hmac::Key::new(hmac::HMAC_SHA256, refresh.expose().as_bytes()),
        });
        *self.loaded.write() = Some(keys.clone());
        Ok(keys)
    }

    /// Stores a new key for each algorithm, and retires the ones before.
    async fn replace(&self, author: Author) -> Result<()> {
        let mut records = Vec::new();
        for &alg in SigningAlg::ALL {
            let begun = self.first_rsa_key.lock().take_if(|_| alg == SigningAlg::Rs256);
            let NewKey(making) = begun.unwrap_or_else(|| NewKey::begin(alg));
            let secret = making.await.map_err(Error::internal)??;
            let mut jwk = PrivateKey::parse(alg, &secret)?.public_jwk();
            let parsed: Jwk = serde_json::from_value(jwk.clone()).map_err(Error::internal)?;
            let kid = parsed.thumbprint(ThumbprintHash::SHA256).map_err(Error::internal)?;
            jwk["kid"] = json!(kid);
            jwk["alg"] = json!(alg);
            jwk["use"] = json!("sig");
            let key = SigningKey { kid, alg, created_at: author.at, published_until: None, jwk };
            let secret_entry = self.vault.stage(&format!("signing-key/{alg}"), &secret).await?;
            records.push(KeyRecord { key, secret_entry });
        }

        let signing = |records: &[KeyRecord]| -> Value {
            let signing = records.iter().filter(|record| record.key.published_until.is_none());
            signing.map(|record| (record.key.alg.as_str(), record.key.kid.as_str())).collect()
        };
        let mut tx = self.store.write().await?;
        let old = tx.signing_keys().await?;
        tx.replace_signing_keys(&records, self.clock.now()).await?;
        let action = if old.is_empty() { AuditAction::KeyCreate } else { AuditAction::KeyRotate };
        tx.audit(author, action, "signing keys", signing(&old), signing(&records)).await?;
        tx.commit().await
    }
}
