//! The ways to a token beside the code flow and client credentials.

mod device;
mod dpop;
mod exchange;
mod id_jag;
mod issuers;
#[cfg(target_os = "linux")]
mod kills;
mod logout;
mod par;
mod statements;
mod workload;

use std::sync::atomic::{AtomicU64, Ordering};

use anteroom_core::request::dpop::{hash, thumbprint};
use anteroom_server::types::Extension;

use crate::kit::*;

const DEVICE: &str = "urn:ietf:params:oauth:grant-type:device_code";
const EXCHANGE: &str = "urn:ietf:params:oauth:grant-type:token-exchange";
const JWT_BEARER: &str = "urn:ietf:params:oauth:grant-type:jwt-bearer";

fn token_type(name: &str) -> String {
    format!("urn:ietf:params:oauth:token-type:{name}")
}

fn jti() -> String {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    SERIAL.fetch_add(1, Ordering::Relaxed).to_string()
}

/// As [`merged`], but a `null` stays, to remove its member in a later merge.
fn layered(mut base: Value, changes: Value) -> Value {
    base.as_object_mut().unwrap().extend(changes.as_object().cloned().unwrap_or_default());
    base
}

/// Another party that signs JWTs.
struct Issuer {
    url: String,
    key: Signer,
}

impl Issuer {
    fn new() -> Self {
        Self { url: "https://issuer.test".into(), key: Signer::es256() }
    }

    async fn trusted(server: &Driver, entry: Value) -> Self {
        let issuer = Self::new();
        let usual = json!({"issuer": issuer.url, "jwks": issuer.key.jwks()});
        server.operate("add_issuer", json!({"entry": merged(usual, entry)})).await;
        issuer
    }

    /// A JWT for this server that lasts five minutes.
    fn sign(&self, server: &Driver, header: Value, claims: Value) -> String {
        let now = server.clock.now().seconds();
        let usual = json!({"iss": self.url, "aud": server.issuer, "jti": jti(), "iat": now, "exp": now + 300});
        self.key.sign(header, &merged(usual, claims))
    }

    async fn remove(&self, server: &Driver) {
        server.operate("remove_issuer", json!({"issuer": self.url})).await;
    }
}

impl Signer {
    fn jkt(&self) -> String {
        thumbprint(&self.jwk()).unwrap()
    }

    /// A DPoP proof for a POST to `path`.
    fn proof(&self, server: &Driver, path: &str, header: Value, claims: Value) -> String {
        let usual = json!({"jti": jti(), "htm": "POST", "htu": server.url(path), "iat": server.clock.now().seconds()});
        self.sign(
            merged(json!({"typ": "dpop+jwt", "jwk": self.jwk()}), header),
            &merged(usual, claims),
        )
    }

    /// The client, with a proof for its next token request.
    fn proving(&self, app: &App) -> App {
        app.at(&app.server.with_header("dpop", &self.proof(&app.server, "/token", USUAL, USUAL)))
    }

    /// A caller with a bound token, and a proof for its next POST to `path`.
    fn holding(&self, server: &Driver, path: &str, token: &str, claims: Value) -> Driver {
        let proof = self.proof(server, path, USUAL, layered(json!({"ath": hash(token)}), claims));
        server.with_header("authorization", &format!("DPoP {token}")).with_header("dpop", &proof)
    }
}

/// Applies the remedy of the latest finding with this reason, and returns its preview.
async fn mend(server: &Driver, reason: &str) -> Value {
    let remedy = json!({"remedy": server.explanation(reason).await["remedy"]});
    let preview = server.operate("preview_remedy", remedy.clone()).await;
    server.operate("apply_remedy", remedy).await;
    preview
}

#[tokio::test]
async fn try_it_runs_each_offline_under_any_demand_and_leaves_no_trust_behind() {
    let strict =
        [("OAUTH_DPOP", "required"), ("OAUTH_DPOP_NONCE", "true"), ("OAUTH_REQUIRE_PAR", "true")];
    for settings in
        [&[("OAUTH_CIMD_OFFLINE", "true")][..], &strict, &[("OAUTH_TOKEN_PROFILE", "entra")]]
    {
        let server = Anteroom::with(settings).await;
        for &extension in Extension::ALL {
            let trial = server.admin.try_extension(extension).await.unwrap();
            assert!(trial.succeeded, "{settings:?} {extension}: {:?}", trial.steps.last());
        }
        for &kind in Kind::ALL {
            let trial = server.admin.try_mechanism(kind).await.unwrap();
            assert!(trial.succeeded, "{settings:?} {kind}: {:?}", trial.steps.last());
        }
        assert_eq!(server.admin.list_issuers().await.unwrap(), []);
    }
}
