//! Making, reading and signing with a private key.

use anteroom_core::settings::SigningAlg;
use anteroom_store::secret::Secret;
use anteroom_store::{Error, ErrorCode, Result};
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED_SIGNING as P256, EcdsaKeyPair, KeyPair, RSA_PKCS1_SHA256,
};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::task::JoinHandle;

/// A parsed key. Signing with `jsonwebtoken` would parse and check the key for each token.
pub enum PrivateKey {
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

    pub(super) fn parse(alg: SigningAlg, secret: &Secret) -> Result<Self> {
        let pkcs8 = BASE64URL.decode(secret.expose()).unwrap_or_default();
        let key = match alg {
            SigningAlg::Rs256 => rsa::KeyPair::from_pkcs8(&pkcs8).map(Self::Rsa),
            SigningAlg::Es256 => EcdsaKeyPair::from_pkcs8(&P256, &pkcs8).map(Self::Ec),
        };
        key.map_err(|cause| {
            ErrorCode::Keychain.with(format!("The stored {alg} key is damaged ({cause})."))
        })
    }

    /// A key that is stored and published nowhere.
    pub async fn throwaway(alg: SigningAlg) -> Result<Self> {
        Self::parse(alg, &NewKey::begin(alg).0.await.map_err(Error::internal)??)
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
pub struct NewKey(pub(super) JoinHandle<Result<Secret>>);

impl NewKey {
    pub fn begin(alg: SigningAlg) -> Self {
        Self(tokio::task::spawn_blocking(move || PrivateKey::generate(alg)))
    }
}
