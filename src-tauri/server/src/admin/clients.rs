//! Reading, adding and editing clients, and their secrets.

use std::time::Duration;

use anteroom_core::client::{AuthMethod, Client, GrantType, user_defined};
use anteroom_core::explain::Refusal;
use anteroom_core::policy::Policy;
use anteroom_core::scope;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::{Operator, not_found, span};
use crate::registry::SECRET_PREFIX;
use crate::secrets::{Hash, Secret, random_id};
use crate::store::{ClientRecord, Db};
use crate::types::*;
use crate::{Error, ErrorCode, Result};

pub(super) async fn find(db: &mut Db, id: &str) -> Result<ClientRecord> {
    db.client(id).await?.ok_or_else(|| not_found("client", id))
}

pub(super) fn saved(record: &ClientRecord, secret: Option<&Secret>, checks: Checks) -> SavedClient {
    SavedClient {
        row: record.row(),
        client_secret: secret.map(|secret| secret.expose().into()),
        checks,
    }
}

pub(super) fn fingerprint(client: &Client) -> Hash {
    Hash::of(json!(client.metadata).to_string())
}

/// `client` with `draft` applied, if it is of a kind that can be edited in that way.
pub(super) fn edited(
    client: &Client,
    draft: &Draft,
    policy: &Policy,
    checks: &mut Checks,
) -> Result<Client> {
    if client.kind == ClientKind::Cimd {
        return Err(ErrorCode::Conflict.with(
            "A CIMD client is what its document says. Change the document, or stand a local one in for it with: anteroom document add FILE",
        ));
    }
    let mut base = client.metadata.clone();
    base.client_name.get_or_insert_with(|| client.id.clone());
    let judged = draft.apply(&base, policy, checks);
    let metadata = judged.map_err(|_| Error::judged(checks.clone()))?;
    let oversteps = metadata.grant_types.contains(&GrantType::ClientCredentials)
        || metadata.scope != client.metadata.scope;
    if client.kind == ClientKind::Dcr && oversteps {
        return Err(ErrorCode::Conflict.with(format!(
            "A DCR client's scopes are those of OAUTH_DCR_ALLOWED_SCOPES, and it cannot have client_credentials. Make it user-defined first: anteroom client promote {}",
            client.id
        )));
    }
    Ok(Client { metadata, ..client.clone() })
}

/// A secret that is made, and kept if it can be shown again, but that no record has yet.
pub(super) struct NewSecret {
    secret: Secret,
    entry: Option<String>,
}

impl Operator {
    pub async fn list_clients(&self, query: ClientQuery) -> Result<Page<ClientRow>> {
        self.app.store.read().await?.clients(&query).await
    }

    async fn client(&self, id: &str) -> Result<ClientRecord> {
        find(&mut self.app.store.read().await?, id).await
    }

    pub async fn get_client(&self, client_id: String) -> Result<ClientDetail> {
        let policy = self.app.policy();
        let record = self.client(&client_id).await?;
        let client = &record.client;
        if client.kind == ClientKind::Dcr {
            self.app.shown_clients.insert(client_id, fingerprint(client));
        }
        let standing = client.check_status().and(self.standing(client, &policy).await?.map(drop));

        let mut auth_methods = vec![client.required_method(&policy.settings)];
        auth_methods.extend(client.takes_assertions().then_some(AuthMethod::PrivateKeyJwt));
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
            refusal: standing.err().map(Refusal::into),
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
                .filter(|&until| self.app.clock.now() < until),
            registered_from: record.registered_from.map(|address| address.to_string()),
            declared: record.declared,
        })
    }

    pub async fn check_client(&self, client_id: Option<String>, draft: Draft) -> Result<Checks> {
        let base = match client_id {
            Some(id) => self.client(&id).await?.client,
            None => self.blank_client(),
        };
        let mut checks = Checks::default();
        match self.drafted(&base, &draft, &mut checks) {
            Err(error) if error.code != ErrorCode::Invalid => Err(error),
            _ => Ok(checks),
        }
    }

    fn blank_client(&self) -> Client {
        let mut defaults = user_defined::defaults(&self.app.policy());
        // An empty name, unlike none, is not filled in from the id.
        defaults.client_name = Some(String::new());
        Client::new(format!("app_{}", random_id()), ClientKind::UserDefined, defaults)
    }

    fn drafted(&self, base: &Client, draft: &Draft, checks: &mut Checks) -> Result<Client> {
        edited(base, draft, &self.app.policy(), checks)
    }

    pub async fn add_client(&self, draft: Draft) -> Result<SavedClient> {
        let mut checks = Checks::default();
        let client = self.drafted(&self.blank_client(), &draft, &mut checks)?;

        let _changing = self.app.changing.lock().await;
        let secret = match client.metadata.token_endpoint_auth_method.uses_secret() {
            true => Some(self.new_secret(&client).await?),
            false => None,
        };
        let (author, declared) = (self.author(), json!(client.metadata));
        let mut record = ClientRecord::new(client, declared, author.at);
        record.set_secret(secret.as_ref());

        let mut tx = self.app.store.write().await?;
        tx.save_client(author, "client.add", &record).await?;
        tx.commit().await?;
        Ok(saved(&record, secret.as_ref().map(|new| &new.secret), checks))
    }

    pub async fn edit_client(&self, client_id: String, draft: Draft) -> Result<SavedClient> {
        let _changing = self.app.changing.lock().await;
        let before = self.client(&client_id).await?;
        let uses_secret =
            |client: &Client| client.metadata.token_endpoint_auth_method.uses_secret();
        let planned = self.drafted(&before.client, &draft, &mut Checks::default())?;
        let secret = match uses_secret(&planned) && before.secret.is_none() {
            true => Some(self.new_secret(&planned).await?),
            false => None,
        };

        // Read again, since a DCR client can update itself at any time.
        let mut tx = self.app.store.write().await?;
        let (mut record, mut checks) = (find(&mut tx, &client_id).await?, Checks::default());
        record.edit(self.drafted(&record.client, &draft, &mut checks)?);
        if secret.is_some() || !uses_secret(&record.client) {
            record.set_secret(secret.as_ref());
            record.previous_secret = None;
        }
        self.app.shown_clients.invalidate(&client_id);
        tx.save_client(self.author(), "client.edit", &record).await?;
        tx.commit().await?;
        self.sweep_secrets().await;
        Ok(saved(&record, secret.as_ref().map(|new| &new.secret), checks))
    }

    pub async fn show_secret(&self, client_id: String) -> Result<SavedClient> {
        let record = self.client(&client_id).await?;
        has_secret(&record)?;
        let entry = record.secret_entry.as_ref().ok_or_else(|| {
            ErrorCode::Conflict.with(format!(
                "Only a hash of this secret is kept, because the client registered itself or came from a backup. Make a new one with: anteroom client rotate {client_id}"
            ))
        })?;
        Ok(saved(&record, Some(&self.app.vault.get(entry).await?), Checks::default()))
    }

    pub async fn rotate_secret(
        &self,
        client_id: String,
        overlap: Option<String>,
    ) -> Result<SavedClient> {
        let overlap = overlap
            .filter(|text| !text.trim().is_empty())
            .map_or(Ok(Duration::ZERO), |text| span("overlap", &text))?;
        let _changing = self.app.changing.lock().await;
        let before = self.client(&client_id).await?;
        has_secret(&before)?;
        let new = self.new_secret(&before.client).await?;

        let mut tx = self.app.store.write().await?;
        let (author, mut record) = (self.author(), find(&mut tx, &client_id).await?);
        // Kept even with no overlap, so that a client that still sends it can be told why it fails.
        record.previous_secret = record.secret.take().map(|old| (old, author.at + overlap));
        record.set_secret(Some(&new));
        tx.save_client(author, "client.rotate", &record).await?;
        tx.commit().await?;
        self.sweep_secrets().await;
        Ok(saved(&record, Some(&new.secret), Checks::default()))
    }

    async fn new_secret(&self, client: &Client) -> Result<NewSecret> {
        self.keep_secret(client, Secret::generate(SECRET_PREFIX)).await
    }

    pub(super) async fn keep_secret(&self, client: &Client, secret: Secret) -> Result<NewSecret> {
        let entry = match client.kind {
            ClientKind::UserDefined => Some(
                self.app
                    .vault
                    .stage(&self.app.store, &format!("client/{}", client.id), &secret)
                    .await?,
            ),
            ClientKind::Dcr | ClientKind::Cimd => None,
        };
        Ok(NewSecret { secret, entry })
    }

    pub async fn client_logo(&self, client_id: String) -> Result<Option<String>> {
        let client = self.client(&client_id).await?.client;
        // Looking at a client that is shut out must not contact its host.
        if client
            .check_status()
            .and(crate::registry::check_host_policy(&client, &self.app.policy()))
            .is_err()
        {
            return Ok(None);
        }
        let logo = self.fetching().logo(&client).await.ok().flatten();
        Ok(logo.map(|logo| {
            format!("data:{};base64,{}", logo.media_type, BASE64_STANDARD.encode(logo.bytes))
        }))
    }
}

impl ClientRecord {
    /// What an operator enters is what a user-defined client declares.
    pub(super) fn edit(&mut self, client: Client) {
        if client.kind == ClientKind::UserDefined {
            self.declared = json!(client.metadata);
        }
        self.client = client;
    }

    pub(super) fn set_secret(&mut self, new: Option<&NewSecret>) {
        self.secret = new.map(|new| new.secret.hash());
        self.secret_entry = new.and_then(|new| new.entry.clone());
    }
}

fn has_secret(record: &ClientRecord) -> Result<()> {
    let (id, method) = (&record.client.id, record.client.metadata.token_endpoint_auth_method);
    match record.secret {
        Some(_) => Ok(()),
        None => Err(ErrorCode::Conflict
            .with(format!("The client {id} has no secret: its method is {method}."))),
    }
}
