//! What the probe or a trial creates, and removes when it ends.

use anteroom_admin::clients::ClientAction;
use anteroom_store::tables::{GrantQuery, Selection};
use anteroom_store::{ErrorCode, Result};
use url::Url;

use crate::lab::Lab;

#[derive(Default)]
pub(crate) struct TemporaryRecords {
    pub clients: Vec<String>,
    pub documents: Vec<String>,
    pub initial_tokens: Vec<String>,
    /// A proxy's client is not the probe's to remove, so only what a sign-in added to it is.
    pub grants: Vec<String>,
    pub consents: Vec<String>,
    /// Where a proxy lets the probe delete the client that it registered there, and the token for it.
    pub registration: Option<(Url, String)>,
}

/// The ids of what a user has given a client.
pub(crate) struct Given {
    query: GrantQuery,
    grants: Vec<String>,
    consents: Vec<String>,
}

impl Given {
    pub async fn read(lab: &Lab, query: GrantQuery) -> Result<Self> {
        let grants = lab.list_grants(query.clone()).await?.rows;
        let consents = lab.list_consents(query.clone()).await?.rows;
        Ok(Self {
            query,
            grants: grants.into_iter().map(|grant| grant.id).collect(),
            consents: consents.into_iter().map(|consent| consent.id).collect(),
        })
    }
}

impl TemporaryRecords {
    pub async fn add_since(&mut self, before: Given, lab: &Lab) -> Result<()> {
        let now = Given::read(lab, before.query).await?;
        self.grants.extend(now.grants.into_iter().filter(|id| !before.grants.contains(id)));
        self.consents.extend(now.consents.into_iter().filter(|id| !before.consents.contains(id)));
        Ok(())
    }

    pub async fn remove(&self, lab: &Lab) -> Result<()> {
        let unless_gone = |removal: Result<()>| match removal {
            Err(error) if error.code == ErrorCode::NotFound => Ok(()),
            other => other,
        };
        for id in &self.grants {
            unless_gone(lab.revoke_grant(id.clone()).await)?;
        }
        for id in &self.consents {
            unless_gone(lab.revoke_consent(id.clone()).await)?;
        }
        for id in &self.clients {
            let selection = Selection::of([id.clone()]);
            unless_gone(lab.change_clients(selection, ClientAction::Remove).await.map(drop))?;
        }
        for url in &self.documents {
            unless_gone(lab.remove_local_document(url.clone()).await)?;
            lab.remove_snapshots(url).await?;
        }
        for id in &self.initial_tokens {
            unless_gone(lab.remove_initial_token(id.clone()).await)?;
        }
        Ok(())
    }
}
