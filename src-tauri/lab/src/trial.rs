//! "Try it": a whole flow against the sample MCP server, by one mechanism, told step by step.

use anteroom_admin::clients::SavedClient;
use anteroom_core::client::user_defined::Draft;
use anteroom_core::client::{ClientKind, ClientStatus};
use anteroom_core::mcp::READ;
use anteroom_core::paths;
use anteroom_core::scope::Scopes;
use anteroom_engine::context::RequestError;
use anteroom_store::tables::ClientQuery;
use anteroom_store::{Error, Result};
use reqwest::header::ACCEPT;
use reqwest::{Method, RequestBuilder, StatusCode};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;
use ts_rs::TS;

use crate::agent::{Agent, Proof, TestClient};
use crate::lab::Lab;

const REDIRECT_URI: &str = "http://127.0.0.1/callback";
/// RFC 2606 keeps `.example` from ever being anyone's.
const DOCUMENT_URL: &str = "https://try-it.example/client.json";
const USER_DEFINED_NAME: &str = "Try it (user-defined)";

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Trial {
    pub kind: ClientKind,
    pub succeeded: bool,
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
    trial: Trial,
    /// The step that is under way.
    step: &'static str,
}

impl Lab {
    pub async fn try_mechanism(&self, kind: ClientKind) -> Result<Trial> {
        let trial =
            Trial { kind, succeeded: true, client_id: None, flow_id: None, steps: Vec::new() };
        let mut run =
            TrialRun { agent: Agent::new(self, "Anteroom-Try-It").await?, trial, step: "" };
        if let Err(error) = run.run().await {
            run.trial.succeeded = false;
            run.done(error.message);
        }
        let flow_id = run.agent.last_event().await.map(|event| event.flow_id);
        Ok(Trial { flow_id, ..run.trial })
    }

    /// The client of an earlier trial, or a new one.
    async fn trial_client(&self) -> Result<SavedClient> {
        let query = ClientQuery {
            search: Some(USER_DEFINED_NAME.into()),
            kind: Some(ClientKind::UserDefined),
            status: Some(ClientStatus::Active),
            ..ClientQuery::default()
        };
        let mut found = self.list_clients(query).await?.rows.into_iter();
        if let Some(row) = found.find(|row| row.client.name() == USER_DEFINED_NAME) {
            return self.show_secret(row.client.id).await;
        }
        let draft = Draft {
            client_name: Some(USER_DEFINED_NAME.into()),
            redirect_uris: Some(vec![REDIRECT_URI.into()]),
            scope: Some(READ.into()),
            ..Draft::default()
        };
        self.add_client(draft).await
    }
}

impl TrialRun<'_> {
    async fn run(&mut self) -> Result<()> {
        let resource = self.agent.lab.engine.policies.current().mcp().to_string();
        self.step = "Call without a token";
        self.agent.expect(self.whoami(), StatusCode::UNAUTHORIZED).await?;
        self.done("The MCP server answered 401, and named its metadata");

        self.step = "Discover the server";
        let found = self.read(paths::MCP_METADATA, "resource").await?;
        let issuer = self.read(paths::OAUTH_METADATA, "issuer").await?;
        self.done(format!("{found} trusts {issuer}"));

        let (client_id, proof) = self.identify().await?;
        self.trial.client_id = Some(client_id.clone());
        let client = TestClient { client_id, redirect_uri: REDIRECT_URI.into(), proof };

        self.step = "Sign in and consent";
        let (user, scope) = (self.agent.lab.user_or_first(None).await?, Scopes::from_iter([READ]));
        let authorized = self.agent.authorize(&client, user, &scope, &resource).await?;
        self.done(format!("{} allowed {READ}, and the client got a code", authorized.user.name));

        self.step = "Redeem the code";
        let tokens = self.agent.redeem(&client, &authorized, &resource).await?;
        self.done(format!("Got an access token with {}", tokens.member("scope")));

        self.step = "Call whoami";
        let request = self.whoami().bearer_auth(tokens.member("access_token"));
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
            ClientKind::UserDefined => {
                self.step = "Use a client that the operator registered";
                let saved = lab.trial_client().await?;
                self.done(format!("{}, with a secret", saved.row.client.id));
                Ok((saved.row.client.id, saved.client_secret.map_or(Proof::None, Proof::Basic)))
            }
            ClientKind::Dcr => {
                self.step = "Register";
                let request = self.agent.request(Method::POST, paths::REGISTER).json(&metadata);
                let client_id =
                    self.agent.expect(request, StatusCode::CREATED).await?.member("client_id");
                self.done(format!("The client registered itself as {client_id}"));
                Ok((client_id, Proof::None))
            }
            ClientKind::Cimd => {
                self.step = "Use a URL as the client id";
                metadata["client_id"] = DOCUMENT_URL.into();
                // An operator may have edited the document since the last trial, to see what happens.
                let documents = lab.list_local_documents().await?;
                if !documents.iter().any(|document| document.client_id == DOCUMENT_URL) {
                    lab.save_local_document(format!("{metadata:#}")).await?;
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

    fn whoami(&self) -> RequestBuilder {
        let params = json!({ "name": "whoami", "arguments": {} });
        self.agent
            .request(Method::POST, paths::MCP)
            .header(ACCEPT, "application/json, text/event-stream")
            .header("mcp-protocol-version", "2025-11-25")
            .json(&json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params }))
    }

    fn done(&mut self, detail: impl Into<String>) {
        let (title, succeeded) = (self.step.into(), self.trial.succeeded);
        self.trial.steps.push(TrialStep { title, succeeded, detail: detail.into() });
    }
}
