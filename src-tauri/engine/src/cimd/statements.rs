//! Software statements in registrations and in documents.

use std::sync::Arc;

use anteroom_core::client::statement::{self, MEMBER, Statement};
use anteroom_core::client::{Client, Metadata, dcr};
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::json::Object;
use anteroom_core::trust::Purpose;
use serde_json::Value;

use super::Resolver;
use crate::context::{Context, RequestError};

impl Resolver {
    /// The metadata of a registration, in which a trusted statement's claims beat the plain members.
    pub async fn registration(
        self: &Arc<Self>,
        context: &Context,
        body: &Object,
        checks: &mut Checks,
    ) -> Result<Metadata, RequestError> {
        let mut body = body.clone();
        let statement = match body.shift_remove(MEMBER).filter(|it| !it.is_null() && it != "") {
            Some(sent) => {
                self.statement_in_registration(context, &sent, checks).await?.zip(Some(sent))
            }
            None => None,
        };
        if let Some((statement, _)) = &statement {
            body = statement.over(body);
            body.shift_remove(MEMBER);
        }
        let mut metadata = dcr::registration(&body, &context.policy, checks)?;
        if let Some((statement, sent)) = statement {
            metadata.software_statement = sent.as_str().map(str::to_owned);
            note_publisher(statement, None, &mut metadata, checks);
        }
        let demand = statement::check_demand(&metadata, &context.policy.settings);
        demand.map_err(|refusal| refusal.error(OAuthError::UnapprovedSoftwareStatement))?;
        Ok(metadata)
    }

    /// While no publisher is trusted, a statement is ignored (RFC 7591 §3.1.1).
    async fn statement_in_registration(
        self: &Arc<Self>,
        context: &Context,
        sent: &Value,
        checks: &mut Checks,
    ) -> Result<Option<Statement>, RequestError> {
        let refusal = match self.trusted_statement(context, sent, checks).await {
            Ok(statement) => return Ok(Some(statement)),
            Err(error) => error.refusal()?,
        };
        let issuers = self.store.read().await?.issuers().await?;
        let is_on = issuers.iter().any(|record| record.trusted.purpose == Purpose::Statement);
        if is_on || context.policy.settings.require_software_statement {
            return Err(refusal.into());
        }
        checks.warn(refusal.after("The software statement is ignored."));
        Ok(None)
    }

    /// Marks a CIMD client as verified, if it is. Its host vouches for it either way, so a bad
    /// statement refuses it only where policy demands a good one.
    pub async fn verify_publisher(
        self: &Arc<Self>,
        context: &Context,
        client: &mut Client,
        checks: &mut Checks,
    ) -> Result<(), RequestError> {
        let Client { id, metadata, .. } = client;
        let settings = &context.policy.settings;
        if let Some(sent) = metadata.software_statement.clone() {
            match self.trusted_statement(context, &sent.into(), checks).await {
                Ok(statement) => note_publisher(statement, Some(id), metadata, checks),
                Err(error) if settings.require_software_statement => {
                    return Err(error.map_refusal(|it| it.error(OAuthError::UnauthorizedClient)));
                }
                Err(error) => checks.warn(error.refusal()?),
            }
        }
        Ok(statement::check_demand(metadata, settings)?)
    }

    async fn trusted_statement(
        self: &Arc<Self>,
        context: &Context,
        sent: &Value,
        checks: &mut Checks,
    ) -> Result<Statement, RequestError> {
        let locate = |refusal: Refusal| {
            let error = match refusal.reason {
                Reason::IssuerUntrusted => OAuthError::UnapprovedSoftwareStatement,
                _ => OAuthError::InvalidSoftwareStatement,
            };
            refusal.error(error).at(format!("$.{MEMBER}"))
        };
        let statement = Statement::parse(sent, context.now).map_err(locate)?;
        let signer = self.signer(context, &statement.jwt, Purpose::Statement, checks).await;
        signer.map(|_| statement).map_err(|error| error.map_refusal(locate))
    }
}

fn note_publisher(
    statement: Statement,
    client_id: Option<&str>,
    metadata: &mut Metadata,
    checks: &mut Checks,
) {
    match statement.check_names(client_id, metadata) {
        Ok(()) => {
            checks.pass("statement", format!("{} vouches for this client", statement.issuer));
            metadata.verified_publisher = Some(statement.issuer);
        }
        Err(why) => checks.warn(why.after("The client is not verified.")),
    }
}
