//! The trusted issuers of workload identities, ID-JAGs and software statements.

use anteroom_core::policy::Policy;
use anteroom_core::scope::Tier;
use anteroom_core::trust::{Purpose, TrustedIssuer};
use anteroom_engine::keys::check_usable;
use anteroom_store::db::Db;
use anteroom_store::{ErrorCode, Result};

use crate::operator::{Operator, not_found};

/// The entry as it is to be stored. Workloads get the read scopes unless it names others.
pub(crate) fn checked(mut entry: TrustedIssuer, policy: &Policy) -> Result<TrustedIssuer> {
    entry.scope = entry.scope.permissions();
    entry.check().map_err(|(_, problem)| ErrorCode::Invalid.with(problem))?;
    if let Some(jwks) = &entry.jwks {
        check_usable(jwks).map_err(|why| ErrorCode::Invalid.with(why))?;
    }
    if entry.purpose == Purpose::Workload && entry.scope.is_empty() {
        entry.scope = policy.catalogue.of_tiers(&[Tier::Read]);
    }
    Ok(entry)
}

/// The stored entry, if there is one, and what it becomes with `added`.
pub(crate) async fn extended(
    db: &mut Db,
    added: TrustedIssuer,
    policy: &Policy,
) -> Result<(Option<TrustedIssuer>, TrustedIssuer)> {
    let old = db.issuer(&added.issuer, added.purpose).await?;
    let new = match old.clone() {
        Some(old) => old.with(added),
        None => added,
    };
    Ok((old, checked(new, policy)?))
}

impl Operator {
    pub async fn list_issuers(&self) -> Result<Vec<TrustedIssuer>> {
        let records = self.store.read().await?.issuers().await?;
        Ok(records.into_iter().map(|record| record.trusted).collect())
    }

    pub async fn add_issuer(&self, entry: TrustedIssuer) -> Result<TrustedIssuer> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let (_, entry) = extended(&mut tx, entry, &self.policies.current()).await?;
        tx.save_issuer(self.author(), &entry).await?;
        tx.commit().await.map(|()| entry)
    }

    pub async fn edit_issuer(&self, entry: TrustedIssuer) -> Result<TrustedIssuer> {
        let entry = checked(entry, &self.policies.current())?;
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let old = tx.issuer(&entry.issuer, entry.purpose).await?;
        old.ok_or_else(|| not_found("trusted issuer", &entry.issuer))?;
        tx.save_issuer(self.author(), &entry).await?;
        tx.commit().await.map(|()| entry)
    }

    pub async fn remove_issuer(&self, issuer: String, purpose: Option<Purpose>) -> Result<()> {
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        let mut records = tx.issuers().await?;
        records.retain(|it| {
            it.trusted.issuer == issuer && purpose.is_none_or(|named| named == it.trusted.purpose)
        });
        if records.is_empty() {
            return Err(not_found("trusted issuer", &issuer));
        }
        for record in records {
            tx.remove_issuer(self.author(), &record.trusted).await?;
        }
        tx.commit().await
    }
}
