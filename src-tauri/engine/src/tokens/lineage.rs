//! What a token that was got for another one depends on. When any of it ends, the token does too.

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::json::Object;
use anteroom_store::Result;
use anteroom_store::db::Db;
use anteroom_store::secret::{Epoch, GrantId};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::access::{Claims, identity_of};
use crate::clients::active_record;
use crate::context::RequestError;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Lineage {
    /// The entry of the trusted issuer that vouched for the subject.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub issuer: Option<Epoch>,
    /// The `jti` of each token that was exchanged on the way.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tokens: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clients: Vec<(String, Epoch)>,
    /// The grants of its actors.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub grants: Vec<GrantId>,
    /// The actors that a trusted issuer vouched for, each with that issuer's entry.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub actors: Vec<(String, Epoch)>,
}

impl Lineage {
    pub fn claim(&self) -> Object {
        Object::from_iter([("anteroom_lineage".into(), json!(self))])
    }

    pub(super) async fn check(&self, db: &mut Db, claims: &Claims) -> Result<(), RequestError> {
        let revoked = |why: &str| Err(Reason::TokenRevoked.because(why).into());
        for jti in &self.tokens {
            if db.is_spent(&identity_of(jti)).await? {
                return revoked("The token that it was exchanged for was revoked.");
            }
        }
        for id in &self.grants {
            if db.grant(id).await?.is_none() {
                return revoked("The grant of its actor has ended.");
            }
        }
        for (id, epoch) in &self.clients {
            active_record(db, id, Some(epoch)).await?;
        }
        for (sub, epoch) in &self.actors {
            if !still_vouches(db, epoch, sub).await? {
                return revoked("The issuer that vouched for its actor is no longer trusted to.");
            }
        }
        let Some(epoch) = &self.issuer else { return Ok(()) };
        if !still_vouches(db, epoch, &claims.sub).await? {
            return revoked("The issuer that vouched for its subject is no longer trusted to.");
        }
        if claims.grant_id().is_none() {
            check_foreign_subject(db, &claims.sub).await??;
        }
        Ok(())
    }
}

async fn still_vouches(db: &mut Db, issuer: &Epoch, subject: &str) -> Result<bool> {
    Ok(db.issuer_of_epoch(issuer).await?.is_some_and(|it| it.allows_subject(subject)))
}

/// Refuses another issuer's subject that a resource server would take for one of ours.
pub async fn check_foreign_subject(db: &mut Db, subject: &str) -> Result<Result<(), Refusal>> {
    // Some token profiles name a user by the id too.
    let is_users_id = db.user(subject).await?.is_some_and(|record| record.user.id == subject);
    let owner = if is_users_id || db.user_with_sub(subject).await?.is_some() {
        "user"
    } else if db.client(subject.trim_end_matches("@clients")).await?.is_some() {
        "client"
    } else {
        return Ok(Ok(()));
    };
    Ok(Err(Reason::GrantSubjectTaken
        .because(format!("The subject {subject} is also that of a {owner} here."))
        .sent(subject)
        .expected("a subject of its own")))
}
