//! A sign-in by each mechanism, with clients that last only as long as the probe.

use anteroom_admin::clients::ClientAction;
use anteroom_core::client::ClientKind;
use anteroom_core::client::user_defined::Draft;
use anteroom_core::explain::{Checks, Reason, Refusal, Verdict};
use anteroom_core::paths;
use anteroom_core::scope::Scopes;
use anteroom_core::settings::{DcrMode, SigningAlg};
use anteroom_engine::cimd::{KnownClient, Shape};
use anteroom_engine::context::RequestError;
use anteroom_engine::keys::PrivateKey;
use anteroom_store::secret::random_id;
use anteroom_store::tables::Selection;
use anteroom_store::{Error, ErrorCode, Result};
use reqwest::{Method, StatusCode};
use serde_json::json;

use super::Probe;
use super::conversation::ToolsAnswer;
use crate::agent::{Proof, TestClient};
use crate::lab::Lab;

#[derive(Default)]
pub(super) struct TemporaryRecords {
    clients: Vec<String>,
    documents: Vec<String>,
    initial_tokens: Vec<String>,
}

impl TemporaryRecords {
    pub async fn remove(&self, lab: &Lab) -> Result<()> {
        let unless_gone = |removal: Result<()>| match removal {
            Err(error) if error.code == ErrorCode::NotFound => Ok(()),
            other => other,
        };
        for id in &self.clients {
            let selection = Selection::of([id.clone()]);
            unless_gone(lab.change_clients(selection, ClientAction::Remove).await.map(drop))?;
        }
        for url in &self.documents {
            unless_gone(lab.remove_local_document(url.clone()).await)?;
            lab.remove_snapshots(url).await?;
        }
        for id in &self.initial_tokens {
            unless_gone(lab.remove_initial_token(id.clone()).await)?;
        }
        Ok(())
    }
}

/// Why a sign-in ended with no tools listed.
enum SignInError {
    /// By Anteroom's policy, which is no fault of the probed server.
    Policy(Refusal),
    Server(Refusal),
    /// The server wants scopes that it had not named.
    StepUp(Scopes),
    Failure(Error),
}

impl From<Error> for SignInError {
    fn from(error: Error) -> Self {
        error.checks.outcome().map_or_else(Self::Policy, |()| Self::Failure(error))
    }
}

impl From<RequestError> for SignInError {
    fn from(error: RequestError) -> Self {
        error.refusal().map_or_else(Self::Failure, Self::Policy)
    }
}

impl Probe<'_> {
    /// A token that the server took, if it took any.
    pub(super) async fn sign_in(&mut self) -> Result<Option<String>> {
        self.check_reach();
        let every_kind = || ClientKind::ALL.iter().copied().map(Shape::plain).collect();
        let (mut accepted, mut outcomes) = (None, Vec::new());
        for shape in self.client.map_or_else(every_kind, KnownClient::shapes) {
            let mut outcome = self.sign_in_as(&shape).await;
            if let Err(SignInError::StepUp(more)) = &outcome {
                let finding = format!("Listing tools needs {more}, which the 401 did not name.");
                self.warn("challenge.scope", Reason::ProbeScope.because(finding));
                self.scopes = self.scopes.union(more);
                outcome = self.sign_in_as(&shape).await;
            }
            accepted = accepted.or(outcome.as_ref().ok().cloned());
            outcomes.push((shape.kind, outcome));
        }

        // A real client takes the first mechanism on offer, and tries no other if that fails.
        let settings = self.agent.lab.engine.policies.current().settings.clone();
        let is_offered = |kind| match kind {
            ClientKind::Cimd => settings.cimd_enabled,
            ClientKind::Dcr => settings.dcr_mode != DcrMode::Off,
            ClientKind::UserDefined => true,
        };
        for (kind, outcome) in outcomes {
            let name = format!("sign_in.{kind}");
            match outcome {
                Ok(_) => {
                    let summary =
                        format!("The server took the token. Tools listed: {}", self.tools.len());
                    self.findings.pass(&name, summary);
                }
                Err(SignInError::Policy(refusal)) => {
                    let is_fatal = accepted.is_none() || self.client.is_some() && is_offered(kind);
                    let verdict = if is_fatal { Verdict::Failed } else { Verdict::Warned };
                    self.findings.note(&name, verdict, refusal);
                }
                Err(SignInError::Server(finding)) => self.fail(&name, finding),
                Err(SignInError::StepUp(more)) => {
                    let finding = format!("The server asks for yet more: {more}.");
                    self.fail(&name, Reason::ProbeTokenRefused.because(finding));
                }
                Err(SignInError::Failure(error)) => return Err(error),
            }
        }
        Ok(accepted)
    }

    fn check_reach(&mut self) {
        let issuer = self.agent.lab.engine.policies.current().issuer.clone();
        let is_public = issuer.is_https() && !issuer.is_loopback();
        if let Some(client) = self.client.filter(|client| client.runs_in_a_cloud() && !is_public) {
            let finding = format!("The real {} cannot reach {issuer}.", client.title());
            self.warn("reach", Reason::ProbeOutOfReach.because(finding));
        }
    }

    async fn sign_in_as(&mut self, shape: &Shape) -> Result<String, SignInError> {
        let client = self.create_client(shape).await?;
        let (agent, resource) = (&self.agent, &self.resource);
        let user = agent.lab.user_or_first(None).await?;
        let authorized = agent.authorize(&client, user, &self.scopes, resource).await;
        let tokens = agent.redeem(&client, &authorized?, resource).await?;
        let (token, granted) =
            (tokens.member("access_token"), Scopes::from(tokens.member("scope")));

        let reply = match self.list_tools(Some(&token)).await.map_err(SignInError::Server)? {
            ToolsAnswer::Refused(reply) => reply,
            ToolsAnswer::Admitted(tools) => {
                self.tools = tools;
                return Ok(token);
            }
        };
        if reply.status == StatusCode::FORBIDDEN {
            let wanted = reply.challenge().and_then(|mut challenge| challenge.remove("scope"));
            let unasked =
                Scopes::from(wanted.unwrap_or_default()).filter(|it| !self.scopes.has(it));
            if !unasked.is_empty() {
                return Err(SignInError::StepUp(unasked));
            }
            if let Some(withheld) = self.withheld(&client.client_id, &granted).await? {
                return Err(SignInError::Policy(withheld));
            }
        }
        let finding = format!(
            "The server answers {} to a valid token for {resource}.",
            reply.status,
            resource = self.resource
        );
        let finding = Reason::ProbeTokenRefused.because(finding).sent(reply.summary());
        Err(SignInError::Server(match reply.status {
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => finding,
            _ => finding
                .fix("The cause may not be the token: see what the server sent, and its log."),
        }))
    }

    /// Why the client was granted less than the server asked for, if it was.
    async fn withheld(&self, client_id: &str, granted: &Scopes) -> Result<Option<Refusal>> {
        if granted.covers(&self.scopes.permissions()) {
            return Ok(None);
        }
        let lab = self.agent.lab;
        let client = lab.get_client(client_id.into()).await?.row.client;
        let mut checks = Checks::default();
        let decision = anteroom_core::scope::decide(
            &client,
            &self.scopes,
            &lab.engine.policies.current(),
            &mut checks,
        );
        let warning = checks.with(Verdict::Warned).next().cloned().map(Refusal::from);
        Ok(decision.err().or(warning))
    }

    async fn create_client(&mut self, shape: &Shape) -> Result<TestClient, SignInError> {
        let lab = self.agent.lab;
        let name =
            format!("Probe ({})", self.client.map_or(shape.kind.as_str(), KnownClient::title));
        let mut metadata = shape.metadata.clone();
        metadata["client_name"] = json!(name);

        let (client_id, proof) = match shape.kind {
            ClientKind::UserDefined => {
                let draft = Draft {
                    client_name: Some(name),
                    redirect_uris: Some(vec![shape.redirect_uri.into()]),
                    scope: (!self.scopes.is_empty()).then(|| self.scopes.to_string()),
                    ..Draft::default()
                };
                let saved = lab.add_client(draft).await?;
                self.temporary.clients.push(saved.row.client.id.clone());
                (saved.row.client.id, saved.client_secret.map_or(Proof::None, Proof::Basic))
            }
            ClientKind::Dcr => self.register(&metadata).await?,
            ClientKind::Cimd => {
                // Not the real client's URL: a stand-in for that would end its grants.
                let url = format!("https://probe.example/{}/client.json", random_id());
                metadata["client_id"] = json!(url);
                let mut proof = Proof::None;
                if metadata["token_endpoint_auth_method"] == "private_key_jwt" {
                    let key = PrivateKey::throwaway(SigningAlg::Es256).await?;
                    metadata["jwks"] = json!({ "keys": [key.public_jwk()] });
                    proof = Proof::Assertion(key);
                }
                lab.save_local_document(metadata.to_string()).await?;
                self.temporary.documents.push(url.clone());
                (url, proof)
            }
        };
        Ok(TestClient { client_id, redirect_uri: shape.redirect_uri.into(), proof })
    }

    /// Does the operator's part too, where the mode has one.
    async fn register(
        &mut self,
        metadata: &serde_json::Value,
    ) -> Result<(String, Proof), SignInError> {
        let lab = self.agent.lab;
        let mode = lab.engine.policies.current().settings.dcr_mode;
        let mut request = self.agent.request(Method::POST, paths::REGISTER).json(metadata);
        if mode == DcrMode::Token {
            let initial = lab.add_initial_token("Probe".into(), "5m".into(), Some(1)).await?;
            self.temporary.initial_tokens.push(initial.record.id);
            request = request.bearer_auth(initial.token);
        }
        let registered = self.agent.expect(request, StatusCode::CREATED).await?;
        let client_id = registered.member("client_id");
        self.temporary.clients.push(client_id.clone());
        if mode == DcrMode::Review {
            lab.change_clients(Selection::of([client_id.clone()]), ClientAction::Approve).await?;
        }
        let secret = Some(registered.member("client_secret")).filter(|secret| !secret.is_empty());
        Ok((client_id, secret.map_or(Proof::None, Proof::Post)))
    }
}
