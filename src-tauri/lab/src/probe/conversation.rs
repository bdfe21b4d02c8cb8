//! Asks an MCP server for its tools, in whichever revision of the protocol it speaks. The SDK's
//! client would not do: the probe has to see every status and header.

use std::collections::BTreeMap;
use std::time::Duration;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::{json, text};
use axum::response::Response;
use futures_util::StreamExt;
use mime::Mime;
use reqwest::header::{ACCEPT, CONTENT_TYPE, WWW_AUTHENTICATE};
use reqwest::{Method, RequestBuilder, StatusCode};
use serde_json::{Value, json};
use sse_stream::SseStream;

use super::Probe;
use crate::agent::Reply;

const TIMEOUT: Duration = Duration::from_secs(15);
/// The last revision that begins with `initialize`, and the first that does not.
const WITH_HANDSHAKE: &str = "2025-11-25";
const WITHOUT_HANDSHAKE: &str = "2026-07-28";
const SESSION: &str = "mcp-session-id";

pub(super) enum ToolsAnswer {
    /// With the names of the tools.
    Admitted(Vec<String>),
    Refused(Box<Reply>),
}

impl Reply {
    /// The parameters of its Bearer challenge, if it has one that parses.
    pub(super) fn challenge(&self) -> Option<BTreeMap<String, String>> {
        let headers = self.headers.get_all(WWW_AUTHENTICATE).iter().flat_map(|it| it.to_str());
        let mut challenges = headers.flat_map(http_auth::parse_challenges).flatten();
        let bearer =
            challenges.find(|challenge| challenge.scheme.eq_ignore_ascii_case("Bearer"))?;
        let parameters = bearer.params.iter();
        Some(parameters.map(|(name, value)| (name.to_lowercase(), value.to_unescaped())).collect())
    }

    /// Its status, and whatever it says of the cause.
    pub(super) fn summary(&self) -> String {
        let cause = self.challenge().and_then(|mut it| it.remove("error_description"));
        let cause = cause.or_else(|| self.json()["error_description"].as_str().map(str::to_owned));
        let cause = cause.unwrap_or_else(|| text::label(&self.text));
        text::clip(format!("{} {cause}", self.status).trim(), 300)
    }
}

impl Probe<'_> {
    pub(super) async fn list_tools(&self, token: Option<&str>) -> Result<ToolsAnswer, Refusal> {
        let request = |method, version: &str, session: &str| {
            let mut request = self.agent.request(method, self.url.as_str());
            for (name, value) in [("mcp-protocol-version", version), (SESSION, session)] {
                request = if value.is_empty() { request } else { request.header(name, value) };
            }
            let request = request.header(ACCEPT, "application/json, text/event-stream");
            match token {
                Some(token) => request.bearer_auth(token),
                None => request,
            }
        };
        let us = json!({ "name": "anteroom-probe", "version": env!("CARGO_PKG_VERSION") });

        let params =
            json!({ "protocolVersion": WITH_HANDSHAKE, "capabilities": {}, "clientInfo": us });
        let hello = request(Method::POST, "", "").json(&message("initialize", params));
        let hello = self.fetch(hello).await?;
        let listed = match hello.json()["result"]["protocolVersion"].as_str() {
            Some(version) => {
                let in_session = |method| request(method, version, hello.header(SESSION));
                let ready = json!({ "jsonrpc": "2.0", "method": "notifications/initialized" });
                self.fetch(in_session(Method::POST).json(&ready)).await?;
                let list = in_session(Method::POST).json(&message("tools/list", json!({})));
                let listed = self.fetch(list).await?;
                if !hello.header(SESSION).is_empty() {
                    // The probe does not depend on whether the server ends the session.
                    let _ = self.fetch(in_session(Method::DELETE)).await;
                }
                listed
            }
            None if matches!(hello.status, StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN) => {
                hello
            }
            None => {
                let params = json!({ "_meta": {
                    "io.modelcontextprotocol/protocolVersion": WITHOUT_HANDSHAKE,
                    "io.modelcontextprotocol/clientCapabilities": {},
                    "io.modelcontextprotocol/clientInfo": us,
                } });
                let list =
                    request(Method::POST, WITHOUT_HANDSHAKE, "").header("mcp-method", "tools/list");
                self.fetch(list.json(&message("tools/list", params))).await?
            }
        };

        let answer = listed.json();
        let has_no_tools = answer["error"]["code"] == -32601;
        let names = answer["result"]["tools"].as_array().into_iter().flatten();
        let names = names.filter_map(|tool| tool["name"].as_str()).map(text::label);
        Ok(if listed.status.is_success() && answer["result"].is_object() || has_no_tools {
            ToolsAnswer::Admitted(names.collect())
        } else {
            ToolsAnswer::Refused(Box::new(listed))
        })
    }

    pub(super) async fn fetch(&self, request: RequestBuilder) -> Result<Reply, Refusal> {
        let exchange = async { answer_in(self.agent.send(request).await?).await };
        let reply = tokio::time::timeout(TIMEOUT, exchange).await;
        reply.unwrap_or_else(|_| Err("it did not answer in 15 seconds".into())).map_err(|why| {
            Reason::ProbeUnreachable.because(format!("{} cannot be reached: {why}.", self.url))
        })
    }
}

fn message(method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params })
}

/// Of an event stream, which may stay open, only the response is read.
async fn answer_in(response: Response) -> Result<Reply, String> {
    let media_type =
        response.headers().get(CONTENT_TYPE).and_then(|it| it.to_str().ok()?.parse::<Mime>().ok());
    if media_type.is_none_or(|it| it.essence_str() != mime::TEXT_EVENT_STREAM.essence_str()) {
        return Reply::read(response).await;
    }
    let (head, body) = response.into_parts();
    let mut events = std::pin::pin!(SseStream::new(body));
    let mut text = String::new();
    while let Some(event) = events.next().await {
        let event = event.map_err(|cause| format!("its event stream is broken: {cause}"))?;
        text = event.data.unwrap_or_default();
        let message: Value = json::read(&text).unwrap_or_default();
        if message["id"] == 1 && message["method"].is_null() {
            break;
        }
    }
    Ok(Reply { status: head.status, headers: head.headers, text, form: None })
}
