//! A small OAuth client of the server's own, for "Try it" and the probe. Its requests pass through
//! the real routes, inside the process: the issuer may be a tunnel, and this works offline.

use std::net::{Ipv4Addr, SocketAddr};

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::json;
use anteroom_core::request::assertion;
use anteroom_core::request::pkce::CodeChallenge;
use anteroom_core::scope::Scopes;
use axum::body::Body;
use axum::response::Response;
use reqwest::header::{AsHeaderName, COOKIE, HOST, HeaderMap, LOCATION, SET_COOKIE, USER_AGENT};
use reqwest::{Method, RequestBuilder, StatusCode};
use serde_json::{Value, json};
use tower::ServiceExt;
use url::{Position, Url};

use super::Operator;
use crate::keys::PrivateKey;
use crate::mcp::why_unreachable;
use crate::secrets::{Secret, random_id};
use crate::store::Session;
use crate::types::*;
use crate::{Error, Result, http, oauth};

const LARGEST_REPLY: usize = 8 * 1024 * 1024;

pub(super) struct Agent<'a> {
    pub operator: &'a Operator,
    http: reqwest::Client,
    /// Its own for each run, which is how its events are found in Activity.
    name: String,
}

#[derive(Clone)]
pub(super) struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    pub async fn read(response: Response) -> Result<Self, String> {
        let (head, body) = response.into_parts();
        let bytes = axum::body::to_bytes(body, LARGEST_REPLY).await;
        let bytes = bytes.map_err(|cause| format!("its answer cannot be read: {cause}"))?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        Ok(Self { status: head.status, headers: head.headers, text })
    }

    pub fn json(&self) -> Value {
        json::read(&self.text).unwrap_or_default()
    }

    pub fn member(&self, name: &str) -> String {
        self.json()[name].as_str().unwrap_or_default().into()
    }

    pub fn header(&self, name: impl AsHeaderName) -> &str {
        self.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }
}

/// A client that is ready to sign a user in.
pub(super) struct Applicant {
    pub client_id: String,
    pub redirect_uri: String,
    pub proof: Proof,
}

pub(super) enum Proof {
    None,
    Basic(String),
    Post(String),
    Assertion(PrivateKey),
}

pub(super) struct Authorized {
    pub user: User,
    code: String,
    verifier: Secret,
}

impl<'a> Agent<'a> {
    pub async fn new(operator: &'a Operator, product: &str) -> Result<Self> {
        operator.need_server("The server is not running").await?;
        let http = operator.app.upstreams.client(&operator.app.policy().settings).await?;
        Ok(Self { operator, http, name: format!("{product}/{}", &random_id()[..6]) })
    }

    /// `target` is a URL, or a path under the issuer.
    pub fn request(&self, method: Method, target: &str) -> RequestBuilder {
        let issuer = &self.operator.app.policy().issuer;
        let url = if target.starts_with('/') { issuer.url(target) } else { target.into() };
        self.http.request(method, url).header(USER_AGENT, &self.name)
    }

    /// Fails with why no answer came.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response, String> {
        let failed = |cause: reqwest::Error| why_unreachable(&cause);
        let (app, request) = (&self.operator.app, request.build().map_err(failed)?);
        let url = request.url();
        if url.origin().ascii_serialization() != app.policy().issuer.as_str() {
            let response = self.http.execute(request).await.map_err(failed)?;
            return Ok(axum::http::Response::from(response).map(Body::new));
        }

        let host = url[Position::BeforeHost..Position::AfterPort].parse();
        let mut request = axum::http::Request::try_from(request).map_err(failed)?;
        request.headers_mut().extend(host.ok().map(|host| (HOST, host)));
        request.extensions_mut().insert(SocketAddr::from((Ipv4Addr::LOCALHOST, 0)));
        let Ok(response) = http::router(app.clone()).oneshot(request).await;
        Ok(response)
    }

    async fn ask(&self, request: RequestBuilder) -> Result<Reply, Refusal> {
        let response = self.send(request).await.map_err(Error::internal)?;
        Ok(Reply::read(response).await.map_err(Error::internal)?)
    }

    /// Asks this server. Any other status is a refusal, with the server's own explanation.
    pub async fn expect(
        &self,
        request: RequestBuilder,
        status: StatusCode,
    ) -> Result<Reply, Refusal> {
        let reply = self.ask(request).await?;
        if reply.status == status { Ok(reply) } else { Err(self.refusal(&reply).await) }
    }

    pub async fn last_event(&self) -> Option<Event> {
        let query = EventQuery { limit: Some(200), ..EventQuery::default() };
        let mut recent = self.operator.list_events(query).await.ok()?.into_iter();
        recent.rfind(|event| event.request.headers.iter().any(|(_, value)| *value == self.name))
    }

    async fn last_checks(&self) -> Checks {
        self.last_event().await.map(|event| event.checks).unwrap_or_default()
    }

    /// From Activity, because an error page has the explanation only as HTML.
    async fn refusal(&self, reply: &Reply) -> Refusal {
        let checks = self.last_checks().await;
        let mut explained = checks.iter().filter_map(|check| check.explanation.clone());
        let fault = explained.find(|found| found.reason == Reason::FaultInjected);
        checks.outcome().err().or(fault.map(Refusal::from)).unwrap_or_else(|| {
            Reason::ServerFailure.because(format!("The server answered {}.", reply.status))
        })
    }

    /// Signs the user in, and consents for them.
    pub async fn authorize(
        &self,
        applicant: &Applicant,
        user: User,
        scope: &Scopes,
        resource: &str,
    ) -> Result<Authorized, Refusal> {
        let app = &self.operator.app;
        let session = Session { user, with_password: true, signed_in_at: app.clock.now() };
        let cookie = oauth::open_session(app, &session).await?;
        let verifier = Secret::generate("");
        let request = self.request(Method::GET, "/authorize").header(COOKIE, cookie).query(&[
            ("response_type", "code"),
            ("client_id", &applicant.client_id),
            ("redirect_uri", &applicant.redirect_uri),
            ("scope", &scope.to_string()),
            ("resource", resource),
            ("code_challenge", CodeChallenge::of(verifier.expose()).as_str()),
            ("code_challenge_method", "S256"),
        ]);

        let mut reply = self.ask(request).await?;
        let field = reply.text.split(r#"name="request" value=""#).nth(1);
        if let Some(id) = field.and_then(|rest| rest.split('"').next()) {
            let cookie = reply.header(SET_COOKIE).split(';').next().unwrap_or_default();
            let request = self.request(Method::POST, "/authorize/consent").header(COOKIE, cookie);
            reply = self.ask(request.form(&[("request", id), ("decision", "allow")])).await?;
        }
        let callback = Url::parse(reply.header(LOCATION)).ok();
        match callback.iter().flat_map(Url::query_pairs).find(|(name, _)| name == "code") {
            Some((_, code)) => Ok(Authorized { user: session.user, code: code.into(), verifier }),
            None => Err(self.refusal(&reply).await),
        }
    }

    /// The token response.
    pub async fn redeem(
        &self,
        applicant: &Applicant,
        authorized: &Authorized,
        resource: &str,
    ) -> Result<Reply, Refusal> {
        let client_id = &applicant.client_id;
        let mut request = self.request(Method::POST, "/token");
        let mut form = json!({
            "grant_type": "authorization_code",
            "code": authorized.code,
            "code_verifier": authorized.verifier.expose(),
            "redirect_uri": applicant.redirect_uri,
            "client_id": client_id,
            "resource": resource,
        });
        match &applicant.proof {
            Proof::None => {}
            Proof::Basic(secret) => request = request.basic_auth(client_id, Some(secret)),
            Proof::Post(secret) => form["client_secret"] = json!(secret),
            Proof::Assertion(key) => {
                form["client_assertion"] = json!(self.assertion(client_id, key)?);
                form["client_assertion_type"] = json!(assertion::TYPE);
            }
        }
        let reply = self.expect(request.form(&form), StatusCode::OK).await?;
        if reply.json().is_object() { Ok(reply) } else { Err(self.refusal(&reply).await) }
    }

    fn assertion(&self, client_id: &str, key: &PrivateKey) -> Result<String> {
        let (app, now) = (&self.operator.app, self.operator.app.clock.now().seconds());
        let claims = json!({
            "iss": client_id,
            "sub": client_id,
            "aud": app.policy().issuer.as_str(),
            "jti": random_id(),
            "iat": now,
            "exp": now + 60,
        });
        key.sign_jwt(&json!({ "alg": key.alg() }), &claims)
    }
}
