//! "Try it": a small MCP client that signs in to this very server over HTTP, as a real one would.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use anteroom_core::client::ClientStatus;
use anteroom_core::request::pkce::CodeChallenge;
use reqwest::header::{ACCEPT, COOKIE, HOST, LOCATION, SET_COOKIE, USER_AGENT};
use reqwest::{Method, RequestBuilder, StatusCode};
use serde_json::{Value, json};
use url::{Position, Url};

use super::Operator;
use super::remote::loopback_client;
use super::types::*;
use crate::secrets::{Secret, random_id};
use crate::store::Session;
use crate::{ErrorCode, Result, oauth};

const REDIRECT_URI: &str = "http://127.0.0.1/callback";
/// RFC 2606 keeps `.example` from ever being anyone's.
const DOCUMENT_URL: &str = "https://try-it.example/client.json";
const USER_DEFINED_NAME: &str = "Try it (user-defined)";

/// A step went wrong, and the trial's last entry says how.
struct Failed;

struct Walk<'a> {
    operator: &'a Operator,
    http: reqwest::Client,
    /// The listener itself: the issuer may be a tunnel, and this works offline.
    address: SocketAddr,
    agent: String,
    trial: Trial,
}

struct Reply {
    status: StatusCode,
    headers: reqwest::header::HeaderMap,
    text: String,
}

impl Reply {
    fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    fn member(&self, name: &str) -> String {
        self.json()[name].as_str().unwrap_or_default().into()
    }

    fn header(&self, name: reqwest::header::HeaderName) -> &str {
        self.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }

    fn redirected_with(&self, name: &str) -> Option<String> {
        let target = Url::parse(self.header(LOCATION)).ok()?;
        target.query_pairs().find(|(found, _)| found == name).map(|(_, value)| value.into_owned())
    }
}

impl Operator {
    pub async fn try_mechanism(&self, kind: ClientKind) -> Result<Trial> {
        let listening = self
            .app
            .running
            .lock()
            .await
            .as_ref()
            .and_then(|running| running.listener.addresses.first().copied());
        let mut address = listening.ok_or_else(|| {
            ErrorCode::Unavailable.with("No server is running. Start one with: anteroom serve")
        })?;
        match address.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
            _ => {}
        }
        let mut walk = Walk {
            operator: self,
            http: loopback_client()?,
            address,
            // Its own for each trial, which is how Activity tells their discoveries apart.
            agent: format!("Anteroom-Try-It/{}", &random_id()[..6]),
            trial: Trial {
                kind,
                succeeded: false,
                client_id: None,
                flow_id: None,
                steps: Vec::new(),
            },
        };
        walk.trial.succeeded = walk.run().await.is_ok();
        let flow_id = walk.last_event().await.map(|event| event.flow_id);
        Ok(Trial { flow_id, ..walk.trial })
    }
}

impl Walk<'_> {
    async fn run(&mut self) -> Result<(), Failed> {
        let resource = self.operator.app.policy().mcp().to_string();
        self.send("Call without a token", self.whoami(&resource), StatusCode::UNAUTHORIZED).await?;
        self.done("Call without a token", "The MCP server answered 401, and named its metadata");

        let title = "Discover the server";
        let found = self
            .send(
                title,
                self.request(Method::GET, "/.well-known/oauth-protected-resource/mcp"),
                StatusCode::OK,
            )
            .await?;
        let server = self
            .send(
                title,
                self.request(Method::GET, "/.well-known/oauth-authorization-server"),
                StatusCode::OK,
            )
            .await?;
        self.done(
            title,
            format!("{} trusts {}", found.member("resource"), server.member("issuer")),
        );

        let (client_id, secret) = self.identify().await?;
        self.trial.client_id = Some(client_id.clone());
        let verifier = Secret::generate("");
        let code = self.sign_in(&client_id, &resource, verifier.expose()).await?;

        let title = "Redeem the code";
        let form = [
            ("grant_type", "authorization_code"),
            ("code", &code),
            ("code_verifier", verifier.expose()),
            ("client_id", &client_id),
            ("resource", &resource),
        ];
        let mut request = self.request(Method::POST, &server.member("token_endpoint")).form(&form);
        if secret.is_some() {
            request = request.basic_auth(&client_id, secret);
        }
        let tokens = self.send(title, request, StatusCode::OK).await?;
        self.done(title, format!("Got an access token with {}", tokens.member("scope")));

        let request = self.whoami(&resource).bearer_auth(tokens.member("access_token"));
        let answer = self.send("Call whoami", request, StatusCode::OK).await?.json();
        self.done("Call whoami", answer["result"]["structuredContent"].to_string());
        Ok(())
    }

    /// The client's id, and its secret if it has one.
    async fn identify(&mut self) -> Result<(String, Option<String>), Failed> {
        let operator = self.operator;
        let mut metadata = json!({
            "client_name": format!("Try it ({})", self.trial.kind.as_str().to_uppercase()),
            "redirect_uris": [REDIRECT_URI],
            "grant_types": ["authorization_code", "refresh_token"],
            "token_endpoint_auth_method": "none",
            "application_type": "native",
        });
        match self.trial.kind {
            ClientKind::UserDefined => {
                let title = "Use a client that the operator registered";
                let saved = self.check(title, operator.trial_client().await)?;
                self.done(title, format!("{}, with a secret", saved.row.client.id));
                Ok((saved.row.client.id, saved.client_secret))
            }
            ClientKind::Dcr => {
                let request = self.request(Method::POST, "/register").json(&metadata);
                let client_id =
                    self.send("Register", request, StatusCode::CREATED).await?.member("client_id");
                self.done("Register", format!("The client registered itself as {client_id}"));
                Ok((client_id, None))
            }
            ClientKind::Cimd => {
                let title = "Use a URL as the client id";
                metadata["client_id"] = DOCUMENT_URL.into();
                // An operator may have edited the document since the last trial, to see what happens.
                let documents = self.check(title, operator.list_local_documents().await)?;
                if !documents.iter().any(|document| document.client_id == DOCUMENT_URL) {
                    self.check(title, operator.save_local_document(format!("{metadata:#}")).await)?;
                }
                self.done(title, format!("A local document stands in for {DOCUMENT_URL}"));
                Ok((DOCUMENT_URL.into(), None))
            }
        }
    }

    async fn sign_in(
        &mut self,
        client_id: &str,
        resource: &str,
        verifier: &str,
    ) -> Result<String, Failed> {
        let (title, app) = ("Sign in and consent", &self.operator.app);
        let user = self.check(title, self.operator.user_or_first(None).await)?;
        let session = Session { user, with_password: true, signed_in_at: app.clock.now() };
        let cookie = self.check(title, oauth::open_session(app, &session).await)?;

        let challenge = CodeChallenge::of(verifier);
        let request = self.request(Method::GET, "/authorize").header(COOKIE, cookie).query(&[
            ("response_type", "code"),
            ("client_id", client_id),
            ("redirect_uri", REDIRECT_URI),
            ("scope", crate::mcp::READ),
            ("resource", resource),
            ("code_challenge", challenge.as_str()),
            ("code_challenge_method", "S256"),
        ]);
        let mut reply = self.fetch(title, request).await?;
        if let Some(id) = reply
            .text
            .split(r#"name="request" value=""#)
            .nth(1)
            .and_then(|rest| rest.split('"').next())
        {
            let cookie = reply.header(SET_COOKIE).split(';').next().unwrap_or_default();
            let request = self.request(Method::POST, "/authorize/consent").header(COOKIE, cookie);
            reply =
                self.fetch(title, request.form(&[("request", id), ("decision", "allow")])).await?;
        }
        let Some(code) = reply.redirected_with("code") else {
            return Err(self.refused(title, &reply).await);
        };
        self.done(
            title,
            format!(
                "{} allowed {}, and the client got a code",
                session.user.name,
                crate::mcp::READ
            ),
        );
        Ok(code)
    }

    fn whoami(&self, resource: &str) -> RequestBuilder {
        let message = json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": { "name": "whoami", "arguments": {} } });
        let request = self
            .request(Method::POST, resource)
            .header(ACCEPT, "application/json, text/event-stream");
        request.header("mcp-protocol-version", "2025-11-25").json(&message)
    }

    /// `target` is a path, or a URL under the issuer.
    fn request(&self, method: Method, target: &str) -> RequestBuilder {
        let issuer = self.operator.app.policy().issuer.to_string();
        let host = Url::parse(&issuer)
            .map(|url| url[Position::BeforeHost..Position::AfterPort].to_owned());
        let url = format!("http://{}{}", self.address, target.trim_start_matches(&issuer));
        self.http
            .request(method, url)
            .header(HOST, host.unwrap_or_default())
            .header(USER_AGENT, &self.agent)
    }

    async fn fetch(&mut self, title: &str, request: RequestBuilder) -> Result<Reply, Failed> {
        let response = self.check(title, request.send().await)?;
        let (status, headers) = (response.status(), response.headers().clone());
        Ok(Reply { status, headers, text: self.check(title, response.text().await)? })
    }

    async fn send(
        &mut self,
        title: &str,
        request: RequestBuilder,
        expected: StatusCode,
    ) -> Result<Reply, Failed> {
        let reply = self.fetch(title, request).await?;
        if reply.status == expected { Ok(reply) } else { Err(self.refused(title, &reply).await) }
    }

    async fn last_event(&self) -> Option<Event> {
        let recent = self
            .operator
            .list_events(EventQuery { limit: Some(200), ..Default::default() })
            .await
            .ok()?;
        recent
            .into_iter()
            .rfind(|event| event.request.headers.iter().any(|(_, value)| *value == self.agent))
    }

    /// The server's own explanation, which an error page has only as HTML.
    async fn refused(&mut self, title: &str, reply: &Reply) -> Failed {
        let refusal = self.last_event().await.and_then(|event| event.checks.outcome().err());
        let detail = refusal.map_or(format!("The server answered {}.", reply.status), |refusal| {
            format!("{refusal} {}", refusal.fix)
        });
        self.trial.steps.push(TrialStep { title: title.into(), succeeded: false, detail });
        Failed
    }

    fn check<T>(&mut self, title: &str, result: Result<T, impl ToString>) -> Result<T, Failed> {
        result.map_err(|error| {
            self.trial.steps.push(TrialStep {
                title: title.into(),
                succeeded: false,
                detail: error.to_string(),
            });
            Failed
        })
    }

    fn done(&mut self, title: &str, detail: impl Into<String>) {
        self.trial.steps.push(TrialStep {
            title: title.into(),
            succeeded: true,
            detail: detail.into(),
        });
    }
}

impl Operator {
    /// The client of an earlier trial, or a new one.
    async fn trial_client(&self) -> Result<SavedClient> {
        let query = ClientQuery {
            search: Some(USER_DEFINED_NAME.into()),
            kind: Some(ClientKind::UserDefined),
            status: Some(ClientStatus::Active),
            ..Default::default()
        };
        match self
            .list_clients(query)
            .await?
            .rows
            .into_iter()
            .find(|row| row.client.name() == USER_DEFINED_NAME)
        {
            Some(row) => self.show_secret(row.client.id).await,
            None => {
                let (client_name, redirect_uris) =
                    (Some(USER_DEFINED_NAME.into()), Some(vec![REDIRECT_URI.into()]));
                self.add_client(Draft {
                    client_name,
                    redirect_uris,
                    scope: Some(crate::mcp::READ.into()),
                    ..Draft::default()
                })
                .await
            }
        }
    }
}
