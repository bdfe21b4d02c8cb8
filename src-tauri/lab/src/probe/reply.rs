//! Reading what the probed server answers.

use std::collections::BTreeMap;

use anteroom_core::{json, text};
use axum::response::Response;
use futures_util::StreamExt;
use mime::Mime;
use reqwest::StatusCode;
use reqwest::header::{CONTENT_TYPE, HeaderMap, WWW_AUTHENTICATE};
use serde_json::Value;
use sse_stream::SseStream;

use crate::agent::Reply;

const METHOD_NOT_FOUND: i64 = -32601;

impl Reply {
    /// Of an event stream, which may stay open, only the first response is read.
    pub(super) async fn read_answer(response: Response) -> Result<Self, String> {
        if !is_event_stream(response.headers()) {
            return Self::read(response).await;
        }
        let (head, body) = response.into_parts();
        let mut events = std::pin::pin!(SseStream::new(body));
        let mut text = String::new();
        while let Some(event) = events.next().await {
            let event = event.map_err(|cause| format!("its event stream is broken: {cause}"))?;
            text = event.data.unwrap_or_default();
            let message: Value = json::read(&text).unwrap_or_default();
            if message.is_array() || !message["id"].is_null() && message["method"].is_null() {
                break;
            }
        }
        Ok(Self { status: head.status, headers: head.headers, text, extensions: head.extensions })
    }

    /// Reads no event stream at all, since a GET's may never send anything.
    pub(super) async fn read_head(response: Response) -> Result<Self, String> {
        if !is_event_stream(response.headers()) {
            return Self::read(response).await;
        }
        let (head, _) = response.into_parts();
        Ok(Self {
            status: head.status,
            headers: head.headers,
            text: String::new(),
            extensions: head.extensions,
        })
    }

    pub(super) fn is_event_stream(&self) -> bool {
        is_event_stream(&self.headers)
    }

    /// Whether it answers the message, or the first message of a batch.
    pub(super) fn has_result(&self) -> bool {
        let answer = self.json();
        self.status.is_success() && answer.get(0).unwrap_or(&answer)["result"].is_object()
    }

    /// Whether the request got past authorization. A server with no tools knows no `tools/list`.
    pub(super) fn is_admission(&self) -> bool {
        self.has_result() || self.json()["error"]["code"] == METHOD_NOT_FOUND && !self.is_denial()
    }

    pub(super) fn is_denial(&self) -> bool {
        matches!(self.status, StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN)
    }

    pub(super) fn tool_names(&self) -> Vec<String> {
        let answer = self.json();
        let tools = answer["result"]["tools"].as_array().into_iter().flatten();
        tools.filter_map(|tool| tool["name"].as_str()).map(text::label).collect()
    }

    /// The parameters of its Bearer or DPoP challenge, if it has one that parses.
    pub(super) fn challenge(&self) -> Option<BTreeMap<String, String>> {
        let headers = self.headers.get_all(WWW_AUTHENTICATE).iter().flat_map(|it| it.to_str());
        let challenges: Vec<_> = headers.flat_map(http_auth::parse_challenges).flatten().collect();
        let of_scheme =
            |scheme| challenges.iter().find(|it| it.scheme.eq_ignore_ascii_case(scheme));
        let found: Vec<_> = ["Bearer", "DPoP"].into_iter().filter_map(of_scheme).collect();
        // Where there are both, each may have some of the parameters, and Bearer's count.
        found.first()?;
        let parameters = found.into_iter().rev().flat_map(|challenge| &challenge.params);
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

fn is_event_stream(headers: &HeaderMap) -> bool {
    let media_type =
        headers.get(CONTENT_TYPE).and_then(|it| it.to_str().ok()?.parse::<Mime>().ok());
    media_type.is_some_and(|it| it.essence_str() == mime::TEXT_EVENT_STREAM.essence_str())
}
