//! "Try it": a whole flow against the sample MCP server, by one mechanism or extension, told step
//! by step.

mod extensions;

use anteroom_core::client::ClientKind;
use anteroom_core::client::user_defined::Draft;
use anteroom_core::mcp::READ;
use anteroom_core::paths;
use anteroom_core::scope::Scopes;
use anteroom_engine::context::RequestError;
use anteroom_store::{Error, Result};
pub use extensions::Extension;
use reqwest::header::ACCEPT;
use reqwest::{Method, RequestBuilder, StatusCode};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;
use ts_rs::TS;

use crate::agent::{Agent, Proof, Reply, TestClient};
use crate::lab::Lab;
use crate::temporary::TemporaryRecords;

const REDIRECT_URI: &str = "http://127.0.0.1/callback";
/// RFC 2606 keeps `.example` from ever being anyone's.
const DOCUMENT_URL: &str = "https://try-it.example/client.json";
const USER_DEFINED_NAME: &str = "Try it (user-defined)";

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Trial {
    /// The kind of client that it used. A workload, which has none, counts as user-defined.
    pub kind: ClientKind,
    pub succeeded: bool,
    /// The client is removed when the trial ends. Its flow stays.
    pub client_id: Option<String>,
    pub flow_id: Option<i64>,
    /// Up to the first that failed. The last of a successful trial holds `whoami`'s answer.
    pub steps: Vec<TrialStep>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct TrialStep {
    pub title: String,
    pub succeeded: bool,
    pub detail: String,
}

struct TrialRun<'a> {
    agent: Agent<'a>,
    /// The sample MCP server.
    resource: String,
    trial: Trial,
    temporary: TemporaryRecords,
    /// The step that is under way.
    step: &'static str,
}

impl Lab {
    pub async fn try_mechanism(&self, kind: ClientKind) -> Result<Trial> {
        let mut run = TrialRun::new(self, kind).await?;
        let outcome = run.run().await;
        run.end(outcome).await
    }
}

impl<'a> TrialRun<'a> {
    async fn new(lab: &'a Lab, kind: ClientKind) -> Result<Self> {
        let trial =
            Trial { kind, succeeded: true, client_id: None, flow_id: None, steps: Vec::new() };
        let (agent, resource) =
            (Agent::new(lab, "Anteroom-Try-It").await?, lab.engine.policies.current().mcp());
        Ok(Self {
            agent,
            resource: resource.to_string(),
            trial,
            temporary: TemporaryRecords::default(),
            step: "",
        })
    }

    async fn end(mut self, outcome: Result<()>) -> Result<Trial> {
        if let Err(error) = outcome {
            self.trial.succeeded = false;
            self.done(error.message);
        }
        let flow_id = self.agent.last_event().await.map(|event| event.flow_id);
        self.temporary.remove(self.agent.lab).await?;
        Ok(Trial { flow_id, ..self.trial })
    }

    async fn add_client(&mut self, name: &str, draft: Draft) -> Result<(String, Proof)> {
        self.step = "Use a client that the operator registered";
        let draft = Draft {
            client_name: Some(name.into()),
            redirect_uris: Some(vec![REDIRECT_URI.into()]),
            scope: Some(READ.into()),
            ..draft
        };
        let saved = self.agent.lab.add_client(draft).await?;
        let client_id = saved.row.client.id;
        self.temporary.clients.push(client_id.clone());
        self.done(format!("{client_id}, with a secret"));
        Ok((client_id, saved.client_secret.map_or(Proof::None, Proof::Basic)))
    }

    async fn run(&mut self) -> Result<()> {
        self.discover().await?;
        let (client_id, proof) = self.identify().await?;
        let client = self.client(client_id, proof);
        let tokens = self.sign_in(&client, &[READ], &self.resource.clone()).await?;
        self.call_whoami(&tokens).await
    }

    async fn discover(&mut self) -> Result<()> {
        self.step = "Call without a token";
        let request = whoami(self.agent.request(Method::POST, paths::MCP));
        self.agent.expect(request, StatusCode::UNAUTHORIZED).await?;
        self.done("The MCP server answered 401, and named its metadata");

        self.step = "Discover the server";
        let found = self.read(paths::MCP_METADATA, "resource").await?;
        let issuer = self.read(paths::OAUTH_METADATA, "issuer").await?;
        self.done(format!("{found} trusts {issuer}"));
        Ok(())
    }

    fn client(&mut self, client_id: String, proof: Proof) -> TestClient {
        self.trial.client_id = Some(client_id.clone());
        TestClient { client_id, redirect_uri: REDIRECT_URI.into(), proof }
    }

    /// The token response.
    async fn sign_in(
        &mut self,
        client: &TestClient,
        scope: &[&str],
        resource: &str,
    ) -> Result<Reply> {
        self.step = if self.agent.pushes {
            "Push the request, sign in and consent"
        } else {
            "Sign in and consent"
        };
        let (user, scope) = (self.agent.lab.user_or_first(None).await?, Scopes::from_iter(scope));
        let authorized = self.agent.authorize(client, user, &scope, resource).await?;
        let how = if self.agent.pushes { " in a posted form" } else { "" };
        self.done(format!(
            "{} allowed {scope}, and the client got a code{how}",
            authorized.user.name
        ));

        self.step = "Redeem the code";
        let tokens = self.agent.redeem(client, &authorized, resource).await?;
        Ok(self.got(tokens))
    }

    fn got(&mut self, tokens: Reply) -> Reply {
        let bound = if self.agent.binds { ", bound to the client's key" } else { "" };
        self.done(format!("Got an access token with {}{bound}", tokens.member("scope")));
        tokens
    }

    async fn call_whoami(&mut self, tokens: &Reply) -> Result<()> {
        self.step = "Call whoami";
        let request = whoami(self.agent.with_token(paths::MCP, tokens)?);
        let answer = self.agent.expect(request, StatusCode::OK).await?.json();
        self.done(answer["result"]["structuredContent"].to_string());
        Ok(())
    }

    async fn identify(&mut self) -> Result<(String, Proof), Error> {
        let lab = self.agent.lab;
        let mut metadata = json!({
            "client_name": format!("Try it ({})", self.trial.kind.as_str().to_uppercase()),
            "redirect_uris": [REDIRECT_URI],
            "grant_types": ["authorization_code", "refresh_token"],
            "token_endpoint_auth_method": "none",
            "application_type": "native",
        });
        match self.trial.kind {
            ClientKind::UserDefined => self.add_client(USER_DEFINED_NAME, Draft::default()).await,
            ClientKind::Dcr => {
                self.step = "Register";
                let request = self.agent.request(Method::POST, paths::REGISTER).json(&metadata);
                let client_id =
                    self.agent.expect(request, StatusCode::CREATED).await?.member("client_id");
                self.temporary.clients.push(client_id.clone());
                self.done(format!("The client registered itself as {client_id}"));
                Ok((client_id, Proof::None))
            }
            ClientKind::Cimd => {
                self.step = "Use a URL as the client id";
                metadata["client_id"] = DOCUMENT_URL.into();
                // An operator may have written this document, to see what happens.
                let documents = lab.list_local_documents().await?;
                if !documents.iter().any(|document| document.client_id == DOCUMENT_URL) {
                    lab.save_local_document(format!("{metadata:#}")).await?;
                    self.temporary.documents.push(DOCUMENT_URL.into());
                }
                self.done(format!("A local document stands in for {DOCUMENT_URL}"));
                Ok((DOCUMENT_URL.into(), Proof::None))
            }
        }
    }

    async fn read(&self, path: &str, member: &str) -> Result<String, RequestError> {
        let request = self.agent.request(Method::GET, path);
        Ok(self.agent.expect(request, StatusCode::OK).await?.member(member))
    }

    fn done(&mut self, detail: impl Into<String>) {
        let (title, succeeded) = (self.step.into(), self.trial.succeeded);
        self.trial.steps.push(TrialStep { title, succeeded, detail: detail.into() });
    }
}

fn whoami(request: RequestBuilder) -> RequestBuilder {
    let params = json!({ "name": "whoami", "arguments": {} });
    request
        .header(ACCEPT, "application/json, text/event-stream")
        .header("mcp-protocol-version", "2025-11-25")
        .json(&json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params }))
}
