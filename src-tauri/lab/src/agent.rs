//! A small OAuth client of the server's own, for "Try it" and the probe. Its requests pass through
//! the real routes, inside the process: the issuer may be a tunnel, and this works offline.

use std::net::{Ipv4Addr, SocketAddr};

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::request::assertion;
use anteroom_core::request::pkce::CodeChallenge;
use anteroom_core::scope::Scopes;
use anteroom_core::{json, paths};
use anteroom_engine::context::RequestError;
use anteroom_engine::keys::PrivateKey;
use anteroom_engine::outbound::why_unreachable;
use anteroom_engine::users::{CookieKind, PendingForm};
use anteroom_store::secret::{Secret, random_id};
use anteroom_store::tables::{Event, EventQuery, User};
use anteroom_store::{Error, Result};
use axum::body::Body;
use axum::response::Response;
use reqwest::header::{AsHeaderName, COOKIE, HOST, HeaderMap, LOCATION, USER_AGENT};
use reqwest::{Method, RequestBuilder, StatusCode};
use serde_json::{Value, json};
use tower::ServiceExt;
use url::{Position, Url};

use crate::lab::Lab;

const LARGEST_REPLY: usize = 8 * 1024 * 1024;

pub(crate) struct Agent<'a> {
    pub lab: &'a Lab,
    http: reqwest::Client,
    /// Each run has a User-Agent of its own, by which its events are found in Activity.
    name: String,
}

#[derive(Clone)]
pub(crate) struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub text: String,
    pub form: Option<PendingForm>,
}

impl Reply {
    pub async fn read(response: Response) -> Result<Self, String> {
        let (head, body) = response.into_parts();
        let bytes = axum::body::to_bytes(body, LARGEST_REPLY).await;
        let bytes = bytes.map_err(|cause| format!("its answer cannot be read: {cause}"))?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        Ok(Self {
            status: head.status,
            headers: head.headers,
            text,
            form: head.extensions.get().cloned(),
        })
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

/// A parameter of the URL's query.
pub(crate) fn parameter(url: &Url, name: &str) -> Option<String> {
    url.query_pairs().find(|(found, _)| found == name).map(|(_, value)| value.into())
}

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

impl<'a> Agent<'a> {
    pub async fn new(lab: &'a Lab, product: &str) -> Result<Self> {
        lab.require_server("The server is not running").await?;
        let http = lab.engine.upstreams.client(&lab.engine.policies.current().settings).await?;
        Ok(Self { lab, http, name: format!("{product}/{}", &random_id()[..6]) })
    }

    /// `target` is a URL, or a path under the issuer.
    pub fn request(&self, method: Method, target: &str) -> RequestBuilder {
        let issuer = &self.lab.engine.policies.current().issuer;
        let url = if target.starts_with('/') { issuer.url(target) } else { target.into() };
        self.http.request(method, url).header(USER_AGENT, &self.name)
    }

    /// Fails with why no answer came.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response, String> {
        let failed = |cause: reqwest::Error| why_unreachable(&cause);
        let (engine, request) = (&self.lab.engine, request.build().map_err(failed)?);
        let url = request.url();
        if url.origin().ascii_serialization() != engine.policies.current().issuer.origin() {
            let response = self.http.execute(request).await.map_err(failed)?;
            return Ok(axum::http::Response::from(response).map(Body::new));
        }

        let host = url[Position::BeforeHost..Position::AfterPort].parse();
        let mut request = axum::http::Request::try_from(request).map_err(failed)?;
        request.headers_mut().extend(host.ok().map(|host| (HOST, host)));
        request.extensions_mut().insert(SocketAddr::from((Ipv4Addr::LOCALHOST, 0)));
        let Ok(response) = self.lab.router.clone().oneshot(request).await;
        Ok(response)
    }

    async fn ask(&self, request: RequestBuilder) -> Result<Reply> {
        let response = self.send(request).await.map_err(Error::internal)?;
        Reply::read(response).await.map_err(Error::internal)
    }

    /// Asks this server. Any other status is a refusal, with the server's own explanation.
    pub async fn expect(
        &self,
        request: RequestBuilder,
        status: StatusCode,
    ) -> Result<Reply, RequestError> {
        let reply = self.ask(request).await?;
        if reply.status == status { Ok(reply) } else { Err(self.refusal(&reply).await.into()) }
    }

    pub async fn last_event(&self) -> Option<Event> {
        let query = EventQuery { limit: Some(200), ..EventQuery::default() };
        let mut recent = self.lab.list_events(query).await.ok()?.into_iter();
        recent.rfind(|event| self.sent(event))
    }

    pub fn sent(&self, event: &Event) -> bool {
        event.request.headers.iter().any(|(_, value)| *value == self.name)
    }

    async fn last_checks(&self) -> Checks {
        self.last_event().await.map(|event| event.checks).unwrap_or_default()
    }

    /// The refusal is taken from Activity, because an error page has the explanation only as HTML.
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
        client: &TestClient,
        user: User,
        scope: &Scopes,
        resource: &str,
    ) -> Result<Authorized, RequestError> {
        let verifier = Secret::generate("");
        let request = self.request(Method::GET, paths::AUTHORIZE).query(&[
            ("response_type", "code"),
            ("client_id", &client.client_id),
            ("redirect_uri", &client.redirect_uri),
            ("scope", &scope.to_string()),
            ("resource", resource),
            ("code_challenge", CodeChallenge::of(verifier.expose()).as_str()),
            ("code_challenge_method", "S256"),
        ]);
        let callback = self.consent(request, &user).await?;
        Ok(Authorized { user, code: parameter(&callback, "code").unwrap_or_default(), verifier })
    }

    /// Sends an authorization request as the user's browser would. The callback has a code.
    pub async fn consent(&self, request: RequestBuilder, user: &User) -> Result<Url, RequestError> {
        let cookie = |kind: CookieKind, value: &Secret| {
            format!("{}={}", kind.name(self.lab.engine.store.id()), value.expose())
        };
        let session = cookie(CookieKind::Session, &self.lab.sign_in_as(user).await?);
        let mut reply = self.ask(request.header(COOKIE, session)).await?;
        if let Some(form) = reply.form {
            let request = self
                .request(Method::POST, paths::CONSENT)
                .header(COOKIE, cookie(CookieKind::Browser, &form.browser));
            reply = self
                .ask(request.form(&[("request", form.request.expose()), ("decision", "allow")]))
                .await?;
        }
        match Url::parse(reply.header(LOCATION)) {
            Ok(callback) if parameter(&callback, "code").is_some() => Ok(callback),
            _ => Err(self.refusal(&reply).await.into()),
        }
    }

    /// The token response.
    pub async fn redeem(
        &self,
        client: &TestClient,
        authorized: &Authorized,
        resource: &str,
    ) -> Result<Reply, RequestError> {
        let client_id = &client.client_id;
        let mut request = self.request(Method::POST, paths::TOKEN);
        let mut form = json!({
            "grant_type": "authorization_code",
            "code": authorized.code,
            "code_verifier": authorized.verifier.expose(),
            "redirect_uri": client.redirect_uri,
            "client_id": client_id,
            "resource": resource,
        });
        match &client.proof {
            Proof::None => {}
            Proof::Basic(secret) => request = request.basic_auth(client_id, Some(secret)),
            Proof::Post(secret) => form["client_secret"] = json!(secret),
            Proof::Assertion(key) => {
                form["client_assertion"] = json!(self.assertion(client_id, key)?);
                form["client_assertion_type"] = json!(assertion::TYPE);
            }
        }
        let reply = self.expect(request.form(&form), StatusCode::OK).await?;
        if reply.json().is_object() { Ok(reply) } else { Err(self.refusal(&reply).await.into()) }
    }

    fn assertion(&self, client_id: &str, key: &PrivateKey) -> Result<String> {
        let (engine, now) = (&self.lab.engine, self.lab.engine.clock.now().seconds());
        let claims = json!({
            "iss": client_id,
            "sub": client_id,
            "aud": engine.policies.current().issuer.as_str(),
            "jti": random_id(),
            "iat": now,
            "exp": now + 60,
        });
        key.sign_jwt(&json!({ "alg": key.alg() }), &claims)
    }
}
