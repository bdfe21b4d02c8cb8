//! The claims of users and clients, and a user's subject.

use std::collections::BTreeMap;

use anteroom_core::claims;
use anteroom_core::client::{ClientKind, GrantType};
use anteroom_core::json::Object;
use anteroom_core::scope::Tier;
use anteroom_engine::tokens::{NewToken, TokenSubject};
use anteroom_store::db::Db;
use anteroom_store::secret::GrantId;
use anteroom_store::tables::{ClientRecord, User};
use anteroom_store::{Error, ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::clients::find_client;
use crate::operator::Operator;
use crate::users;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
pub enum ClaimsOwner {
    User(String),
    Client(String),
}

/// Whatever is left out keeps its present value.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct ClaimsDraft {
    /// For a user: the `sub` of their tokens, exactly as given. `""` makes it the id again.
    pub subject: Option<String>,
    /// They replace all the present ones.
    #[ts(as = "Option<BTreeMap<String, Value>>")]
    pub claims: Option<Object>,
}

fn invalid(problem: String) -> Error {
    ErrorCode::Invalid.with(problem)
}

impl ClaimsDraft {
    pub(crate) fn apply_to_user(self, user: &mut User) -> Result<()> {
        if let Some(subject) = self.subject {
            user.subject = Some(subject).filter(|subject| !subject.is_empty());
            claims::check_subject(user.sub()).map_err(invalid)?;
        }
        if let Some(claims) = self.claims {
            claims::check(&claims).map_err(invalid)?;
            user.claims = claims;
        }
        Ok(())
    }

    pub(crate) fn apply_to_client(self, record: &mut ClientRecord) -> Result<()> {
        let id = &record.client.id;
        if self.subject.is_some() {
            return Err(invalid("A client's subject is its id.".into()));
        }
        match record.client.kind {
            ClientKind::UserDefined => {}
            ClientKind::Dcr => return Err(ErrorCode::Conflict.with(format!("Only a user-defined client has claims. Make it one first: anteroom client promote {id}"))),
            ClientKind::Cimd => return Err(ErrorCode::Conflict.with("Only a user-defined client has claims. Give them to the user instead.")),
        }
        if let Some(claims) = self.claims {
            claims::check(&claims).map_err(invalid)?;
            record.claims = claims;
        }
        Ok(())
    }
}

impl Operator {
    /// Fails just as [`Self::set_claims`] would. A user need not exist yet.
    pub async fn preview_claims(&self, owner: ClaimsOwner, draft: ClaimsDraft) -> Result<Value> {
        let (policy, now, grant_id) =
            (self.policies.current(), self.clock.now(), GrantId::random());
        let write = |subject: TokenSubject| {
            let (resources, scope) =
                ([policy.default_resource()], policy.catalogue.of_tiers(&[Tier::Read]));
            let token = NewToken {
                subject,
                resources: &resources,
                audiences: &[],
                scope: &scope,
                issued_at: now,
                ttl: policy.settings.access_token_ttl,
            };
            token.write(&policy, Object::new()).claims.into()
        };
        let mut db = self.store.read().await?;
        match owner {
            ClaimsOwner::User(id) => {
                let known = db
                    .user(&id)
                    .await?
                    .filter(|known| known.user.id.eq_ignore_ascii_case(id.trim()));
                let mut user = known.map_or_else(|| users::blank(&id, now), Ok)?.user;
                draft.apply_to_user(&mut user)?;
                check_subject(&mut db, &user).await?;
                Ok(write(TokenSubject::User { user: &user, grant_id: &grant_id, client: None }))
            }
            ClaimsOwner::Client(id) => {
                let mut record = find_client(&mut db, &id).await?;
                draft.apply_to_client(&mut record)?;
                Ok(write(TokenSubject::Client(&record)))
            }
        }
    }

    pub async fn set_claims(&self, owner: ClaimsOwner, draft: ClaimsDraft) -> Result<()> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        match owner {
            ClaimsOwner::User(id) => {
                let old = users::find(&mut tx, &id).await?;
                let mut new = old.clone();
                draft.apply_to_user(&mut new.user)?;
                check_subject(&mut tx, &new.user).await?;
                tx.save_user(self.author(), Some(&old), &new).await?;
            }
            ClaimsOwner::Client(id) => {
                let mut record = find_client(&mut tx, &id).await?;
                draft.apply_to_client(&mut record)?;
                tx.save_client_claims(self.author(), &id, &record.claims).await?;
            }
        }
        tx.commit().await
    }
}

/// A resource server tells users apart by `sub` alone.
pub(crate) async fn check_subject(db: &mut Db, user: &User) -> Result<()> {
    users::check_no_user_has_subject(user, &db.users().await?)?;
    check_no_client_has_subject(db, user).await
}

pub(crate) async fn check_no_client_has_subject(db: &mut Db, user: &User) -> Result<()> {
    let Some(subject) = &user.subject else { return Ok(()) };
    let client = db.client(subject.trim_end_matches("@clients")).await?;
    if client.is_some_and(|record| record.client.has_grant(GrantType::ClientCredentials)) {
        return Err(ErrorCode::Conflict
            .with(format!("A client's own tokens have the subject {subject} already.")));
    }
    Ok(())
}
