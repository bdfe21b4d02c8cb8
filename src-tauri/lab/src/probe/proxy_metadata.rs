//! The metadata of a server that is its own authorization server (RFC 8414).

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::paths::{OAUTH_METADATA, OPENID_METADATA};
use reqwest::{Method, StatusCode};
use serde_json::Value;
use url::{Position, Url};

use super::Probe;
use super::browser::dead_end;
use super::discovery::{is_same_server, strings};

pub(super) struct Endpoints {
    pub authorization: Url,
    pub token: Url,
    pub registration: Url,
}

impl Probe<'_> {
    pub(super) async fn read_proxy_metadata(&mut self, issuer: &str) -> Result<Endpoints, Refusal> {
        let metadata = self.find_proxy_metadata(issuer).await?;
        if metadata["issuer"] == issuer {
            self.findings.pass("proxy.issuer", issuer);
        } else {
            let finding = Reason::ProbeIssuer.because("The issuer in the proxy's metadata is not the one in authorization_servers, so clients stop.");
            self.fail(
                "proxy.issuer",
                finding.sent(metadata["issuer"].as_str().unwrap_or_default()).expected(issuer),
            );
        }
        if strings(&metadata["code_challenge_methods_supported"])
            .iter()
            .any(|method| method == "S256")
        {
            self.findings.pass("proxy.pkce", "The proxy offers S256");
        } else {
            let finding = dead_end("The proxy's metadata does not offer PKCE, so clients stop.");
            self.fail("proxy.pkce", finding.fix("Put S256 in code_challenge_methods_supported."));
        }

        let endpoint = |name: &str| {
            let url = metadata[name].as_str().and_then(|url| Url::parse(url).ok());
            match url.ok_or_else(|| {
                dead_end(format!("The proxy's metadata has no {name}, which the probe needs."))
            })? {
                url if self.is_anteroom(&url) => {
                    let own = self
                        .agent
                        .lab
                        .engine
                        .policies
                        .current()
                        .issuer
                        .url(&url[Position::BeforePath..]);
                    Ok(Url::parse(&own).unwrap_or(url))
                }
                url if is_same_server(&url, &self.url) => Ok(url),
                url => Err(dead_end(format!(
                    "The proxy's {name} is on another server, which the probe does not visit."
                ))
                .sent(url)),
            }
        };
        Ok(Endpoints {
            authorization: endpoint("authorization_endpoint")?,
            token: endpoint("token_endpoint")?,
            registration: endpoint("registration_endpoint")?,
        })
    }

    /// It looks where MCP tells clients to, in that order.
    async fn find_proxy_metadata(&self, issuer: &str) -> Result<Value, Refusal> {
        let url = Url::parse(issuer).map_err(|_| dead_end("The issuer is not a URL."))?;
        let (origin, path) = (url.origin().ascii_serialization(), url.path().trim_end_matches('/'));
        let mut places = vec![
            format!("{origin}{OAUTH_METADATA}{path}"),
            format!("{origin}{OPENID_METADATA}{path}"),
            format!("{origin}{path}{OPENID_METADATA}"),
        ];
        places.dedup();
        for place in &places {
            let reply = self.fetch(self.agent.request(Method::GET, place)).await?;
            if reply.status == StatusCode::OK && reply.json().is_object() {
                return Ok(reply.json());
            }
        }
        Err(dead_end(
            "The server names itself as the authorization server, and has no metadata for one.",
        )
        .expected(places.join(" or "))
        .fix("Serve that metadata, or name Anteroom's issuer in authorization_servers."))
    }
}
