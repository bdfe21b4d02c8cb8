//! The trusted issuers.

use anteroom_core::trust::{Purpose, TrustedIssuer};
use serde_json::json;

use super::audit::{AuditAction, Author};
use super::client_record::record as client_record;
use crate::db::{Columns, Db, Json, Topic, Tx, query, read_listed, read_one};
use crate::error::Result;
use crate::secret::Epoch;

#[derive(Debug, Clone)]
pub struct IssuerRecord {
    pub trusted: TrustedIssuer,
    pub epoch: Epoch,
}

/// An entry whose rules are damaged gets no keys either, so that it can be seen and vouch for nothing.
fn record(row: Columns) -> sqlx::Result<IssuerRecord> {
    let mut trusted = TrustedIssuer::new(row.get::<String>("issuer")?, row.word("purpose")?);
    trusted.scope = row.get::<String>("scope")?.into();
    match (row.json("jwks"), row.json("subjects"), row.json("resources")) {
        (Ok(jwks), Ok(subjects), Ok(resources)) => {
            trusted = TrustedIssuer { jwks, subjects, resources, ..trusted };
        }
        _ => trusted.jwks = Some(json!({ "keys": [] })),
    }
    Ok(IssuerRecord { trusted, epoch: row.get("epoch")? })
}

impl Db {
    pub async fn issuers(&mut self) -> Result<Vec<IssuerRecord>> {
        let rows = query("SELECT * FROM trusted_issuers ORDER BY issuer, purpose");
        Ok(read_listed(rows.fetch_all(self.conn()).await?, record))
    }

    pub async fn issuer(
        &mut self,
        issuer: &str,
        purpose: Purpose,
    ) -> Result<Option<TrustedIssuer>> {
        let found = query("SELECT * FROM trusted_issuers WHERE issuer = $1 AND purpose = $2");
        let row = found.bind(issuer).bind(purpose.as_str()).fetch_optional(self.conn());
        Ok(read_one(row.await?, record)?.map(|record| record.trusted))
    }

    pub async fn issuer_of_epoch(&mut self, epoch: &Epoch) -> Result<Option<TrustedIssuer>> {
        let found = query("SELECT * FROM trusted_issuers WHERE epoch = $1").bind(epoch);
        Ok(read_one(found.fetch_optional(self.conn()).await?, record)?.map(|record| record.trusted))
    }
}

impl Tx {
    pub async fn save_issuer(&mut self, author: Author, new: &TrustedIssuer) -> Result<()> {
        let old = self.issuer(&new.issuer, new.purpose).await?;
        if old.as_ref() == Some(new) {
            return Ok(());
        }
        query(
            "INSERT INTO trusted_issuers (issuer, purpose, epoch, jwks, subjects, resources, scope)
             VALUES ($1, $2, $3, $4, $5, $6, $7)
             ON CONFLICT (issuer, purpose) DO UPDATE SET jwks = $4, subjects = $5, resources = $6, scope = $7",
        )
        .bind(&new.issuer)
        .bind(new.purpose.as_str())
        .bind(Epoch::random())
        .bind(Json(&new.jwks))
        .bind(Json(&new.subjects))
        .bind(Json(&new.resources))
        .bind(new.scope.to_string())
        .execute(self.touch(Topic::Issuers))
        .await?;
        let action = if old.is_some() { AuditAction::IssuerEdit } else { AuditAction::IssuerAdd };
        self.audit(author, action, &new.issuer, old, new).await
    }

    /// The clients that a publisher verified are no longer verified.
    pub async fn remove_issuer(&mut self, author: Author, old: &TrustedIssuer) -> Result<()> {
        query("DELETE FROM trusted_issuers WHERE issuer = $1 AND purpose = $2")
            .bind(&old.issuer)
            .bind(old.purpose.as_str())
            .execute(self.touch(Topic::Issuers))
            .await?;
        if old.purpose == Purpose::Statement {
            let verified =
                query("SELECT * FROM clients WHERE metadata LIKE '%verified_publisher%'");
            for mut record in read_listed(verified.fetch_all(self.conn()).await?, client_record) {
                let publisher = &mut record.client.metadata.verified_publisher;
                if publisher.take_if(|it| *it == old.issuer).is_some() {
                    self.save_client(author, AuditAction::ClientEdit, &record).await?;
                }
            }
        }
        self.audit(author, AuditAction::IssuerRemove, &old.issuer, old, ()).await
    }
}
