//! Calls the admin listener of a server in another process.

use std::error::Error as _;
use std::time::Duration;

use anteroom_core::address;
use anteroom_store::secret::Secret;
use anteroom_store::tables::Frontend;
use anteroom_store::{Error, ErrorCode, Result};
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::Url;

use super::listener::FRONTEND_HEADER;

const CHECK_EVERY: Duration = Duration::from_secs(2);
const TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub(super) struct Remote {
    http: reqwest::Client,
    origin: String,
    token: Secret,
    frontend: Frontend,
}

/// A client for this machine's own listeners: plain http, no proxy and no redirects.
fn loopback_client() -> Result<reqwest::Client> {
    let builder = reqwest::Client::builder().no_proxy().tls_certs_only([]);
    builder.redirect(reqwest::redirect::Policy::none()).build().map_err(Error::internal)
}

impl Remote {
    pub fn new(console_url: &str) -> Result<Self> {
        let url = Url::parse(console_url.trim()).ok().filter(address::is_loopback_url);
        let token =
            url.as_ref().and_then(|url| url.fragment()?.strip_prefix("token=")).map(str::to_owned);
        let (url, token) = url.zip(token).ok_or_else(|| {
            ErrorCode::Invalid.with("The console's address has to be the whole one that the server printed: http://127.0.0.1:PORT/#token=TOKEN.")
        })?;
        let origin = url.origin().ascii_serialization();
        Ok(Self { http: loopback_client()?, origin, token: token.into(), frontend: Frontend::Cli })
    }

    pub fn through(self, frontend: Frontend) -> Self {
        Self { frontend, ..self }
    }

    pub async fn call<T: DeserializeOwned>(&self, operation: &str, arguments: Value) -> Result<T> {
        let unreachable = |cause: reqwest::Error| {
            let fault = if cause.source().is_some_and(|it| it.is::<serde_json::Error>()) {
                "answers in a way that this version cannot read"
            } else {
                "does not answer"
            };
            ErrorCode::Unavailable
                .with(format!("The server whose console is at {} {fault}.", self.origin))
        };
        let request = self.http.post(format!("{}/api/{operation}", self.origin));
        let request = request
            .bearer_auth(self.token.expose())
            .header(FRONTEND_HEADER, self.frontend.as_str());
        let answer = async {
            let response = request.json(&arguments).send().await.map_err(unreachable)?;
            if response.status().is_success() {
                response.json().await.map_err(unreachable)
            } else {
                Err(response.json().await.map_err(unreachable)?)
            }
        };
        tokio::select! {
        biased;
        answer = answer => answer,
        () = self.falls_silent() => Err(ErrorCode::Unavailable.with(format!(
                        "The server whose console is at {} does not answer. It may be stopped or overloaded, and may yet carry the command out.",
                        self.origin
                    ))),
        }
    }

    /// Ends when the server stops answering. An operation may take minutes, so the time limit is on
    /// a separate HEAD request.
    async fn falls_silent(&self) {
        loop {
            tokio::time::sleep(CHECK_EVERY).await;
            let ping = self.http.head(&self.origin).timeout(TIMEOUT).send().await;
            if ping.is_err_and(|error| error.is_timeout()) {
                return;
            }
        }
    }
}
