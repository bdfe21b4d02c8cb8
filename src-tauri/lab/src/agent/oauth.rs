//! The agent's requests to the authorization server, as a client and as its user's browser.

use anteroom_core::paths;
use anteroom_core::request::assertion;
use anteroom_core::request::pkce::CodeChallenge;
use anteroom_core::scope::Scopes;
use anteroom_engine::context::RequestError;
use anteroom_engine::keys::PrivateKey;
use anteroom_engine::users::{CookieKind, PendingForm, PostedFields};
use anteroom_store::secret::{Secret, random_id};
use anteroom_store::tables::User;
use anteroom_store::{Error, Result};
use reqwest::header::{AUTHORIZATION, COOKIE, LOCATION};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};
use url::Url;

use super::{Agent, Reply, dpop, parameter};

/// A client that is ready to sign a user in.
pub(crate) struct TestClient {
    pub client_id: String,
    pub redirect_uri: String,
    pub proof: Proof,
}

pub(crate) enum Proof {
    None,
    Basic(String),
    Post(String),
    Assertion(PrivateKey),
}

pub(crate) struct Authorized {
    pub user: User,
    code: String,
    verifier: Secret,
}

impl Agent<'_> {
    /// Signs the user in, and consents for them. A pushed request is answered by a form.
    pub async fn authorize(
        &self,
        client: &TestClient,
        user: User,
        scope: &Scopes,
        resource: &str,
    ) -> Result<Authorized, RequestError> {
        let verifier = Secret::generate("");
        let mut query = json!({
            "response_type": "code",
            "client_id": client.client_id,
            "redirect_uri": client.redirect_uri,
            "scope": scope,
            "resource": resource,
            "code_challenge": CodeChallenge::of(verifier.expose()).as_str(),
            "code_challenge_method": "S256",
            // Under --auto-approve, this and not the session says who signs in.
            "login_hint": user.id,
        });
        if self.pushes {
            if client.redirect_uri.starts_with("http") {
                query["response_mode"] = json!("form_post");
            }
            let pushed = self.post(Some(client), paths::PAR, query).await?;
            query = json!({ "client_id": client.client_id, "request_uri": pushed.member("request_uri") });
        }
        let reply =
            self.browse(self.request(Method::GET, paths::AUTHORIZE).query(&query), &user).await?;
        let code = match reply.extensions.get() {
            Some(PostedFields(fields)) => {
                fields.iter().find(|(name, _)| name == "code").map(|it| it.1.clone())
            }
            None => Url::parse(reply.header(LOCATION)).ok().and_then(|url| parameter(&url, "code")),
        };
        match code {
            Some(code) => Ok(Authorized { user, code, verifier }),
            None => Err(self.refusal(&reply).await.into()),
        }
    }

    /// Sends an authorization request as the user's browser would. The callback has a code.
    pub async fn consent(&self, request: RequestBuilder, user: &User) -> Result<Url, RequestError> {
        let reply = self.browse(request, user).await?;
        match Url::parse(reply.header(LOCATION)) {
            Ok(callback) if parameter(&callback, "code").is_some() => Ok(callback),
            _ => Err(self.refusal(&reply).await.into()),
        }
    }

    /// Opens a page in a browser in which `user` is signed in, and allows what it asks.
    pub async fn browse(
        &self,
        request: RequestBuilder,
        user: &User,
    ) -> Result<Reply, RequestError> {
        let cookie = |kind: CookieKind, value: &Secret| {
            format!("{}={}", kind.name(self.lab.engine.store.id()), value.expose())
        };
        let session = cookie(CookieKind::Session, &self.lab.sign_in_as(user).await?);
        let mut reply = self.ask(request.header(COOKIE, session)).await?;
        if let Some(PendingForm { request, browser }) = reply.extensions.get() {
            let consent = self
                .request(Method::POST, paths::CONSENT)
                .header(COOKIE, cookie(CookieKind::Browser, browser));
            reply = self
                .ask(consent.form(&[("request", request.expose()), ("decision", "allow")]))
                .await?;
        }
        if reply.status.as_u16() < 400 { Ok(reply) } else { Err(self.refusal(&reply).await.into()) }
    }

    /// The token response.
    pub async fn redeem(
        &self,
        client: &TestClient,
        authorized: &Authorized,
        resource: &str,
    ) -> Result<Reply, RequestError> {
        let form = json!({
            "grant_type": "authorization_code",
            "code": authorized.code,
            "code_verifier": authorized.verifier.expose(),
            "redirect_uri": client.redirect_uri,
            "resource": resource,
        });
        self.post(Some(client), paths::TOKEN, form).await
    }

    /// Posts a form with the client's credentials. Any answer but a JSON object is a refusal.
    pub async fn post(
        &self,
        client: Option<&TestClient>,
        path: &str,
        mut form: Value,
    ) -> Result<Reply, RequestError> {
        let mut request = match path {
            paths::TOKEN if self.binds => self.with_proof(path, None)?,
            _ => self.request(Method::POST, path),
        };
        if let Some(TestClient { client_id, proof, .. }) = client {
            form["client_id"] = json!(client_id);
            match proof {
                Proof::None => {}
                Proof::Basic(secret) => request = request.basic_auth(client_id, Some(secret)),
                Proof::Post(secret) => form["client_secret"] = json!(secret),
                Proof::Assertion(key) => {
                    let claims = json!({ "iss": client_id, "sub": client_id });
                    form["client_assertion"] = json!(self.assertion(key, claims)?);
                    form["client_assertion_type"] = json!(assertion::TYPE);
                }
            }
        }
        let reply = self.ask(request.form(&form)).await?;
        if reply.status.is_success() && reply.json().is_object() {
            Ok(reply)
        } else {
            Err(self.refusal(&reply).await.into())
        }
    }

    /// A POST to a path of this server's with an access token, in the way that its type demands.
    pub fn with_token(&self, path: &str, response: &Reply) -> Result<RequestBuilder> {
        let (scheme, token) = (response.member("token_type"), response.member("access_token"));
        let request = match scheme.as_str() {
            "Bearer" => self.request(Method::POST, path),
            _ => self.with_proof(path, Some(&token))?,
        };
        Ok(request.header(AUTHORIZATION, format!("{scheme} {token}")))
    }

    fn with_proof(&self, path: &str, token: Option<&str>) -> Result<RequestBuilder> {
        let engine = &self.lab.engine;
        let url = engine.policies.current().issuer.url(path).parse().map_err(Error::internal)?;
        let (header, claims) = self.prover.draft(&Method::POST, &url, token, engine.clock.now());
        let proof = self.prover.key.sign_jwt(&header, &claims)?;
        Ok(self.request(Method::POST, path).header(dpop::HEADER, proof))
    }

    /// A JWT for this server, with these claims, that lasts a minute.
    pub fn assertion(&self, key: &PrivateKey, mut claims: Value) -> Result<String> {
        let (engine, now) = (&self.lab.engine, self.lab.engine.clock.now().seconds());
        claims["aud"] = json!(engine.policies.current().issuer.as_str());
        claims["jti"] = json!(random_id());
        claims["iat"] = json!(now);
        claims["exp"] = json!(now + 60);
        key.sign_jwt(&json!({ "alg": key.alg() }), &claims)
    }
}
