//! Calls the admin listener of a server in another process.

use std::error::Error as _;

use anteroom_core::address;
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::Url;

use super::Door;
use super::listener::DOOR_HEADER;
use crate::secrets::Secret;
use crate::{Error, ErrorCode, Result};

#[derive(Clone)]
pub(super) struct Remote {
    http: reqwest::Client,
    origin: String,
    token: Secret,
}

/// For this machine's own listeners: plain http, no proxy and no redirects.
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
        Ok(Self {
            http: loopback_client()?,
            origin: url.origin().ascii_serialization(),
            token: token.into(),
        })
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
        let request =
            request.bearer_auth(self.token.expose()).header(DOOR_HEADER, Door::Cli.as_str());
        let response = request.json(&arguments).send().await.map_err(unreachable)?;
        match response.status().is_success() {
            true => response.json().await.map_err(unreachable),
            false => Err(response.json().await.map_err(unreachable)?),
        }
    }
}
