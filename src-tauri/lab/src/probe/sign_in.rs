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
use anteroom_store::tables::{Selection, User};
use anteroom_store::{Error, Result};
use reqwest::{Method, StatusCode};
use serde_json::json;

use super::Probe;
use super::conversation::Credentials;
use crate::agent::{Proof, Reply, TestClient};

/// The tokens of one sign-in.
#[derive(Clone)]
pub(super) struct Tokens {
    pub access: String,
    pub refresh: Option<String>,
}

impl Tokens {
    pub fn of(response: &Reply) -> Self {
        let refresh = Some(response.member("refresh_token")).filter(|token| !token.is_empty());
        Self { access: response.member("access_token"), refresh }
    }
}

/// A sign-in whose token the server took.
pub(super) struct SignedIn {
    pub tokens: Tokens,
    pub client: TestClient,
}

/// Why a sign-in ended with no tools listed.
pub(super) enum SignInError {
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
    /// `None` if the server took no token.
    pub(super) async fn sign_in(&mut self) -> Result<Option<SignedIn>> {
        let every_kind = || ClientKind::ALL.iter().copied().map(Shape::plain).collect();
        let (mut accepted, mut outcomes) = (None, Vec::new());
        for shape in self.client.map_or_else(every_kind, KnownClient::shapes) {
            let mut outcome = self.sign_in_as(&shape).await;
            if let Err(SignInError::StepUp(more)) = &outcome {
                let finding = format!("Listing tools needs {more}, which the 401 did not name.");
                self.warn("challenge.scope", Reason::ProbeScope.because(finding));
                self.scopes = self.scopes.union(more);
                self.challenged = self.challenged.union(more);
                outcome = self.sign_in_as(&shape).await;
            }
            let outcome = outcome.map(|signed_in| {
                accepted.get_or_insert(signed_in);
            });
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
                Ok(()) => {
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

    pub(super) fn check_reach(&mut self) {
        let issuer = self.agent.lab.engine.policies.current().issuer.clone();
        let is_public = issuer.is_https() && !issuer.is_loopback();
        if let Some(client) = self.client.filter(|client| client.runs_in_a_cloud() && !is_public) {
            let finding = format!("The real {} cannot reach {issuer}.", client.title());
            self.warn("reach", Reason::ProbeOutOfReach.because(finding));
        }
    }

    /// The token response.
    pub(super) async fn get_tokens(
        &self,
        client: &TestClient,
        user: User,
    ) -> Result<Reply, RequestError> {
        let authorized = self.agent.authorize(client, user, &self.scopes, &self.resource).await?;
        self.agent.redeem(client, &authorized, &self.resource).await
    }

    async fn sign_in_as(&mut self, shape: &Shape) -> Result<SignedIn, SignInError> {
        let client = self.create_client(shape).await?;
        let response = self.get_tokens(&client, self.user.clone()).await?;
        let (tokens, granted) = (Tokens::of(&response), Scopes::from(response.member("scope")));

        let reply = self.list_tools(&Credentials::bearer(&tokens.access)).await;
        let reply = reply.map_err(SignInError::Server)?;
        if reply.is_admission() {
            self.tools = reply.tool_names();
            return Ok(SignedIn { tokens, client });
        }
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
        Err(SignInError::Server(self.explain_refusal(&reply, &tokens.access).await?))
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

    pub(super) async fn create_client(&mut self, shape: &Shape) -> Result<TestClient, SignInError> {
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
