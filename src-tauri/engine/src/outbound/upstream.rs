//! Connections to MCP servers that an operator named. Unlike a client's URLs, they may be private.

use std::error::Error as _;
use std::time::Duration;

use anteroom_core::settings::Settings;
use anteroom_store::{Error, Result};
use reqwest::Client;
use tokio::sync::Mutex;

use super::roots::trusted_roots;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Under the 5 seconds after which Node and uvicorn close an idle connection, so that no request is
/// sent on one that is just closing.
const IDLE_TIMEOUT: Duration = Duration::from_secs(3);

/// The HTTP client, with the extra CA that it was made for.
#[derive(Default)]
pub struct Upstreams(Mutex<Option<(Option<String>, Client)>>);

impl Upstreams {
    pub async fn client(&self, settings: &Settings) -> Result<Client> {
        let mut kept = self.0.lock().await;
        if let Some((_, client)) = kept.as_ref().filter(|(ca, _)| *ca == settings.cimd_extra_ca) {
            return Ok(client.clone());
        }
        let for_roots = settings.clone();
        let roots = tokio::task::spawn_blocking(move || trusted_roots(&for_roots))
            .await
            .map_err(Error::internal)??;
        let client = Client::builder()
            .tls_certs_only(roots)
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT)
            .pool_idle_timeout(IDLE_TIMEOUT)
            .no_proxy()
            .build()
            .map_err(Error::internal)?;
        *kept = Some((settings.cimd_extra_ca.clone(), client.clone()));
        Ok(client)
    }
}

/// The innermost cause, such as "Connection refused". reqwest's own message says only that it failed.
pub fn why_unreachable(error: &reqwest::Error) -> String {
    let causes = std::iter::successors(error.source(), |&cause| cause.source());
    match causes.last() {
        _ if error.is_timeout() => "it did not answer in time".into(),
        Some(cause) => cause.to_string(),
        None => "the request failed".into(),
    }
}
