//! An OAuth client of any kind.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::{Driver, Reply, Signer, USUAL, merged};

/// Nothing ever connects to a redirect URI.
pub const CALLBACK: &str = "https://app.test/callback";
pub const LOOPBACK: &str = "http://127.0.0.1/callback";

/// RFC 7636, appendix B.
pub const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

#[derive(Clone)]
pub struct App {
    pub server: Driver,
    pub id: String,
    pub secret: Option<String>,
    pub redirect_uri: Option<String>,
    /// What registering it answered.
    pub record: Value,
    signer: Option<Arc<Signer>>,
}

impl App {
    pub fn new(server: Driver, record: &Value) -> Self {
        let text = |value: &Value| value.as_str().map(str::to_owned);
        Self {
            server,
            id: text(&record["client_id"]).unwrap(),
            secret: text(&record["client_secret"]),
            redirect_uri: text(&record["redirect_uris"][0]),
            record: record.clone(),
            signer: None,
        }
    }

    pub fn at(&self, server: &Driver) -> Self {
        Self { server: server.clone(), ..self.clone() }
    }

    pub fn with_secret(&self, secret: Option<&str>) -> Self {
        Self { secret: secret.map(str::to_owned), ..self.clone() }
    }

    pub fn returning_to(&self, redirect_uri: &str) -> Self {
        Self { redirect_uri: Some(redirect_uri.into()), ..self.clone() }
    }

    /// The same client, sending a new assertion with each request.
    pub fn signing(&self, signer: &Arc<Signer>) -> Self {
        Self { signer: Some(signer.clone()), ..self.clone() }
    }

    /// The parameters of a valid authorization request.
    pub fn authorization(&self, params: Value) -> Value {
        let usual = json!({
            "response_type": "code",
            "client_id": self.id,
            "redirect_uri": self.redirect_uri,
            "state": "xyz",
            "code_challenge": CHALLENGE,
            "code_challenge_method": "S256",
            "resource": self.server.url("/mcp"),
        });
        merged(usual, params)
    }

    /// The first answer that a new browser gets.
    pub async fn begin(&self, params: Value) -> Reply {
        self.server.browser().authorize(&self.authorization(params)).await
    }

    /// What a new browser shows once alice has signed in.
    pub async fn consent_page(&self, params: Value) -> Reply {
        let browser = self.server.browser();
        browser.identify(browser.authorize(&self.authorization(params)).await).await
    }

    /// The redirect after alice has allowed the request, or the error page.
    pub async fn authorize(&self, params: Value) -> Reply {
        let browser = self.server.browser();
        browser.approve(browser.authorize(&self.authorization(params)).await).await
    }

    pub async fn code(&self) -> String {
        self.authorize(USUAL).await["code"].into()
    }

    pub async fn redeem(&self, code: &str, params: Value) -> Reply {
        let usual = json!({
            "grant_type": "authorization_code",
            "code": code,
            "code_verifier": VERIFIER,
            "redirect_uri": self.redirect_uri,
        });
        self.post("/token", merged(usual, params)).await
    }

    /// The whole flow: the token response, or the first refusal.
    pub async fn sign_in(&self, params: Value) -> Reply {
        let redirect = self.authorize(params).await;
        match redirect.json["code"].as_str() {
            Some(code) => self.redeem(code, USUAL).await,
            None => redirect,
        }
    }

    pub async fn tokens(&self) -> Reply {
        self.sign_in(USUAL).await.ok()
    }

    pub async fn refresh(&self, tokens: &Reply, params: Value) -> Reply {
        let usual =
            json!({"grant_type": "refresh_token", "refresh_token": &tokens["refresh_token"]});
        self.post("/token", merged(usual, params)).await
    }

    pub async fn client_credentials(&self, params: Value) -> Reply {
        self.post("/token", merged(json!({"grant_type": "client_credentials"}), params)).await
    }

    pub async fn introspect(&self, token: &str) -> Value {
        self.post("/introspect", json!({"token": token})).await.ok().json
    }

    pub async fn revoke(&self, token: &str) -> Reply {
        self.post("/revoke", json!({"token": token})).await
    }

    /// RFC 7592, with the token that registering gave.
    pub async fn manage(&self, method: &str, body: Value) -> Reply {
        let holder =
            self.server.bearing(self.record["registration_access_token"].as_str().unwrap());
        holder.json(method, &format!("/register/{}", self.id), &body).await
    }

    /// The parameters of `private_key_jwt`.
    pub fn assertion(&self, signer: &Signer, header: Value, claims: Value) -> Value {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        let usual = json!({
            "iss": self.id,
            "sub": self.id,
            "aud": self.server.issuer,
            "exp": self.server.clock.now().seconds() + 300,
            "jti": SERIAL.fetch_add(1, Ordering::Relaxed).to_string(),
        });
        json!({
            "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
            "client_assertion": signer.sign(header, &merged(usual, claims)),
        })
    }

    /// Authenticated in the client's own way.
    pub async fn post(&self, path: &str, params: Value) -> Reply {
        let (mut server, mut form) = (self.server.clone(), json!({"client_id": self.id}));
        match (&self.signer, &self.secret) {
            (Some(signer), _) => form = merged(form, self.assertion(signer, USUAL, USUAL)),
            (None, secret) if self.record["token_endpoint_auth_method"] == "client_secret_post" => {
                form["client_secret"] = json!(secret);
            }
            (None, Some(secret)) => {
                let basic = BASE64_STANDARD.encode(format!("{}:{secret}", self.id));
                server = server.with_header("authorization", &format!("Basic {basic}"));
            }
            (None, None) => {}
        }
        server.post(path, &merged(form, params)).await
    }
}
