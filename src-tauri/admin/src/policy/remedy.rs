//! One-click fixes for refusals. They make the same changes as the other operations, through the
//! same checks, and all in one transaction.

use anteroom_core::cimd::diff::{self, MemberChange};
use anteroom_core::client::user_defined::Draft;
use anteroom_core::client::{Client, ClientStatus};
use anteroom_core::explain::{Checks, Remedy, Step};
use anteroom_core::policy::Policy;
use anteroom_core::trust::TrustedIssuer;
use anteroom_store::Result;
use anteroom_store::db::Db;
use anteroom_store::tables::{AuditAction, ClientRecord};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;
use ts_rs::TS;

use super::change::PolicyChange;
use super::impact::PolicyPreview;
use super::plan::Edit;
use crate::clients::{edited, find_client};
use crate::issuers;
use crate::operator::Operator;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct RemedyPreview {
    /// Empty if the remedy has been applied already.
    pub edits: Vec<Edit>,
    /// The same change from the CLI.
    pub command: String,
    #[serde(flatten)]
    pub policy: PolicyPreview,
}

fn policy_change(step: &Step) -> Option<PolicyChange> {
    Some(match step.clone() {
        Step::AddScope { name, tier } => PolicyChange::PutScope { name, tier, description: None },
        Step::SetSetting { name, value } => PolicyChange::Set { name, value },
        Step::AddToSetting { name, items } => PolicyChange::AddTo { name, items },
        Step::RemoveFromSetting { name, items } => PolicyChange::RemoveFrom { name, items },
        _ => return None,
    })
}

fn added_trust(step: &Step) -> Option<TrustedIssuer> {
    let Step::TrustIssuer { issuer, purpose, subject, resources, scopes } = step.clone() else {
        return None;
    };
    let (subjects, scope) = (Vec::from_iter(subject), scopes.iter().collect());
    Some(TrustedIssuer { subjects, resources, scope, ..TrustedIssuer::new(issuer, purpose) })
}

fn approved_version(step: &Step) -> Option<(&str, &str)> {
    let Step::ApproveDocument { url, version } = step else { return None };
    Some((url, version))
}

/// A client as it is, and as one step leaves it.
struct ClientChange {
    record: ClientRecord,
    after: Client,
    action: AuditAction,
}

async fn client_change(db: &mut Db, step: &Step, policy: &Policy) -> Result<Option<ClientChange>> {
    let (Step::AddClientScopes { client_id, .. }
    | Step::AddRedirectUri { client_id, .. }
    | Step::AddPostLogoutRedirectUri { client_id, .. }
    | Step::AddGrantType { client_id, .. }
    | Step::ApproveClient { client_id }
    | Step::EnableClient { client_id }) = step
    else {
        return Ok(None);
    };
    let record = find_client(db, client_id).await?;
    let (client, metadata) = (&record.client, record.client.metadata.clone());
    let edit = |draft| {
        edited(client, &draft, policy, &mut Checks::default())
            .map(|after| (AuditAction::ClientEdit, after))
    };
    let activated = Client { status: ClientStatus::Active, ..client.clone() };

    let (action, after) = match step {
        Step::AddClientScopes { scopes, .. } => {
            let scope = metadata.scope.unwrap_or_default().union(&scopes.iter().collect());
            edit(Draft { scope: Some(scope.to_string()), ..Draft::default() })?
        }
        Step::AddRedirectUri { redirect_uri, .. } => {
            let redirect_uris = [metadata.redirect_uris, vec![redirect_uri.clone()]].concat();
            edit(Draft { redirect_uris: Some(redirect_uris), ..Draft::default() })?
        }
        Step::AddPostLogoutRedirectUri { redirect_uri, .. } => {
            let uris = [
                metadata.post_logout_redirect_uris.unwrap_or_default(),
                vec![redirect_uri.clone()],
            ];
            edit(Draft { post_logout_redirect_uris: Some(uris.concat()), ..Draft::default() })?
        }
        Step::AddGrantType { grant_type, .. } => {
            let grant_types = [metadata.grant_types, vec![*grant_type]].concat();
            edit(Draft { grant_types: Some(grant_types), ..Draft::default() })?
        }
        Step::ApproveClient { .. } if client.status == ClientStatus::Pending => {
            (AuditAction::ClientApprove, activated)
        }
        Step::EnableClient { .. } => (AuditAction::ClientEnable, activated),
        _ => return Ok(None),
    };
    Ok((after != *client).then(|| ClientChange { after, action, record: record.clone() }))
}

impl Operator {
    pub async fn preview_remedy(&self, remedy: Remedy) -> Result<RemedyPreview> {
        let plan = self.plan(remedy.steps.iter().filter_map(policy_change).collect()).await?;
        let mut edits = plan.edits();
        for step in &remedy.steps {
            if let Some(change) =
                client_change(&mut self.store.read().await?, step, &plan.new).await?
            {
                let (before, after) = (json!(change.record.client), json!(change.after));
                for (member, value) in after.as_object().into_iter().flatten() {
                    let subject = format!("{member} of {}", change.after.name());
                    let (before, after) = (before[member].clone(), value.clone());
                    edits.push(Edit { subject, before, after });
                }
            }
        }
        let mut policy = self.preview(&plan).await?;
        for added in remedy.steps.iter().filter_map(added_trust) {
            let (old, new) =
                issuers::extended(&mut self.store.read().await?, added, &plan.new).await?;
            policy.risks.push(format!(
                "This server will believe {} from {}. Anyone can send a JWT that names an issuer, so go on only if you know this one.",
                new.purpose.plural(),
                new.issuer
            ));
            edits.push(Edit {
                subject: format!("The issuer {}", new.issuer),
                before: json!(old),
                after: json!(new),
            });
        }
        for (url, version) in remedy.steps.iter().filter_map(approved_version) {
            let (old, new) =
                self.approval(&mut self.store.read().await?, url, Some(version)).await?;
            let changes = diff::between(old.body.as_bytes(), new.body.as_bytes());
            edits.extend(changes.into_iter().map(
                |MemberChange { member, before, after, .. }| Edit {
                    subject: format!("{member} of {url}"),
                    before,
                    after,
                },
            ));
        }
        edits.retain(|edit| edit.before != edit.after);
        Ok(RemedyPreview { edits, command: remedy.command(), policy })
    }

    pub async fn apply_remedy(&self, remedy: Remedy) -> Result<()> {
        let _changing = self.lock_changes().await?;
        let plan = self.plan(remedy.steps.iter().filter_map(policy_change).collect()).await?;
        let mut tx = self.write_for(&plan).await?;
        for step in &remedy.steps {
            if let Some(ClientChange { mut record, after, action }) =
                client_change(&mut tx, step, &plan.new).await?
            {
                if record.client.status == ClientStatus::Pending
                    && after.status == ClientStatus::Active
                {
                    self.check_unchanged(&record.client).await?;
                }
                self.shown.forget(&after.id).await?;
                record.edit(after);
                tx.save_client(self.author(), action, &record).await?;
            }
        }
        for added in remedy.steps.iter().filter_map(added_trust) {
            let (_, new) = issuers::extended(&mut tx, added, &plan.new).await?;
            tx.save_issuer(self.author(), &new).await?;
        }
        for (url, version) in remedy.steps.iter().filter_map(approved_version) {
            self.approve(&mut tx, url, Some(version)).await?;
        }
        self.commit_plan(plan, tx).await
    }
}
