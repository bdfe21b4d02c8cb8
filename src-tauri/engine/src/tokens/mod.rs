//! The tokens that the server issues: making them, and judging them when they come back.

pub mod access;
pub mod dpop;
mod flaws;
pub mod forgery;
mod id_jag;
pub mod identity;
mod issue;
mod lineage;
mod opaque;
mod profile;
mod refresh;
mod written;

use std::sync::Arc;

pub use access::{Basis, Claims};
use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, Reason};
use anteroom_core::jwt::Jwt;
use anteroom_core::policy::Policy;
use anteroom_core::scope::Scopes;
use anteroom_core::time::{Timestamp, show_span};
use anteroom_store::Store;
use anteroom_store::cache::lru;
use anteroom_store::db::Tx;
use anteroom_store::secret::GrantId;
use anteroom_store::tables::{Grant, RefreshChain};
use dpop::UsedProofs;
pub use id_jag::IdJag;
pub use identity::UserClaims;
pub use issue::{Issue, TokenResponse};
pub use lineage::{Lineage, check_foreign_subject};
pub use profile::{NewToken, TokenSubject};
pub use refresh::{RefreshState, RefreshToken};
pub use written::{
    WrittenToken, check_id_token, check_signature, is_access_token, is_opaque_token,
};

use crate::clients::{active_record, check_own_subject};
use crate::context::{Context, RequestError};
use crate::keys::Keyring;
use crate::transient::Transient;

/// Whose an active token is.
pub struct Holder {
    /// A workload has none, and an operator can mint a token without one.
    pub client: Option<Client>,
    pub user_id: Option<String>,
}

pub struct Tokens {
    store: Arc<Store>,
    keyring: Arc<Keyring>,
    /// For each grant, the scopes that its token was last refused for lacking.
    unmet_challenges: moka::sync::Cache<String, Scopes>,
    used_proofs: UsedProofs,
}

impl Tokens {
    pub(crate) fn new(transient: &Transient, keyring: Arc<Keyring>) -> Self {
        Self {
            store: transient.store.clone(),
            keyring,
            unmet_challenges: lru(1000),
            used_proofs: UsedProofs::new(transient),
        }
    }

    /// The claims of an access token that this server signed, whether or not it is still active.
    pub async fn read(
        &self,
        token: &str,
        now: Timestamp,
        checks: &mut Checks,
    ) -> Result<Claims, RequestError> {
        Ok(Claims::read(
            WrittenToken::open(token, &*self.keyring.keys().await?, now, checks)?.claims,
        )?)
    }

    /// Whether an access token is active.
    pub async fn check(
        &self,
        claims: &Claims,
        policy: &Policy,
        now: Timestamp,
        checks: &mut Checks,
    ) -> Result<Holder, RequestError> {
        claims.check_issuer_and_expiry(policy, now)?;
        let holder = self.check_not_revoked(claims).await.map_err(|error| {
            error.map_refusal(|why| Reason::TokenRevoked.because(&why.description))
        })?;
        let left = show_span(claims.expiry().since(now));
        checks.pass("token", format!("Not revoked, and valid for another {left}"));
        Ok(holder)
    }

    async fn check_not_revoked(&self, claims: &Claims) -> Result<Holder, RequestError> {
        let mut db = self.store.read().await?;
        if db.is_spent(&claims.identity()).await? {
            return Err(Reason::TokenRevoked.because("The token was revoked.").into());
        }
        claims.lineage.check(&mut db, claims).await?;
        match &claims.basis {
            Basis::Workload(_) => Ok(Holder { client: None, user_id: None }),
            Basis::ClientEpoch(epoch) => {
                let record = active_record(&mut db, &claims.client_id, Some(epoch)).await?;
                check_own_subject(&record)?;
                Ok(Holder { client: Some(record.client), user_id: None })
            }
            Basis::GrantId(id) => {
                let ended = || Reason::TokenRevoked.because("The token's grant has ended.");
                let grant = db.grant(id).await?.ok_or_else(ended)?;
                let client = match grant.client_id {
                    Some(id) => Some(active_record(&mut db, &id, None).await?.client),
                    None => None,
                };
                Ok(Holder { client, user_id: Some(grant.user_id) })
            }
        }
    }

    /// The grant and the chain of a refresh token that this server issued.
    pub async fn find(&self, token: &RefreshToken) -> Result<(Grant, RefreshChain), RequestError> {
        let keys = self.keyring.keys().await?;
        token.find(&mut self.store.read().await?, &keys).await
    }

    /// As [`Self::find`], in a transaction. The keys are loaded by then, so nothing waits on it.
    pub async fn find_in(
        &self,
        tx: &mut Tx,
        token: &RefreshToken,
    ) -> Result<(Grant, RefreshChain), RequestError> {
        token.find(tx, &*self.keyring.keys().await?).await
    }

    /// An ID token that this server issued, which may have expired.
    pub async fn read_id_token(&self, token: &str, context: &Context) -> Result<Jwt, RequestError> {
        Ok(check_id_token(token, &*self.keyring.keys().await?, context)?)
    }

    pub fn note_unmet_challenge(&self, grant_id: &GrantId, needed: Scopes) {
        self.unmet_challenges.insert(grant_id.to_string(), needed);
    }

    pub fn take_unmet_challenge(&self, grant_id: &GrantId) -> Option<Scopes> {
        self.unmet_challenges.remove(&grant_id.to_string())
    }
}
