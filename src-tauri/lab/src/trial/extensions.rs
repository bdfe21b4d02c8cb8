//! "Try it" for each of the other ways to a token. Whatever trust it needs lasts only as long as it.

use anteroom_core::client::user_defined::Draft;
use anteroom_core::client::{ClientKind, GrantType};
use anteroom_core::mcp::READ;
use anteroom_core::paths;
use anteroom_core::request::exchange::TokenType;
use anteroom_core::scope::OPENID;
use anteroom_core::settings::SigningAlg;
use anteroom_core::trust::{Purpose, TrustedIssuer};
use anteroom_engine::keys::PrivateKey;
use anteroom_store::Result;
use anteroom_store::secret::random_id;
use reqwest::{Method, StatusCode};
use serde_json::json;

use super::{REDIRECT_URI, Trial, TrialRun};
use crate::agent::{Proof, Reply, TestClient};
use crate::lab::Lab;

const CLIENT_NAME: &str = "Try it (extensions)";
/// The MCP server that the client stands for in a token exchange.
const CLIENT_RESOURCE: &str = "https://try-it.example/mcp";
const WORKLOAD: &str = "spiffe://try-it.example/job";

anteroom_core::words! {
    Extension {
        Device = "device",
        IdJag = "id-jag",
        Dpop = "dpop",
        Workload = "workload",
        TokenExchange = "token-exchange",
        SoftwareStatement = "software-statement",
        /// With `form_post` and a logout.
        Par = "par",
    }
}

impl Lab {
    pub async fn try_extension(&self, extension: Extension) -> Result<Trial> {
        let is_dcr = extension == Extension::SoftwareStatement;
        let mut run =
            TrialRun::new(self, if is_dcr { ClientKind::Dcr } else { ClientKind::UserDefined })
                .await?;
        let mut trusted = None;
        let outcome = Box::pin(run.run_extension(extension, &mut trusted)).await;
        if let Some(TrustedIssuer { issuer, purpose, .. }) = trusted {
            self.remove_issuer(issuer, Some(purpose)).await?;
        }
        run.end(outcome).await
    }
}

impl TrialRun<'_> {
    /// `trusted` is set to the entry that it adds, if it adds one.
    async fn run_extension(
        &mut self,
        extension: Extension,
        trusted: &mut Option<TrustedIssuer>,
    ) -> Result<()> {
        self.discover().await?;
        self.agent.binds |= extension == Extension::Dpop;
        self.agent.pushes |= extension == Extension::Par;
        let tokens = match extension {
            Extension::Device => self.device().await?,
            Extension::IdJag => self.id_jag(trusted).await?,
            Extension::Dpop => {
                let client = self.own_client().await?;
                self.sign_in(&client, &[READ], &self.resource.clone()).await?
            }
            Extension::Workload => self.workload(trusted).await?,
            Extension::TokenExchange => self.token_exchange().await?,
            Extension::SoftwareStatement => self.software_statement(trusted).await?,
            Extension::Par => self.sign_in_and_out().await?,
        };
        self.call_whoami(&tokens).await
    }

    async fn own_client(&mut self) -> Result<TestClient> {
        let grants = GrantType::ALL.iter().filter(|&&grant| grant != GrantType::ClientCredentials);
        let draft = Draft {
            grant_types: Some(grants.copied().collect()),
            post_logout_redirect_uris: Some(vec![REDIRECT_URI.into()]),
            resource: Some(CLIENT_RESOURCE.into()),
            ..Draft::default()
        };
        let (client_id, proof) = self.add_client(CLIENT_NAME, draft).await?;
        Ok(self.client(client_id, proof))
    }

    async fn trust(
        &mut self,
        entry: TrustedIssuer,
        trusted: &mut Option<TrustedIssuer>,
    ) -> Result<()> {
        self.step = "Trust the issuer";
        let (issuer, kind) = (entry.issuer.clone(), entry.purpose.plural());
        if self.agent.lab.engine.store.read().await?.issuer(&issuer, entry.purpose).await?.is_some()
        {
            self.done(format!("{issuer} is trusted for {kind} already"));
        } else {
            *trusted = Some(self.agent.lab.add_issuer(entry).await?);
            self.done(format!("{issuer} is trusted for {kind} until the trial ends"));
        }
        Ok(())
    }

    async fn device(&mut self) -> Result<Reply> {
        let client = self.own_client().await?;
        self.step = "Ask for a device code";
        let form = json!({ "scope": READ, "resource": self.resource });
        let device = self.agent.post(Some(&client), paths::DEVICE_AUTHORIZATION, form).await?;
        self.done(format!(
            "Its user is to enter {} at {}",
            device.member("user_code"),
            device.member("verification_uri")
        ));

        self.step = "Enter the code and consent";
        let user = self.agent.lab.user_or_first(None).await?;
        let page = self.agent.request(Method::GET, &device.member("verification_uri_complete"));
        self.agent.browse(page, &user).await?;
        self.done(format!("{} approved the device", user.name));

        self.step = "Poll";
        let form = json!({ "grant_type": GrantType::DeviceCode, "device_code": device.member("device_code") });
        let tokens = self.agent.post(Some(&client), paths::TOKEN, form).await?;
        Ok(self.got(tokens))
    }

    async fn id_jag(&mut self, trusted: &mut Option<TrustedIssuer>) -> Result<Reply> {
        let client = self.own_client().await?;
        let signed_in = self.sign_in(&client, &[OPENID], &self.resource.clone()).await?;
        let issuer = self.agent.lab.engine.policies.current().issuer.to_string();

        self.step = "Exchange the ID token";
        let form = json!({
            "grant_type": GrantType::TokenExchange,
            "requested_token_type": TokenType::IdJag,
            "subject_token": signed_in.member("id_token"),
            "subject_token_type": TokenType::IdToken,
            "audience": issuer,
            "resource": self.resource,
            "scope": READ,
        });
        let grant = self.agent.post(Some(&client), paths::TOKEN, form).await?;
        self.done("Anteroom, as the identity provider, issued an ID-JAG");

        let resources = vec![self.resource.clone()];
        self.trust(
            TrustedIssuer { resources, ..TrustedIssuer::new(issuer, Purpose::IdJag) },
            trusted,
        )
        .await?;
        self.step = "Redeem the ID-JAG";
        let form = json!({ "grant_type": GrantType::JwtBearer, "assertion": grant.member("access_token") });
        let tokens = self.agent.post(Some(&client), paths::TOKEN, form).await?;
        Ok(self.got(tokens))
    }

    async fn workload(&mut self, trusted: &mut Option<TrustedIssuer>) -> Result<Reply> {
        let (key, entry) = made_up_issuer(Purpose::Workload).await?;
        let assertion =
            self.agent.assertion(&key, json!({ "iss": entry.issuer, "sub": WORKLOAD }))?;
        self.trust(TrustedIssuer { subjects: vec![WORKLOAD.into()], ..entry }, trusted).await?;

        self.step = "Present the platform's JWT";
        let form = json!({ "grant_type": GrantType::JwtBearer, "assertion": assertion, "resource": self.resource });
        let tokens = self.agent.post(None, paths::TOKEN, form).await?;
        Ok(self.got(tokens))
    }

    async fn token_exchange(&mut self) -> Result<Reply> {
        let client = self.own_client().await?;
        let received = self.sign_in(&client, &[READ], CLIENT_RESOURCE).await?;
        self.step = "Exchange it for a token for the sample server";
        let form = json!({
            "grant_type": GrantType::TokenExchange,
            "subject_token": received.member("access_token"),
            "subject_token_type": TokenType::AccessToken,
            "resource": self.resource,
        });
        let tokens = self.agent.post(Some(&client), paths::TOKEN, form).await?;
        Ok(self.got(tokens))
    }

    async fn software_statement(&mut self, trusted: &mut Option<TrustedIssuer>) -> Result<Reply> {
        let (key, entry) = made_up_issuer(Purpose::Statement).await?;
        let claims = json!({ "iss": entry.issuer, "client_name": "Try it (statement)", "redirect_uris": [REDIRECT_URI] });
        let statement = self.agent.assertion(&key, claims)?;
        self.trust(entry, trusted).await?;

        self.step = "Register with the statement";
        let metadata = json!({
            "software_statement": statement,
            "grant_types": ["authorization_code", "refresh_token"],
            "token_endpoint_auth_method": "none",
            "application_type": "native",
        });
        let request = self.agent.request(Method::POST, paths::REGISTER).json(&metadata);
        let registered = self.agent.expect(request, StatusCode::CREATED).await?;
        self.temporary.clients.push(registered.member("client_id"));
        self.done(format!("The client is verified by {}", registered.member("verified_publisher")));
        let client = self.client(registered.member("client_id"), Proof::None);
        self.sign_in(&client, &[READ], &self.resource.clone()).await
    }

    async fn sign_in_and_out(&mut self) -> Result<Reply> {
        let client = self.own_client().await?;
        let tokens = self.sign_in(&client, &[OPENID, READ], &self.resource.clone()).await?;
        self.step = "Sign out";
        let query = json!({ "id_token_hint": tokens.member("id_token"), "post_logout_redirect_uri": REDIRECT_URI });
        let request = self.agent.request(Method::GET, paths::LOGOUT).query(&query);
        self.agent.browse(request, &self.agent.lab.user_or_first(None).await?).await?;
        self.done("The browser's session ended, and the client keeps its token");
        Ok(tokens)
    }
}

/// An issuer whose key no one else has.
async fn made_up_issuer(purpose: Purpose) -> Result<(PrivateKey, TrustedIssuer)> {
    let key = PrivateKey::throwaway(SigningAlg::Es256).await?;
    let entry =
        TrustedIssuer::new(format!("https://try-it.example/{}", &random_id()[..6]), purpose);
    let jwks = Some(json!({ "keys": [key.public_jwk()] }));
    Ok((key, TrustedIssuer { jwks, ..entry }))
}
