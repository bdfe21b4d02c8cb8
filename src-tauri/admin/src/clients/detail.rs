//! One client in full: what it declared, and what policy gives it.

use std::collections::BTreeMap;

use anteroom_core::cimd::{ClientIdUrl, document, target};
use anteroom_core::client::{AuthMethod, Client, ClientKind, GrantType};
use anteroom_core::explain::{Checks, Explanation, Refusal};
use anteroom_core::json::Object;
use anteroom_core::policy::Policy;
use anteroom_core::scope;
use anteroom_core::time::Timestamp;
use anteroom_engine::cimd::stand_in;
use anteroom_engine::clients::check_host_policy;
use anteroom_store::Result;
use anteroom_store::tables::ClientRow;
use anteroom_store::tables::Frontend;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use super::fingerprint;
use crate::operator::Operator;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct ClientDetail {
    #[serde(flatten)]
    pub row: ClientRow,
    /// The metadata as the client or the operator sent it.
    pub declared: Value,
    pub granted: Granted,
    pub secret: SecretState,
    /// Until when the secret before the last rotation works.
    pub previous_secret_expires_at: Option<Timestamp>,
    /// The address that a DCR client registered from.
    pub registered_from: Option<String>,
    /// They are added to its access tokens.
    #[serde(default)]
    #[ts(as = "BTreeMap<String, Value>")]
    pub claims: Object,
}

/// What policy gives a client today.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Granted {
    pub scopes: Vec<String>,
    pub grant_types: Vec<GrantType>,
    pub auth_methods: Vec<AuthMethod>,
    /// Why it gets no refresh token, if it gets none.
    pub no_refresh: Option<Explanation>,
    /// Why it cannot sign in at all, if it cannot.
    pub refusal: Option<Explanation>,
}

anteroom_core::words! {
    SecretState {
        None = "none",
        /// `show_secret` can show it.
        Kept = "kept",
        /// Only its hash is known, as for every DCR client.
        Hashed = "hashed",
    }
}

impl Operator {
    pub async fn get_client(&self, client_id: String) -> Result<ClientDetail> {
        let policy = self.policies.current();
        let record = self.client(&client_id).await?;
        let client = &record.client;
        // Approval is for the version that the operator saw, whatever an agent has read since.
        if client.kind == ClientKind::Dcr && self.frontend != Frontend::Mcp {
            self.shown.note(&client_id, fingerprint(client)).await?;
        }
        let verdict = client.check_status().and(self.judge_client(client, &policy).await?);

        let mut auth_methods = vec![client.required_method(&policy.settings)];
        if client.takes_assertions() {
            auth_methods.push(AuthMethod::PrivateKeyJwt);
        }
        auth_methods.dedup();
        let no_refresh = client.check_refreshable().err();
        let usable = |grant: &GrantType| *grant != GrantType::RefreshToken || no_refresh.is_none();
        let granted = Granted {
            scopes: scope::allowed(client, &policy).to_vec(),
            grant_types: client.metadata.grant_types.iter().copied().filter(usable).collect(),
            auth_methods,
            no_refresh: no_refresh
                .filter(|_| client.has_grant(GrantType::AuthorizationCode))
                .map(Refusal::into),
            refusal: verdict.err().map(Refusal::into),
        };
        Ok(ClientDetail {
            row: record.row(),
            granted,
            secret: match (&record.secret, &record.secret_entry) {
                (None, _) => SecretState::None,
                (Some(_), None) => SecretState::Hashed,
                (Some(_), Some(_)) => SecretState::Kept,
            },
            previous_secret_expires_at: record
                .previous_secret
                .map(|(_, until)| until)
                .filter(|&until| self.clock.now() < until),
            registered_from: record.registered_from.map(|address| address.to_string()),
            declared: record.declared,
            claims: record.claims,
        })
    }

    /// The client as `policy` would find it. For a CIMD client that means judging its latest
    /// snapshot, with nothing fetched.
    pub(crate) async fn judge_client(
        &self,
        client: &Client,
        policy: &Policy,
    ) -> Result<Result<Client, Refusal>> {
        if let Err(unverified) = client.check_publisher(&policy.settings) {
            return Ok(Err(unverified));
        }
        if client.kind != ClientKind::Cimd {
            return Ok(Ok(client.clone()));
        }
        let mut db = self.store.read().await?;
        let latest = db.snapshots(&client.id).await?.into_iter().next();
        let has_local_document = db.local_document(&client.id).await?.is_some();
        let judge = || {
            let (id, mut checks) = (client.id.parse::<ClientIdUrl>()?, Checks::default());
            let exposed = policy.settings.exposure().is_some();
            id.admit(policy, exposed, &mut checks)?;
            if policy.settings.cimd_offline && !has_local_document {
                return match stand_in(&client.id).filter(|_| !exposed) {
                    Some(text) => document::judge(&id, text.as_bytes(), policy, &mut checks),
                    None => {
                        target::check_online(id.url(), &policy.settings).map(|()| client.clone())
                    }
                };
            }
            let Some(latest) = latest else { return Ok(client.clone()) };
            if let Some(address) = latest.address.and_then(|address| address.parse().ok()) {
                anteroom_core::address::permit(id.host(), address, &policy.settings, exposed)?;
            }
            document::judge(&id, latest.body.as_bytes(), policy, &mut checks)
        };
        Ok(judge())
    }

    pub async fn client_logo(&self, client_id: String) -> Result<Option<String>> {
        let client = self.client(&client_id).await?.client;
        // Looking at a client that is shut out must not contact its host.
        if client.check_status().and(check_host_policy(&client, &self.policies.current())).is_err()
        {
            return Ok(None);
        }
        let logo = self.resolver.logo(&self.context(), &client).await.ok().flatten();
        Ok(logo.map(|logo| format!("data:{};base64,{}", logo.media_type, logo.base64)))
    }
}
