//! What each declared record means for the store: as it is, and as it is to be.

use anteroom_core::client::{Client, ClientKind, ClientStatus, GrantType, Metadata, user_defined};
use anteroom_core::explain::Checks;
use anteroom_core::gateway::Gateway;
use anteroom_core::policy::Policy;
use anteroom_core::trust::TrustedIssuer;
use anteroom_core::{config, json};
use anteroom_engine::clients::{SECRET_PREFIX, check_own_subject};
use anteroom_engine::tokens::access;
use anteroom_engine::users::password;
use anteroom_store::db::Tx;
use anteroom_store::secret::{Epoch, Secret};
use anteroom_store::tables::{AuditAction, ClientRecord, PinRecord, User, UserRecord};
use anteroom_store::{ErrorCode, Result};
use serde_json::{Value, json};

use super::file::ConfigFile;
use crate::claims::{ClaimsDraft, check_no_client_has_subject};
use crate::clients::{NewSecret, edited, set_secret};
use crate::documents::StandIn;
use crate::operator::Operator;
use crate::policy::Edit;
use crate::users::UserDraft;
use crate::{gateways, issuers, users};

/// Only its SHA-256 is checked against, which protects a long secret and not a short one.
const SHORTEST_SECRET: usize = 16;

pub(super) enum Change {
    User { old: Option<Box<UserRecord>>, new: Box<UserRecord> },
    Client { old: Option<Box<ClientRecord>>, new: Box<ClientRecord>, secret: Option<Secret> },
    Document { old: Option<String>, new: Box<StandIn> },
    Gateway { old: Option<Gateway>, new: Gateway },
    Issuer { old: Option<Box<TrustedIssuer>>, new: Box<TrustedIssuer> },
    Pin { old: Option<String>, new: Box<PinRecord> },
}

impl Change {
    pub fn edit(&self) -> Edit {
        let parsed = |text: &str| json::read(text).unwrap_or(Value::Null);
        let (subject, before, mut after) = match self {
            Self::User { old, new } => {
                let before = old.as_ref().map(|old| &old.user);
                (format!("The user {}", new.user.id), json!(before), json!(new.user))
            }
            Self::Client { old, new, .. } => (
                format!("The client {}", new.client.id),
                old.as_deref().map_or(Value::Null, with_claims),
                with_claims(new),
            ),
            Self::Document { old, new } => {
                let before = json!(old.as_deref().map(parsed));
                (format!("The document {}", new.client.id), before, parsed(&new.text))
            }
            Self::Pin { old, new } => {
                let before = json!(old.as_deref().map(parsed));
                (format!("The pin of {}", new.url), before, parsed(&new.body))
            }
            Self::Gateway { old, new } => {
                (format!("The gateway {}", new.name), json!(old), json!(new))
            }
            Self::Issuer { old, new } => {
                (format!("The {} issuer {}", new.purpose, new.issuer), json!(old), json!(new))
            }
        };
        match self {
            Self::Client { secret: Some(_), .. } => after["client_secret"] = "(new)".into(),
            Self::User { old: Some(old), new } if old.password != new.password => {
                after["password"] = "(new)".into();
            }
            _ => {}
        }
        Edit { subject, before, after }
    }

    pub fn is_needed(&self) -> bool {
        let Edit { before, after, .. } = self.edit();
        before != after
    }
}

impl Operator {
    pub(super) async fn user_change(
        &self,
        declared: &config::User,
        file: &ConfigFile,
    ) -> Result<(Change, Checks)> {
        let config::User { id, name, email, password_env, subject, claims } = declared.clone();
        let old = self.store.read().await?.user(&id).await?.filter(|old| old.user.id == id);
        let mut password = password_env.map(|variable| file.secret(&variable)).transpose()?;
        // Each hash has a salt of its own, so the same password would look like a change.
        if let (Some(given), Some(kept)) = (&password, old.clone().and_then(|old| old.password))
            && password::verify(given.clone(), Some(kept)).await?
        {
            password = None;
        }
        let base = old.clone().map_or_else(|| users::blank(&id, self.clock.now()), Ok)?;
        let mut new = users::drafted(base, UserDraft { name, email, password }).await?;
        ClaimsDraft { subject, claims }.apply_to_user(&mut new.user)?;
        if old.as_ref().is_none_or(|old| old.user.subject != new.user.subject) {
            check_no_client_has_subject(&mut self.store.read().await?, &new.user).await?;
        }
        Ok((Change::User { old: old.map(Box::new), new: Box::new(new) }, Checks::default()))
    }

    pub(super) async fn client_change(
        &self,
        declared: &config::Client,
        file: &ConfigFile,
        policy: &Policy,
        users: &[User],
    ) -> Result<(Change, Checks)> {
        let id = &declared.id;
        let old = self.store.read().await?.client(id).await?;
        if old.is_none() && id == access::CONSOLE_CLIENT_ID {
            return Err(ErrorCode::Invalid.with(format!(
                "{id} is the client_id of the tokens that operators mint. Choose another."
            )));
        }
        let mut record = old.clone().unwrap_or_else(|| {
            let client = Client::new(id.clone(), ClientKind::UserDefined, Metadata::default());
            ClientRecord::new(client, Value::Null, self.clock.now())
        });
        if record.client.kind != ClientKind::UserDefined {
            return Err(ErrorCode::Conflict.with(format!(
                "{id} registered itself. Make it user-defined first: anteroom client promote {id}"
            )));
        }

        let base =
            Client { metadata: defaults_for(&record.client, policy), ..record.client.clone() };
        let mut checks = Checks::default();
        record.edit(edited(&base, &declared.draft, policy, &mut checks)?);
        ClaimsDraft { subject: None, claims: declared.claims.clone() }
            .apply_to_client(&mut record)?;
        record.shares_id_with_user = users.iter().any(|user| {
            user.id.eq_ignore_ascii_case(id) || user.sub().trim_end_matches("@clients") == id
        });
        if record.client.has_grant(GrantType::ClientCredentials)
            && let Err(why) = check_own_subject(&record)
        {
            checks.warn(why.after("client_credentials will be refused."));
        }
        match (declared.disabled, record.client.status) {
            (Some(true), ClientStatus::Active) => {
                record.client.status = ClientStatus::Disabled;
                record.epoch = Epoch::random();
            }
            (Some(false), _) => record.client.status = ClientStatus::Active,
            _ => {}
        }
        let secret = new_secret(declared, &record, file)?;
        let old = old.map(Box::new);
        Ok((Change::Client { old, new: Box::new(record), secret }, checks))
    }

    pub(super) async fn document_change(
        &self,
        declared: &config::Document,
        policy: &Policy,
    ) -> Result<(Change, Checks)> {
        // Loading has put each file's text in its place.
        let (config::Document::Json(text) | config::Document::File(text)) = declared;
        let new = Box::new(StandIn::judge(text, policy)?);
        let old = self.store.read().await?.local_document(&new.client.id).await?;
        let checks = new.checks.clone();
        Ok((Change::Document { old: old.map(|old| old.text), new }, checks))
    }

    pub(super) async fn pin_change(
        &self,
        declared: &config::Document,
        policy: &Policy,
    ) -> Result<(Change, Checks)> {
        let (config::Document::Json(text) | config::Document::File(text)) = declared;
        let new = Box::new(self.pin_record(text.clone(), policy)?);
        let old = self.store.read().await?.pin(&new.url).await?;
        Ok((Change::Pin { old: old.map(|old| old.body), new }, Checks::default()))
    }

    pub(super) async fn gateway_change(
        &self,
        new: &Gateway,
        policy: &Policy,
    ) -> Result<(Change, Checks)> {
        let old = self.store.read().await?.gateway(&new.name).await?;
        Ok((Change::Gateway { old, new: new.clone() }, gateways::row(new.clone(), policy).checks))
    }

    pub(super) async fn issuer_change(
        &self,
        declared: &TrustedIssuer,
        policy: &Policy,
    ) -> Result<(Change, Checks)> {
        let new = Box::new(issuers::checked(declared.clone(), policy)?);
        let old = self.store.read().await?.issuer(&new.issuer, new.purpose).await?;
        Ok((Change::Issuer { old: old.map(Box::new), new }, Checks::default()))
    }

    /// Puts a new secret in the vault, which has to happen outside the transaction.
    pub(super) async fn stage(&self, change: &mut Change) -> Result<()> {
        let Change::Client { new, secret, .. } = change else { return Ok(()) };
        if secret.is_some() || !new.client.metadata.token_endpoint_auth_method.uses_secret() {
            let kept: Option<NewSecret> = match secret {
                Some(secret) => Some(self.keep_secret(&new.client, secret.clone()).await?),
                None => None,
            };
            set_secret(new, kept.as_ref());
            new.previous_secret = None;
        }
        Ok(())
    }

    pub(super) async fn make(&self, change: Change, tx: &mut Tx) -> Result<()> {
        let author = self.author();
        match change {
            Change::User { old, new } => tx.save_user(author, old.as_deref(), &new).await,
            Change::Client { old, new, .. } => {
                let action =
                    if old.is_some() { AuditAction::ClientEdit } else { AuditAction::ClientAdd };
                tx.save_client(author, action, &new).await?;
                tx.save_client_claims(author, &new.client.id, &new.claims).await
            }
            Change::Document { new, .. } => self.store_stand_in(&new, tx).await,
            Change::Pin { new, .. } => self.store_pin(tx, &new.url, Some(&new)).await,
            Change::Gateway { new, .. } => tx.save_gateway(author, &new).await,
            Change::Issuer { new, .. } => tx.save_issuer(author, &new).await,
        }
    }
}

/// What a client has where its entry is silent: the default for all that a file can say, and its
/// present value for the rest.
fn defaults_for(client: &Client, policy: &Policy) -> Metadata {
    let present = client.metadata.clone();
    Metadata {
        application_type: present.application_type,
        tos_uri: present.tos_uri,
        policy_uri: present.policy_uri,
        contacts: present.contacts,
        software_id: present.software_id,
        software_version: present.software_version,
        ..user_defined::defaults(policy)
    }
}

/// `None` if the client keeps the secret that it has, or needs none.
fn new_secret(
    declared: &config::Client,
    record: &ClientRecord,
    file: &ConfigFile,
) -> Result<Option<Secret>> {
    let method = record.client.metadata.token_endpoint_auth_method;
    let Some(variable) = &declared.secret_env else {
        let is_needed = method.uses_secret() && record.secret.is_none();
        return Ok(is_needed.then(|| Secret::generate(SECRET_PREFIX)));
    };
    if !method.uses_secret() {
        let problem =
            format!("A client whose method is {method} has no use for client_secret_env.");
        return Err(ErrorCode::Invalid.with(problem));
    }
    let secret = file.secret(variable)?;
    if secret.chars().count() < SHORTEST_SECRET {
        return Err(ErrorCode::Invalid.with(format!(
            "The secret in {variable} needs {SHORTEST_SECRET} characters at least."
        )));
    }
    let is_kept = record.secret.as_ref().is_some_and(|hash| hash.matches(&secret));
    Ok((!is_kept).then(|| secret.into()))
}

fn with_claims(record: &ClientRecord) -> Value {
    let mut shown = json!(record.client);
    if !record.claims.is_empty() {
        shown["claims"] = json!(record.claims);
    }
    shown
}
