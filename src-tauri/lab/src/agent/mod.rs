//! A small OAuth client of the server's own, for "Try it" and the probe. Its requests pass through
//! the real routes, inside the process: the issuer may be a tunnel, and this works offline.

pub(crate) mod dpop;
mod oauth;

use std::net::{Ipv4Addr, SocketAddr};

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::json;
use anteroom_core::settings::{DpopMode, SigningAlg};
use anteroom_engine::context::RequestError;
use anteroom_engine::outbound::why_unreachable;
use anteroom_store::secret::random_id;
use anteroom_store::tables::{Event, EventQuery};
use anteroom_store::{Error, Result};
use axum::body::Body;
use axum::http::Extensions;
use axum::response::Response;
use dpop::Prover;
pub(crate) use oauth::{Proof, TestClient};
use reqwest::header::{AsHeaderName, HOST, HeaderMap, USER_AGENT};
use reqwest::{Method, Request, RequestBuilder, StatusCode};
use serde_json::Value;
use tower::ServiceExt;
use url::{Position, Url};

use crate::lab::Lab;

const LARGEST_REPLY: usize = 8 * 1024 * 1024;

pub(crate) struct Agent<'a> {
    pub lab: &'a Lab,
    http: reqwest::Client,
    /// Each run has a User-Agent of its own, by which its events are found in Activity.
    name: String,
    pub prover: Prover,
    /// Whether its tokens are bound to the prover's key.
    pub binds: bool,
    /// Whether it pushes its authorization requests.
    pub pushes: bool,
}

#[derive(Clone)]
pub(crate) struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub text: String,
    pub extensions: Extensions,
}

impl Reply {
    pub async fn read(response: Response) -> Result<Self, String> {
        let (head, body) = response.into_parts();
        let bytes = axum::body::to_bytes(body, LARGEST_REPLY).await;
        let bytes = bytes.map_err(|cause| format!("its answer cannot be read: {cause}"))?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        Ok(Self { status: head.status, headers: head.headers, text, extensions: head.extensions })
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

impl<'a> Agent<'a> {
    pub async fn new(lab: &'a Lab, product: &str) -> Result<Self> {
        lab.require_server("The server is not running").await?;
        let settings = &lab.engine.policies.current().settings;
        Ok(Self {
            lab,
            http: lab.engine.upstreams.client(settings).await?,
            name: format!("{product}/{}", &random_id()[..6]),
            prover: Prover::new(SigningAlg::Es256).await?,
            binds: settings.dpop == DpopMode::Required,
            pushes: settings.require_par,
        })
    }

    /// `target` is a URL, or a path under the issuer.
    pub fn request(&self, method: Method, target: &str) -> RequestBuilder {
        let issuer = &self.lab.engine.policies.current().issuer;
        let url = if target.starts_with('/') { issuer.url(target) } else { target.into() };
        self.http.request(method, url).header(USER_AGENT, &self.name)
    }

    /// Fails with why no answer came. A refusal that brings a new DPoP nonce gets one more try.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response, String> {
        let request = request.build().map_err(|cause| why_unreachable(&cause))?;
        let proof = request.headers().get(dpop::HEADER).and_then(|it| it.to_str().ok());
        let (Some(proof), Some(mut again)) = (proof.map(str::to_owned), request.try_clone()) else {
            return self.deliver(request).await;
        };
        let (url, response) = (request.url().clone(), self.deliver(request).await?);
        let nonce = self.prover.observe(&url, response.headers());
        let nonce = nonce.filter(|_| matches!(response.status().as_u16(), 400 | 401));
        let proof = nonce.and_then(|nonce| self.prover.again(&proof, nonce)?.parse().ok());
        let Some(proof) = proof else { return Ok(response) };
        again.headers_mut().insert(dpop::HEADER, proof);
        let response = self.deliver(again).await?;
        self.prover.observe(&url, response.headers());
        Ok(response)
    }

    async fn deliver(&self, request: Request) -> Result<Response, String> {
        let (engine, failed) = (&self.lab.engine, |cause: reqwest::Error| why_unreachable(&cause));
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
}
