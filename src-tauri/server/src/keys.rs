//! The keys that sign tokens and derive refresh tokens, held in memory once they are read.

use std::sync::Arc;

use anteroom_core::jwt::Jwt;
use anteroom_core::settings::SigningAlg;
use anteroom_core::time::Timestamp;
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED_SIGNING as P256, EcdsaKeyPair, KeyPair, RSA_PKCS1_SHA256,
};
use aws_lc_rs::{hmac, rsa};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};
use jsonwebtoken::jwk::{Jwk, ThumbprintHash};
use jsonwebtoken::{Algorithm, DecodingKey};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::task::JoinHandle;

use crate::app::App;
use crate::secrets::Secret;
use crate::store::{Actor, Author, KeyRecord};
use crate::types::SigningKey;
use crate::{Error, ErrorCode, Result};

pub(crate) const REFRESH_KEY_ENTRY: &str = "refresh-key";

pub(crate) struct Keys {
    signers: Vec<(SigningKey, PrivateKey)>,
    all: Vec<SigningKey>,
    pub refresh: hmac::Key,
}

/// Kept parsed, and used directly: `jsonwebtoken` would parse and check the key for each token.
pub(crate) enum PrivateKey {
    Rsa(rsa::KeyPair),
    Ec(EcdsaKeyPair),
}

impl PrivateKey {
    /// PKCS #8 in base64url.
    fn generate(alg: SigningAlg) -> Result<Secret> {
        let pkcs8 = match alg {
            SigningAlg::Rs256 => rsa::KeyPair::generate(rsa::KeySize::Rsa2048)
                .and_then(|pair| pair.as_der())
                .map(|der| BASE64URL.encode(der.as_ref())),
            SigningAlg::Es256 => EcdsaKeyPair::generate_pkcs8(&P256, &SystemRandom::new())
                .map(|der| BASE64URL.encode(der)),
        };
        pkcs8.map(Secret::from).map_err(Error::internal)
    }

    fn parse(alg: SigningAlg, secret: &Secret) -> Result<Self> {
        let pkcs8 = BASE64URL.decode(secret.expose()).unwrap_or_default();
        let key = match alg {
            SigningAlg::Rs256 => rsa::KeyPair::from_pkcs8(&pkcs8).map(Self::Rsa),
            SigningAlg::Es256 => EcdsaKeyPair::from_pkcs8(&P256, &pkcs8).map(Self::Ec),
        };
        key.map_err(|cause| {
            ErrorCode::Keychain.with(format!("The stored {alg} key is damaged ({cause})."))
        })
    }

    /// For a client that exists only while a probe runs.
    pub fn throwaway() -> Result<Self> {
        EcdsaKeyPair::generate(&P256).map(Self::Ec).map_err(Error::internal)
    }

    pub fn alg(&self) -> SigningAlg {
        match self {
            Self::Rsa(_) => SigningAlg::Rs256,
            Self::Ec(_) => SigningAlg::Es256,
        }
    }

    pub fn public_jwk(&self) -> Value {
        match self {
            Self::Rsa(pair) => {
                let rsa::PublicKeyComponents::<Vec<u8>> { n, e } = pair.public_key().into();
                json!({ "kty": "RSA", "n": BASE64URL.encode(n), "e": BASE64URL.encode(e) })
            }
            Self::Ec(pair) => {
                // SEC 1 §2.3.3: a tag byte, then both coordinates.
                let (x, y) = pair.public_key().as_ref()[1..].split_at(32);
                json!({ "kty": "EC", "crv": "P-256", "x": BASE64URL.encode(x), "y": BASE64URL.encode(y) })
            }
        }
    }

    pub fn sign_jwt(&self, header: &Value, claims: &impl Serialize) -> Result<String> {
        let claims = serde_json::to_vec(claims).map_err(Error::internal)?;
        let signed =
            format!("{}.{}", BASE64URL.encode(header.to_string()), BASE64URL.encode(claims));
        Ok(format!("{signed}.{}", self.sign(signed.as_bytes())?))
    }

    fn sign(&self, message: &[u8]) -> Result<String> {
        let random = SystemRandom::new();
        let signature = match self {
            Self::Rsa(pair) => {
                let mut signature = vec![0; pair.public_modulus_len()];
                pair.sign(&RSA_PKCS1_SHA256, &random, message, &mut signature)
                    .map(|()| BASE64URL.encode(signature))
            }
            Self::Ec(pair) => {
                pair.sign(&random, message).map(|signature| BASE64URL.encode(signature))
            }
        };
        signature.map_err(Error::internal)
    }
}

/// A private key that is being made on another thread.
pub(crate) struct NewKey(JoinHandle<Result<Secret>>);

impl NewKey {
    pub fn begin(alg: SigningAlg) -> Self {
        Self(tokio::task::spawn_blocking(move || PrivateKey::generate(alg)))
    }
}

impl Keys {
    /// Keys are made only for a database that names none. One that is named and cannot be read is
    /// an error: replacing it would silently end every token.
    pub async fn load(app: &App) -> Result<Arc<Self>> {
        let refresh = app.vault.get(REFRESH_KEY_ENTRY).await?;
        let mut records = app.store.read().await?.signing_keys().await?;
        if records.is_empty() {
            Self::replace(app, app.author(Actor::Server("setup"))).await?;
            records = app.store.read().await?.signing_keys().await?;
        }
        let mut tx = app.store.write().await?;
        tx.note_token_ttl(app.policy().settings.access_token_ttl).await?;
        tx.commit().await?;

        let mut signers = Vec::new();
        for record in records.iter().filter(|record| record.key.published_until.is_none()) {
            let secret = app.vault.get(&record.secret_entry).await?;
            signers.push((record.key.clone(), PrivateKey::parse(record.key.alg, &secret)?));
        }
        Ok(Arc::new(Self {
            signers,
            all: records.into_iter().map(|record| record.key).collect(),
            refresh: hmac::Key::new(hmac::HMAC_SHA256, refresh.expose().as_bytes()),
        }))
    }

    /// Stores a new key for each algorithm, and retires the ones before.
    pub async fn replace(app: &App, author: Author) -> Result<()> {
        let mut records = Vec::new();
        for &alg in SigningAlg::ALL {
            let begun = app.first_rsa_key.lock().take_if(|_| alg == SigningAlg::Rs256);
            let NewKey(making) = begun.unwrap_or_else(|| NewKey::begin(alg));
            let secret = making.await.map_err(Error::internal)??;
            let mut jwk = PrivateKey::parse(alg, &secret)?.public_jwk();
            let parsed: Jwk = serde_json::from_value(jwk.clone()).map_err(Error::internal)?;
            let kid = parsed.thumbprint(ThumbprintHash::SHA256).map_err(Error::internal)?;
            (jwk["kid"], jwk["alg"], jwk["use"]) = (json!(kid), json!(alg), json!("sig"));
            let key = SigningKey { kid, alg, created_at: author.at, published_until: None, jwk };
            let secret_entry =
                app.vault.stage(&app.store, &format!("signing-key/{alg}"), &secret).await?;
            records.push(KeyRecord { key, secret_entry });
        }

        let signing = |records: &[KeyRecord]| -> Value {
            let signing = records.iter().filter(|record| record.key.published_until.is_none());
            signing.map(|record| (record.key.alg.as_str(), record.key.kid.as_str())).collect()
        };
        let mut tx = app.store.write().await?;
        let old = tx.signing_keys().await?;
        tx.replace_signing_keys(&records, app.clock.now()).await?;
        let action = if old.is_empty() { "key.create" } else { "key.rotate" };
        tx.audit(author, action, "signing keys", signing(&old), signing(&records)).await?;
        tx.commit().await
    }

    pub fn published(&self, now: Timestamp) -> impl Iterator<Item = &SigningKey> {
        self.all.iter().filter(move |key| key.published_until.is_none_or(|until| now < until))
    }

    pub fn sign(&self, alg: SigningAlg, typ: &str, claims: &impl Serialize) -> Result<String> {
        let signer = self.signers.iter().find(|(key, _)| key.alg == alg);
        let (key, private) =
            signer.ok_or_else(|| Error::internal(format!("there is no {alg} key")))?;
        private.sign_jwt(&json!({ "alg": alg, "typ": typ, "kid": key.kid }), claims)
    }
}

pub(crate) fn can_verify(jwk: &Value) -> bool {
    verifying_key(jwk).is_some()
}

fn verifying_key(jwk: &Value) -> Option<DecodingKey> {
    let signs = jwk["use"].as_str().is_none_or(|purpose| purpose == "sig") && jwk["kty"] != "oct";
    DecodingKey::from_jwk(&serde_json::from_value(jwk.clone()).ok()?).ok().filter(|_| signs)
}

/// Whether `jwk` is a public signing key that signed `jwt`. The key's type decides which
/// algorithms can pass, so neither `none` nor an HMAC keyed with a public key does.
pub(crate) fn is_signed_by(jwt: &Jwt, jwk: &Value) -> bool {
    let verify = || {
        let alg = jose_name(jwt.alg());
        let family = match alg.get(..2)? {
            "RS" | "PS" => "RSA",
            "ES" => "EC",
            "Ed" => "OKP",
            _ => return None,
        };
        let fits_alg = jwk["alg"].as_str().is_none_or(|named| jose_name(named) == alg);
        let key = verifying_key(jwk).filter(|_| jwk["kty"] == family && fits_alg)?;
        let alg: Algorithm = alg.parse().ok()?;
        jsonwebtoken::crypto::verify(&jwt.signature, jwt.signed.as_bytes(), &key, alg).ok()
    };
    verify().unwrap_or(false)
}

/// RFC 9864 names EdDSA on its usual curve `Ed25519`. `jsonwebtoken` knows only the older name.
fn jose_name(alg: &str) -> &str {
    if alg == "Ed25519" { "EdDSA" } else { alg }
}
