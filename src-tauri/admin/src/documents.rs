//! Snapshots, the inspector, and local documents.

use anteroom_core::cimd::diff::MemberChange;
use anteroom_core::cimd::{diff, document, outlook, response};
use anteroom_core::client::{Client, ClientStatus};
use anteroom_core::explain::{Checks, Explanation, Reason, Verdict};
use anteroom_core::json;
use anteroom_core::limits::{BODY_BYTES, DOCUMENT_BYTES};
use anteroom_core::policy::Policy;
use anteroom_engine::cimd::{built_in, hold_to_pin};
use anteroom_store::db::{Topic, Tx};
use anteroom_store::secret::{Epoch, Hash};
use anteroom_store::tables::{
    AuditAction, ClientRecord, DocumentRow, LocalDocument, Sighting, Snapshot,
};
use anteroom_store::{Error, ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::operator::{Operator, collect, not_found};

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct SnapshotDiff {
    pub from: Snapshot,
    pub to: Snapshot,
    /// The security-relevant changes come first.
    pub changes: Vec<MemberChange>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Url(String),
    /// A document that is to be published, so the limit on its size counts.
    Json(String),
    /// A document for `save_local_document`, judged exactly as that would.
    Local(String),
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Inspection {
    pub accepted: bool,
    pub checks: Checks,
    /// The client that an accepted document describes.
    pub client: Option<Client>,
    /// The text that a URL gave.
    pub body: Option<String>,
}

impl Inspection {
    fn of(
        client: Option<Client>,
        mut checks: Checks,
        body: Option<String>,
        policy: &Policy,
    ) -> Self {
        let client = client.filter(|_| checks.outcome().is_ok());
        if let Some(client) = &client {
            outlook::warn(client, policy, &mut checks);
        }
        Self { accepted: client.is_some(), checks, client, body }
    }
}

fn without_bom(text: &str) -> &str {
    text.trim_start_matches('\u{FEFF}')
}

/// Trims the `client_id` of a local document, where spaces around it can only be a typing mistake.
fn trimmed_id(text: &str) -> String {
    let document: Value = json::read(text).unwrap_or_default();
    let id = document["client_id"].as_str().unwrap_or_default();
    text.replace(&json!(id).to_string(), &json!(id.trim()).to_string())
}

fn judge(text: &str, is_local: bool, policy: &Policy) -> Inspection {
    let mut checks = Checks::default();
    match response::check_size("The document", text.len(), DOCUMENT_BYTES) {
        Err(too_large) if is_local && text.len() <= BODY_BYTES => checks.warn(too_large),
        size => drop(checks.collect(size)),
    }
    let client = document::judge_unpublished(text.as_bytes(), policy, &mut checks).ok();
    if let Some(client) =
        client.as_ref().filter(|client| is_local && !client.id.starts_with("https:"))
    {
        let refusal =
            Reason::ClientIdNotHttps.because("A local document stands in for an https URL.");
        checks.fail(refusal.sent(&client.id).at("$.client_id").fix("Give it an https client_id."));
    }
    Inspection::of(client.map(|client| Client { local: is_local, ..client }), checks, None, policy)
}

/// A local document that has passed its checks.
pub(crate) struct StandIn {
    pub text: String,
    pub client: Client,
    pub checks: Checks,
}

impl StandIn {
    pub fn judge(text: &str, policy: &Policy) -> Result<Self> {
        let text = trimmed_id(without_bom(text));
        match judge(&text, true, policy) {
            Inspection { client: Some(client), checks, .. } => Ok(Self { text, client, checks }),
            Inspection { checks, .. } => Err(Error::judged(checks)),
        }
    }
}

impl Operator {
    pub async fn list_documents(&self) -> Result<Vec<DocumentRow>> {
        let (resolver, now) = (&self.resolver, self.clock.now());
        let mut rows = self.store.read().await?.documents().await?;
        let context = self.context();
        for row in rows.iter_mut().filter(|row| !row.local) {
            row.local = built_in(&context, &row.url).is_some();
            row.cached_until = resolver.cached_until(&row.url, now);
            row.last_failure = resolver.last_failure(&row.url);
        }
        Ok(rows)
    }

    pub async fn list_snapshots(&self, url: String) -> Result<Vec<Snapshot>> {
        self.store.read().await?.snapshots(&url).await
    }

    pub async fn diff_snapshots(
        &self,
        url: String,
        from: Option<i64>,
        to: Option<i64>,
    ) -> Result<SnapshotDiff> {
        let history = self.list_snapshots(url.clone()).await?;
        let position = |id| {
            history
                .iter()
                .position(|snapshot| snapshot.id == id)
                .ok_or_else(|| not_found("snapshot", &format!("{id} of {url}")))
        };
        let to = to.map_or(Ok(0), position)?;
        let from = from.map_or(Ok(to + 1), position)?;
        let to = history.get(to).ok_or_else(|| not_found("snapshot of", &url))?.clone();
        // The first version has nothing before it, and so no changes.
        let from = history.get(from).unwrap_or(&to).clone();
        if history.iter().find(|it| it.accepted).is_some_and(|latest| latest.id == to.id) {
            self.shown.note(&url, Hash::of(&to.sha256)).await?;
        }
        let changes = diff::between(from.body.as_bytes(), to.body.as_bytes());
        Ok(SnapshotDiff { from, to, changes })
    }

    pub async fn refresh_document(&self, url: String) -> Result<Inspection> {
        self.resolver.evict_everywhere(&url).await?;
        let mut checks = Checks::default();
        let resolved = self.resolver.resolve(&self.context(), &url, &mut checks).await;
        let record = collect(resolved, &mut checks)?;
        let client = record.map(|record| record.client);
        Ok(Inspection::of(client, checks, None, &self.policies.current()))
    }

    pub async fn evict_document(&self, url: String) -> Result<()> {
        self.resolver.evict_everywhere(&url).await?;
        self.store.announce(Topic::Documents);
        Ok(())
    }

    pub async fn acknowledge_document(&self, url: String) -> Result<()> {
        let mut tx = self.store.write().await?;
        if tx.acknowledge_snapshots(&url).await? {
            tx.commit().await
        } else {
            Err(not_found("snapshot of", &url))
        }
    }

    /// Forgets a document that never was a real client's, such as a probe's.
    pub async fn remove_snapshots(&self, url: &str) -> Result<()> {
        let mut tx = self.store.write().await?;
        tx.remove_snapshots(url).await?;
        tx.commit().await
    }

    pub async fn inspect_document(&self, subject: Subject) -> Result<Inspection> {
        let (text, is_local) = match &subject {
            Subject::Json(text) => (without_bom(text).into(), false),
            Subject::Local(text) => (trimmed_id(without_bom(text)), true),
            Subject::Url(url) => {
                let mut checks = Checks::default();
                let found = self.resolver.inspect(&self.context(), url.trim(), &mut checks).await;
                let (client, source) = collect(found, &mut checks)?.unzip();
                let body =
                    source.map(|source| String::from_utf8_lossy(source.bytes()).into_owned());
                let mut client = client.flatten();
                if let Some((client, body)) = client.as_mut().zip(body.as_ref()) {
                    let mut db = self.store.read().await?;
                    hold_to_pin(&mut db, &self.context(), client, body.as_bytes(), &mut checks)
                        .await?;
                }
                let inspection = Inspection::of(client, checks, body, &self.policies.current());
                return self.add_sign_in_warnings(inspection, true).await;
            }
        };
        self.add_sign_in_warnings(judge(&text, is_local, &self.policies.current()), false).await
    }

    /// Checks the publisher, and warns of a disabled client, unusable keys and a bad logo. `may_fetch` is false for text,
    /// which the console sends as it is typed.
    async fn add_sign_in_warnings(
        &self,
        mut inspection: Inspection,
        may_fetch: bool,
    ) -> Result<Inspection> {
        let Some(client) = &mut inspection.client else { return Ok(inspection) };
        let verified =
            self.resolver.verify_publisher(&self.context(), client, &mut inspection.checks).await;
        inspection.accepted &= collect(verified, &mut inspection.checks)?.is_some();
        let known = self.store.read().await?.client(&client.id).await?;
        let mut outcomes = Vec::from_iter(known.map(|record| record.client.check_status()));
        if client.takes_assertions()
            && (may_fetch || client.metadata.jwks.is_some())
            && let Err(error) = self.resolver.check_keys(&self.context(), client).await
        {
            outcomes.push(Err(error.refusal()?));
        }
        if may_fetch {
            let logo = self.resolver.logo(&self.context(), client).await;
            outcomes.push(logo.map(drop).map_err(|refusal| refusal.at("$.logo_uri")));
        }
        for why in outcomes.into_iter().filter_map(Result::err) {
            let is_told = |told: &Explanation| told.path.is_some() && told.path == why.path;
            if !inspection.checks.with(Verdict::Warned).any(is_told) {
                inspection.checks.warn(why);
            }
        }
        Ok(inspection)
    }

    pub async fn list_local_documents(&self) -> Result<Vec<LocalDocument>> {
        self.store.read().await?.local_documents().await
    }

    pub async fn save_local_document(&self, text: String) -> Result<Inspection> {
        let stand_in = StandIn::judge(&text, &self.policies.current())?;
        let _changing = self.lock_changes().await?;
        let mut tx = self.store.write().await?;
        self.store_stand_in(&stand_in, &mut tx).await?;
        tx.commit().await?;
        let StandIn { client, checks, .. } = stand_in;
        Ok(Inspection { accepted: true, checks, client: Some(client), body: None })
    }

    pub(crate) async fn store_stand_in(&self, stand_in: &StandIn, tx: &mut Tx) -> Result<()> {
        let StandIn { text, client, checks } = stand_in;
        let (author, url, mut client) = (self.author(), client.id.clone(), client.clone());
        hold_to_pin(tx, &self.context(), &mut client, text.as_bytes(), &mut Checks::default())
            .await?;
        let declared = json::read(text).map_err(Error::internal)?;
        let replaces_one = tx.local_document(&url).await?.is_some();
        let record = match tx.client(&url).await? {
            None => ClientRecord::new(client, declared, author.at),
            Some(known) => ClientRecord {
                // A new epoch ends the real client's grants and consents, so that none is inherited.
                epoch: if replaces_one { known.epoch } else { Epoch::random() },
                client: Client { status: known.client.status, ..client },
                declared,
                ..known
            },
        };
        tx.store_local_document(author, &url, Some(text)).await?;
        tx.save_client(author, AuditAction::ClientStandIn, &record).await?;
        tx.record_sighting(Sighting::local(&record.client, text, checks, author.at)).await?;
        self.resolver.evict(&url);
        Ok(())
    }

    pub async fn remove_local_document(&self, url: String) -> Result<()> {
        let _changing = self.lock_changes().await?;
        let (author, mut tx) = (self.author(), self.store.write().await?);
        if tx.local_document(&url).await?.is_none() {
            return Err(ErrorCode::NotFound.with(format!("There is no local document for {url}.")));
        }
        tx.store_local_document(author, &url, None).await?;
        match tx.client(&url).await? {
            // A block is on the URL, and outlasts what stood in for it.
            Some(mut blocked) if blocked.client.status == ClientStatus::Disabled => {
                blocked.client.local = false;
                tx.save_client(author, AuditAction::ClientUpdate, &blocked).await?;
            }
            Some(record) => tx.remove_client(author, AuditAction::ClientRemove, &record).await?,
            None => {}
        }
        tx.commit().await
    }
}
