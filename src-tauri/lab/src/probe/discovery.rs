//! How the server sends a client to sign in: its 401, and its metadata (RFC 9728).

use anteroom_core::address::is_loopback_url;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::paths::RESOURCE_METADATA;
use anteroom_core::resource::Resource;
use anteroom_core::scope::{self, OFFLINE_ACCESS, Scopes};
use anteroom_core::text;
use anteroom_engine::activity::response_record;
use reqwest::header::WWW_AUTHENTICATE;
use reqwest::{Method, StatusCode};
use serde_json::Value;
use url::{Position, Url};

use super::Probe;
use super::conversation::Credentials;
use crate::agent::Reply;

/// Where the server sends clients to sign in.
pub(super) enum Authority {
    Anteroom,
    /// To the server itself, which has this issuer.
    Itself(String),
}

impl Probe<'_> {
    /// Its metadata comes with it. `None` if the server does not ask for a token at all.
    pub(super) async fn discover(&mut self) -> Option<(Authority, Value)> {
        let reply = match self.call_without_token().await {
            Ok(reply) => reply,
            Err(finding) => {
                self.fail("challenge", finding);
                return None;
            }
        };
        let mut challenge = reply.challenge().inspect(|_| {
            self.findings.pass("challenge", "A call without a token gets 401 and a challenge");
        });
        if challenge.is_none() {
            let finding =
                Reason::ProbeChallenge.because("The 401 has no Bearer challenge that parses.");
            self.fail("challenge", finding.sent(reply.header(WWW_AUTHENTICATE)));
        }
        let mut parameter = |name| challenge.as_mut()?.remove(name);

        let metadata = self.find_metadata(parameter("resource_metadata")).await;
        let mut authority = Authority::Anteroom;
        if let Some(metadata) = &metadata {
            self.check_resource(metadata);
            authority = self.check_issuer(metadata);
        }
        let metadata = metadata.unwrap_or_default();
        let supported = strings(&metadata["scopes_supported"]);
        self.check_scopes(parameter("scope").map(Scopes::from), supported.iter().collect());
        Some((authority, metadata))
    }

    async fn call_without_token(&mut self) -> Result<Reply, Refusal> {
        let reply = self.list_tools(&Credentials::None).await?;
        self.first_answer = response_record(reply.status, &reply.headers, reply.text.as_bytes());
        if reply.is_admission() {
            return Err(Reason::ProbeOpen.because("The server lists its tools without a token."));
        }
        if reply.status == StatusCode::UNAUTHORIZED {
            return Ok(reply);
        }
        let finding = Reason::ProbeChallenge
            .because(format!("A call without a token gets {}.", reply.status))
            .sent(reply.summary())
            .expected(StatusCode::UNAUTHORIZED);
        Err(match reply.status.as_u16() {
            200..400 | 404 | 405 => {
                finding.fix("Give the MCP endpoint's exact URL, with its path.")
            }
            _ => finding,
        })
    }

    async fn find_metadata(&mut self, pointer: Option<String>) -> Option<Value> {
        let origin = &self.url[..Position::BeforePath];
        let path = self.url[Position::BeforePath..].trim_end_matches('/');
        let mut places = vec![
            format!("{origin}{RESOURCE_METADATA}{path}"),
            format!("{origin}{RESOURCE_METADATA}"),
        ];
        places.dedup();
        match pointer.as_deref().map(|pointer| (pointer, Url::parse(pointer))) {
            Some((_, Ok(url))) if is_same_server(&url, &self.url) => places = vec![url.into()],
            // The operator named one server, and the probe goes to no other.
            Some((pointer, Ok(_))) => {
                let finding = Reason::ProbePointer
                    .because("resource_metadata points to another server, which the probe does not visit.")
                    .fix("Point it at this server, or probe the server at its public address.");
                self.warn("challenge.resource_metadata", finding.sent(pointer));
            }
            Some((pointer, Err(_))) => {
                let finding =
                    Reason::ProbePointer.because("resource_metadata is not an absolute URL.");
                self.fail(
                    "challenge.resource_metadata",
                    finding.sent(pointer).expected(&places[0]),
                );
            }
            None => {
                let finding =
                    Reason::ProbePointer.because("The challenge has no resource_metadata.");
                self.warn("challenge.resource_metadata", finding.expected(&places[0]));
            }
        }

        let mut misses = Vec::new();
        for place in places {
            misses.push(match self.fetch(self.agent.request(Method::GET, &place)).await {
                Ok(reply) if reply.status != StatusCode::OK => {
                    format!("{} at {place}", reply.status)
                }
                Ok(reply) if reply.json().is_object() => {
                    self.findings.pass("metadata", format!("Found at {place}"));
                    return Some(reply.json());
                }
                Ok(_) => format!("no JSON object at {place}"),
                Err(_) => format!("no answer at {place}"),
            });
        }
        let finding =
            Reason::ProbeMetadata.because("The server has no protected-resource metadata.");
        self.fail("metadata", finding.sent(misses.join("; ")));
        None
    }

    fn check_resource(&mut self, metadata: &Value) {
        let (name, declared) =
            ("metadata.resource", metadata["resource"].as_str().unwrap_or_default());
        let key = |url: &str| url.parse().ok().as_ref().map(Resource::key);
        let finding = |description: &str| {
            Reason::ProbeResource.because(description).sent(declared).expected(&self.resource)
        };
        match key(declared).zip(key(&self.resource)) {
            Some((declared, called)) if declared == called => self.findings.pass(name, declared),
            Some((declared, called))
                if called
                    .strip_prefix(&declared)
                    .is_some_and(|rest| rest.starts_with(['/', '?'])) =>
            {
                self.warn(name, finding("The resource is only the start of the URL that was called. Strict clients stop here."));
            }
            _ => {
                return self.fail(
                    name,
                    finding("The metadata's resource is not the URL that was called."),
                );
            }
        }
        self.resource = declared.into();
    }

    fn check_issuer(&mut self, metadata: &Value) -> Authority {
        let name = "metadata.authorization_servers";
        let issuer = self.agent.lab.engine.policies.current().issuer.to_string();
        let named = strings(&metadata["authorization_servers"]);
        if named.contains(&issuer) {
            self.findings.pass(name, &issuer);
            return Authority::Anteroom;
        }
        let is_itself = |named: &&String| {
            Url::parse(named)
                .is_ok_and(|url| is_same_server(&url, &self.url) && !self.is_anteroom(&url))
        };
        if let Some(own) = named.iter().find(is_itself) {
            self.findings.pass(name, format!("The server is its own authorization server, {own}"));
            return Authority::Itself(own.clone());
        }

        let finding = if named.contains(&format!("{issuer}/")) {
            Reason::ProbeIssuer
                .because("The issuer is named with a trailing slash, so clients that compare it with the issuer's metadata stop.")
                .caused_by(
                    "pydantic's AnyHttpUrl adds that slash, as does JavaScript's URL.",
                    "Give the issuer as a plain string. If you cannot, end ANTEROOM_ISSUER_PATH with /, so that the issuer has the slash too.",
                )
        } else if named.iter().any(|named| format!("{named}/") == issuer) {
            Reason::ProbeIssuer.because("The issuer is named without its trailing slash, so clients that compare it with the issuer's metadata stop.")
        } else {
            Reason::ProbeIssuer
                .because("The metadata does not name this Anteroom as an authorization server.")
        };
        self.fail(name, finding.sent(text::join(&named, ", ")).expected(&issuer));
        Authority::Anteroom
    }

    pub(super) fn is_anteroom(&self, url: &Url) -> bool {
        let issuer = Url::parse(self.agent.lab.engine.policies.current().issuer.origin());
        issuer.is_ok_and(|issuer| is_same_server(url, &issuer))
    }

    fn check_scopes(&mut self, challenged: Option<Scopes>, supported: Scopes) {
        let name = "challenge.scope";
        let named = challenged.clone().unwrap_or_default().union(&supported);
        match &challenged {
            _ if named.has(OFFLINE_ACCESS) => {
                self.warn(
                    name,
                    Reason::ProbeScope.because(
                        "The server names offline_access, which is the client's to ask for.",
                    ),
                );
            }
            Some(scopes) => self.findings.pass(name, scopes.to_string()),
            None if supported.is_empty() => {
                self.remark(name, "The server names no scope, so clients ask for none.");
            }
            None => {
                let finding = Reason::ProbeScope.because(
                    "The challenge names no scope, so clients ask for all in scopes_supported.",
                );
                self.warn(name, finding);
            }
        }
        self.challenged = challenged.clone().unwrap_or_default();
        self.scopes = challenged.unwrap_or(supported);
        scope::check_known(&named, &self.agent.lab.engine.policies.current(), &mut self.findings);
    }
}

pub(super) fn strings(list: &Value) -> Vec<String> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str).map(str::to_owned).collect()
}

pub(super) fn is_same_server(one: &Url, other: &Url) -> bool {
    let port = Url::port_or_known_default;
    one.origin() == other.origin()
        || is_loopback_url(one) && is_loopback_url(other) && port(one) == port(other)
}
