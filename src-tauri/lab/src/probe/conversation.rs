//! Talks to an MCP server, in whichever revision of the protocol it speaks. The SDK's client would
//! not do: the probe has to choose every header, and to see every status.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::credentials::under_scheme;
use reqwest::header::{ACCEPT, AUTHORIZATION};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use super::Probe;
use super::dpop::Flaw;
use crate::agent::Reply;

const TIMEOUT: Duration = Duration::from_secs(15);
/// After so many, the probe stops asking, or a server that hangs would hold it for many minutes.
const MOST_TIMEOUTS: u32 = 3;
/// The last revision that begins with `initialize`, and the first that does not.
const WITH_HANDSHAKE: &str = "2025-11-25";
const WITHOUT_HANDSHAKE: &str = "2026-07-28";
const SESSION: &str = "mcp-session-id";

#[derive(Clone, Default)]
pub(super) enum Credentials {
    #[default]
    None,
    /// The whole value of `Authorization`.
    Header(String),
    Query(String),
    /// A DPoP-bound token, with what is to be wrong with its proof.
    Bound(String, Option<Flaw>),
}

impl Credentials {
    pub fn bearer(token: &str) -> Self {
        Self::Header(format!("Bearer {token}"))
    }
}

/// What every request of a conversation repeats.
#[derive(Clone, Default)]
pub(super) struct Channel {
    version: Option<String>,
    pub session: Option<String>,
}

impl Channel {
    pub fn without_handshake() -> Self {
        Self { version: Some(WITHOUT_HANDSHAKE.into()), session: None }
    }

    /// The channel that an answer to `initialize` opens.
    pub fn opened_by(reply: &Reply) -> Option<Self> {
        let version = reply.json()["result"]["protocolVersion"].as_str()?.to_owned();
        let session = Some(reply.header(SESSION).to_owned()).filter(|id| !id.is_empty());
        Some(Self { version: Some(version), session })
    }

    pub fn has_handshake(&self) -> bool {
        self.version.as_deref() != Some(WITHOUT_HANDSHAKE)
    }
}

impl Probe<'_> {
    /// A whole conversation. The reply is to `tools/list`, or to the request that was denied.
    pub(super) async fn list_tools(&self, credentials: &Credentials) -> Result<Reply, Refusal> {
        let (hello, channel) = self.open(credentials).await?;
        if hello.is_denial() {
            return Ok(hello);
        }
        let Some(channel) = channel else {
            let listed = self.ask(&Channel::without_handshake(), "tools/list", credentials).await?;
            let says_more =
                hello.status.is_server_error() && !listed.is_admission() && !listed.is_denial();
            return Ok(if says_more { hello } else { listed });
        };
        let listed = self.ask(&channel, "tools/list", credentials).await;
        self.close(&channel, credentials).await;
        listed
    }

    pub(super) async fn initialize(&self, credentials: &Credentials) -> Result<Reply, Refusal> {
        let params = json!({ "protocolVersion": WITH_HANDSHAKE, "capabilities": {}, "clientInfo": client_info() });
        let request = self.request(Method::POST, &Channel::default(), credentials);
        self.fetch(request.json(&self.message("initialize", params))).await
    }

    /// The answer to `initialize`, and the channel if the handshake succeeded.
    pub(super) async fn open(
        &self,
        credentials: &Credentials,
    ) -> Result<(Reply, Option<Channel>), Refusal> {
        let hello = self.initialize(credentials).await?;
        let channel = Channel::opened_by(&hello);
        if let Some(channel) = &channel {
            let ready = json!({ "jsonrpc": "2.0", "method": "notifications/initialized" });
            self.fetch(self.request(Method::POST, channel, credentials).json(&ready)).await?;
        }
        Ok((hello, channel))
    }

    pub(super) async fn close(&self, channel: &Channel, credentials: &Credentials) {
        if channel.session.is_some() {
            // The probe does not depend on whether the server ends the session.
            let _ = self.without_body(Method::DELETE, channel, credentials).await;
        }
    }

    pub(super) async fn ask(
        &self,
        channel: &Channel,
        method: &str,
        credentials: &Credentials,
    ) -> Result<Reply, Refusal> {
        self.fetch(self.question(channel, method, credentials)).await
    }

    /// A request for a method that has no parameters.
    pub(super) fn question(
        &self,
        channel: &Channel,
        method: &str,
        credentials: &Credentials,
    ) -> RequestBuilder {
        let request = self.request(Method::POST, channel, credentials);
        if channel.has_handshake() {
            return request.json(&self.message(method, json!({})));
        }
        let params = json!({ "_meta": {
            "io.modelcontextprotocol/protocolVersion": WITHOUT_HANDSHAKE,
            "io.modelcontextprotocol/clientCapabilities": {},
            "io.modelcontextprotocol/clientInfo": client_info(),
        } });
        request.header("mcp-method", method).json(&self.message(method, params))
    }

    pub(super) async fn without_body(
        &self,
        method: Method,
        channel: &Channel,
        credentials: &Credentials,
    ) -> Result<Reply, Refusal> {
        let request = self.request(method, channel, credentials);
        self.in_time(async { Reply::read_head(self.agent.send(request).await?).await }).await
    }

    pub(super) fn request(
        &self,
        method: Method,
        channel: &Channel,
        credentials: &Credentials,
    ) -> RequestBuilder {
        let mut request = self.agent.request(method.clone(), self.url.as_str());
        for (name, value) in
            [("mcp-protocol-version", &channel.version), (SESSION, &channel.session)]
        {
            if let Some(value) = value {
                request = request.header(name, value);
            }
        }
        let request = request.header(ACCEPT, "application/json, text/event-stream");
        match credentials {
            Credentials::None => request,
            Credentials::Header(value) => match under_scheme("Bearer", Some(value)) {
                Some(token) if self.dpop.is_always => self.prove(request, &method, token, None),
                _ => request.header(AUTHORIZATION, value),
            },
            Credentials::Bound(token, flaw) => self.prove(request, &method, token, *flaw),
            Credentials::Query(token) => request.query(&[("access_token", token)]),
        }
    }

    /// Each has an id of its own, as MCP demands within a session.
    pub(super) fn message(&self, method: &str, params: Value) -> Value {
        let id = self.messages.fetch_add(1, Relaxed);
        json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params })
    }

    pub(super) async fn fetch(&self, request: RequestBuilder) -> Result<Reply, Refusal> {
        self.in_time(async { Reply::read_answer(self.agent.send(request).await?).await }).await
    }

    async fn in_time(
        &self,
        exchange: impl Future<Output = Result<Reply, String>>,
    ) -> Result<Reply, Refusal> {
        let unreachable = |why: String| {
            Reason::ProbeUnreachable.because(format!("{} cannot be reached: {why}.", self.url))
        };
        if self.timeouts.load(Relaxed) >= MOST_TIMEOUTS {
            return Err(unreachable(format!("it left {MOST_TIMEOUTS} requests unanswered")));
        }
        let reply = tokio::time::timeout(TIMEOUT, Box::pin(exchange)).await.unwrap_or_else(|_| {
            self.timeouts.fetch_add(1, Relaxed);
            Err("it did not answer in 15 seconds".into())
        });
        reply.map_err(unreachable)
    }
}

fn client_info() -> Value {
    json!({ "name": "anteroom-probe", "version": env!("CARGO_PKG_VERSION") })
}
