//! A sign-in through a server that is its own authorization server, with Anteroom behind it.

use anteroom_admin::clients::ClientAction;
use anteroom_core::claims::TokenFlaw;
use anteroom_core::client::ClientKind;
use anteroom_core::explain::Reason;
use anteroom_core::request::pkce::CodeChallenge;
use anteroom_core::settings::DcrMode;
use anteroom_engine::cimd::Shape;
use anteroom_store::Result;
use anteroom_store::secret::{Secret, random_id};
use anteroom_store::tables::{Selection, User};
use reqwest::Method;
use serde_json::json;
use url::Url;

use super::Probe;
use super::browser::{Browser, REDIRECT_URI, dead_end};
use super::conversation::Credentials;
use super::discovery::is_same_server;
use super::good_token::{GoodToken, NO_OTHER_USER};
use super::proxy_metadata::Endpoints;
use super::refusals::BadRequest;
use super::sign_in::{SignInError, Tokens};
use crate::agent::Reply;

const SIGN_IN: &str = "sign_in.proxy";

impl Probe<'_> {
    pub(super) async fn good_token_from_proxy(
        &mut self,
        issuer: &str,
    ) -> Result<Option<GoodToken>> {
        self.skip("proxy.authorization_server", "The probe signs in through the proxy, and does not test how it checks redirect URIs, PKCE or codes.");
        if let Some(client) = self.client {
            self.skip(
                "sign_in.as",
                format!("At a proxy the probe registers as itself, and not as {}.", client.title()),
            );
        }
        match self.sign_in_through(issuer).await {
            Ok(good) => return Ok(Some(good)),
            Err(SignInError::Failure(error)) => return Err(error),
            Err(SignInError::Policy(finding) | SignInError::Server(finding)) => {
                self.fail(SIGN_IN, finding)
            }
            Err(SignInError::StepUp(more)) => {
                self.fail(SIGN_IN, dead_end(format!("The server asks for {more} too.")))
            }
        }
        Ok(None)
    }

    async fn sign_in_through(&mut self, issuer: &str) -> Result<GoodToken, SignInError> {
        let endpoints = self.read_proxy_metadata(issuer).await.map_err(SignInError::Server)?;
        let client = self.register_at(&endpoints.registration).await?;
        let (tokens, was_asked) =
            self.authorize_at(&endpoints, &client, &self.user.clone()).await?;
        let reply = self
            .list_tools(&Credentials::bearer(&tokens.access))
            .await
            .map_err(SignInError::Server)?;
        if !reply.is_admission() {
            return Err(SignInError::Server(self.explain_refusal(&reply, &tokens.access).await?));
        }
        self.tools = reply.tool_names();
        self.findings.pass(
            SIGN_IN,
            format!("Signed in through the proxy. Tools listed: {}", self.tools.len()),
        );
        if was_asked {
            self.findings.pass("proxy.consent", "The user is asked about this very client");
        } else {
            let finding = "The proxy asks no consent of its own, so what a user allowed one client holds for any other.";
            self.warn("proxy.consent", Reason::ProbeProxyConsent.because(finding));
        }

        let other_users = match self.other_user().await? {
            Some(user) => match self.authorize_at(&endpoints, &client, &user).await {
                Ok((tokens, _)) => Ok(tokens.access),
                Err(SignInError::Failure(error)) => return Err(error.into()),
                Err(_) => Err("The second user could not sign in through the proxy.".into()),
            },
            None => Err(NO_OTHER_USER.into()),
        };
        Ok(GoodToken { written: self.open_token(&tokens.access).await?, tokens, other_users })
    }

    /// The registration response.
    async fn register_at(&mut self, endpoint: &Url) -> Result<Reply, SignInError> {
        let (lab, name) = (self.agent.lab, format!("Probe ({})", &random_id()[..8]));
        let mut metadata = Shape::plain(ClientKind::Dcr).metadata;
        metadata["client_name"] = json!(name);
        metadata["redirect_uris"] = json!([REDIRECT_URI]);
        if !self.scopes.is_empty() {
            metadata["scope"] = json!(self.scopes);
        }
        let request = self.agent.request(Method::POST, endpoint.as_str()).json(&metadata);
        let reply = self.fetch(request).await.map_err(SignInError::Server)?;
        let client_id = reply.member("client_id");
        if !reply.status.is_success() || client_id.is_empty() {
            return Err(SignInError::Server(
                dead_end("The proxy does not register the probe.").sent(reply.summary()),
            ));
        }

        // A proxy may pass the registration on, or answer with a client of its own that has to stay.
        if lab
            .get_client(client_id.clone())
            .await
            .is_ok_and(|found| found.row.client.name() == name)
        {
            self.temporary.clients.push(client_id.clone());
            if lab.engine.policies.current().settings.dcr_mode == DcrMode::Review {
                lab.change_clients(Selection::of([client_id]), ClientAction::Approve).await?;
            }
            return Ok(reply);
        }
        match Url::parse(&reply.member("registration_client_uri")) {
            Ok(url) if is_same_server(&url, &self.url) => {
                self.temporary.registration =
                    Some((url, reply.member("registration_access_token")));
            }
            _ => self.remark(
                "proxy.registration",
                format!("The proxy keeps the client {name}, and offers no way to remove it."),
            ),
        }
        Ok(reply)
    }

    /// RFC 7592 §2.3.
    pub(super) async fn unregister(&mut self) {
        let Some((url, token)) = self.temporary.registration.take() else { return };
        let request = self.agent.request(Method::DELETE, url.as_str()).bearer_auth(token);
        if !self.fetch(request).await.is_ok_and(|reply| reply.status.is_success()) {
            self.remark("proxy.registration", "The proxy did not remove the probe's client.");
        }
    }

    /// The tokens, and whether the user's consent was asked for this client.
    async fn authorize_at(
        &mut self,
        endpoints: &Endpoints,
        client: &Reply,
        user: &User,
    ) -> Result<(Tokens, bool), SignInError> {
        let mut browser = Browser::default();
        let tokens = self.get_proxy_tokens(&mut browser, endpoints, client, user).await;
        let mut was_asked = browser.was_asked;
        if let Some((upstream_id, before)) = browser.upstream {
            was_asked |= self.temporary.clients.contains(&upstream_id);
            self.temporary.add_since(before, self.agent.lab).await?;
        }
        Ok((tokens?, was_asked))
    }

    async fn get_proxy_tokens(
        &self,
        browser: &mut Browser,
        endpoints: &Endpoints,
        client: &Reply,
        user: &User,
    ) -> Result<Tokens, SignInError> {
        let (verifier, client_id) = (Secret::generate(""), client.member("client_id"));
        let common = [
            ("client_id", client_id.as_str()),
            ("redirect_uri", REDIRECT_URI),
            ("resource", &self.resource),
        ];
        let mut url = endpoints.authorization.clone();
        url.query_pairs_mut()
            .extend_pairs(common)
            .append_pair("response_type", "code")
            .append_pair("state", &random_id())
            .append_pair("code_challenge", CodeChallenge::of(verifier.expose()).as_str())
            .append_pair("code_challenge_method", "S256")
            .extend_pairs((!self.scopes.is_empty()).then(|| ("scope", self.scopes.to_string())));
        let code = self.browse(browser, url, user).await?;

        let mut form = common.to_vec();
        form.extend([
            ("grant_type", "authorization_code"),
            ("code", &code),
            ("code_verifier", verifier.expose()),
        ]);
        let mut request = self.agent.request(Method::POST, endpoints.token.as_str());
        let secret = client.member("client_secret");
        match client.member("token_endpoint_auth_method").as_str() {
            _ if secret.is_empty() => {}
            "client_secret_basic" => request = request.basic_auth(&client_id, Some(&secret)),
            _ => form.push(("client_secret", &secret)),
        }
        let reply = self.fetch(request.form(&form)).await.map_err(SignInError::Server)?;
        let tokens = Tokens::of(&reply);
        if tokens.access.is_empty() {
            return Err(SignInError::Server(
                dead_end("The proxy gives no token for its code.").sent(reply.summary()),
            ));
        }
        Ok(tokens)
    }

    /// A proxy with tokens of its own must not take those that Anteroom issued for someone else.
    pub(super) async fn send_upstream_token(&mut self) -> Result<()> {
        let name = "refuses.upstream_token";
        let response = match self.create_client(&Shape::plain(ClientKind::UserDefined)).await {
            Ok(client) => self.get_tokens(&client, self.user.clone()).await.ok(),
            Err(_) => None,
        };
        let token = response.map(|response| response.member("access_token")).unwrap_or_default();
        let Ok(written) = self.open_token(&token).await? else {
            self.skip(name, "Anteroom's policy gave the probe no token of its own.");
            return Ok(());
        };
        let engine = &self.agent.lab.engine;
        let (keys, now) = (engine.keyring.keys().await?, engine.clock.now());
        let token = written.seal_with(TokenFlaw::WrongAudience, &keys, now).await?;
        let request = BadRequest::new(
            name,
            "a token of Anteroom's for another audience",
            Reason::ProbeAudience,
        );
        self.expect_refusal(request.tokens([token])).await;
        Ok(())
    }
}
