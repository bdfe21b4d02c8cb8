//! From a client id URL to a client: local document, cache or fetch, and then the same checks.

use std::sync::Arc;

use anteroom_core::cimd::{ClientIdUrl, document};
use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Checks, Explanation, Reason, Refusal, Verdict};
use anteroom_core::json;
use anteroom_core::limits::DOCUMENT_BYTES;
use anteroom_core::time::show_span;
use serde_json::Value;

use super::fetcher::Fetched;
use super::{Context, Lane, known_clients};
use crate::Result;
use crate::activity::declared;
use crate::secrets::random_id;
use crate::store::{ClientRecord, Db, Sighting, Tx};
use crate::types::Topic;

/// Beyond this, the oldest CIMD clients that never got a token make room.
const LISTED_CLIENTS: u64 = 5000;

/// A document's bytes, and where they came from.
pub(crate) enum Source {
    Local(String),
    /// A well-known client's, under `OAUTH_CIMD_OFFLINE`.
    BuiltIn(String),
    Fetched(Arc<Fetched>),
}

impl Source {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Local(text) | Self::BuiltIn(text) => text.as_bytes(),
            Self::Fetched(fetched) => &fetched.body,
        }
    }
}

impl Context {
    /// The client at `client_id` as it is now, with its stored record.
    pub async fn resolve(
        &self,
        client_id: &str,
        checks: &mut Checks,
    ) -> Result<ClientRecord, Refusal> {
        let (id, known, local) = self.admit(client_id, checks).await?;
        let lane = known.as_ref().map_or(Lane::Stranger, Lane::of);
        let source = match local {
            Some(local) => Ok(local),
            None => self.cached_or_fetched(&id, lane, checks).await.map(Source::Fetched),
        };
        let source = source.map_err(|refusal| self.offer_ways_forward(client_id, refusal));
        // That a known client's host exists is no secret.
        let source = source.map_err(|refusal| {
            if known.is_some() { self.keep_retry(refusal, checks) } else { refusal }
        })?;
        let client = self.judge(&id, &source, checks)?;
        match known {
            Some(record) if record.client == client => Ok(record),
            _ => {
                let declared =
                    declared(json::object(source.bytes(), &mut Checks::default())?.into());
                let mut tx = self.app.store.write().await?;
                if tx.local_document(client_id).await?.is_some()
                    != matches!(source, Source::Local(_))
                {
                    return Err(Reason::ClientChanged
                        .because("A local document for this id was added or removed just now."));
                }
                let record = self.list_client(&mut tx, client, declared).await?;
                if let Source::BuiltIn(text) = &source {
                    tx.record_sighting(Sighting::local(
                        &record.client,
                        text,
                        checks,
                        self.app.clock.now(),
                    ))
                    .await?;
                }
                tx.commit().await?;
                Ok(record)
            }
        }
    }

    /// Withholds the cause from a stranger, but not that the client should come back: told
    /// `invalid_client`, it would throw its credentials away.
    pub fn keep_retry(&self, refusal: Refusal, checks: &mut Checks) -> Refusal {
        match refusal.retry_after {
            Some(wait) if self.exposed && refusal.private => {
                checks.fail(refusal.clone());
                refusal.for_strangers().retry_after(wait)
            }
            _ => refusal,
        }
    }

    /// What [`Self::resolve`] would find with an empty cache. Nothing is kept.
    pub async fn inspect(
        &self,
        client_id: &str,
        checks: &mut Checks,
    ) -> Option<(Option<Client>, Source)> {
        let found = async {
            let (id, _, local) = self.admit(client_id, checks).await?;
            let source = match local {
                Some(local) => local,
                None => {
                    let fetched = self.fetch_document(&id, Lane::Known).await;
                    let fetched =
                        fetched.map_err(|refusal| self.offer_ways_forward(client_id, refusal))?;
                    checks.pass("fetch", describe(&fetched));
                    Source::Fetched(fetched)
                }
            };
            let client = self.judge(&id, &source, checks);
            Ok((checks.collect(client), source))
        };
        let found = found.await;
        checks.collect(found)
    }

    async fn admit(
        &self,
        client_id: &str,
        checks: &mut Checks,
    ) -> Result<(ClientIdUrl, Option<ClientRecord>, Option<Source>), Refusal> {
        let id: ClientIdUrl = client_id.parse()?;
        id.admit(&self.policy, self.exposed, checks)?;
        let mut db = self.app.store.read().await?;
        let known = db.client(client_id).await?;
        known.as_ref().map_or(Ok(()), |record| record.client.check_status())?;
        let local = if let Some(document) = db.local_document(client_id).await? {
            checks.pass("fetch", "A local document stands in for the URL, which is not fetched");
            Some(Source::Local(document.text))
        } else if let Some(text) = self.built_in(client_id) {
            checks.pass(
                "fetch",
                "A built-in document stands in for the URL, since OAUTH_CIMD_OFFLINE is on",
            );
            Some(Source::BuiltIn(text))
        } else {
            None
        };
        Ok((id, known, local))
    }

    pub fn built_in(&self, client_id: &str) -> Option<String> {
        let is_chosen = self.policy.settings.cimd_offline && !self.exposed;
        is_chosen.then(|| known_clients::stand_in(client_id))?
    }

    /// A flow keeps the document that it began with, but a built-in one only while it may be used.
    pub async fn check_stand_in(&self, db: &mut Db, client: &Client) -> Result<(), Refusal> {
        if !client.local
            || self.built_in(&client.id).is_some()
            || db.local_document(&client.id).await?.is_some()
        {
            return Ok(());
        }
        Err(Reason::ClientChanged.because(
            "The sign-in began with a stand-in for the client's document, which no longer applies.",
        ))
    }

    fn judge(
        &self,
        id: &ClientIdUrl,
        source: &Source,
        checks: &mut Checks,
    ) -> Result<Client, Refusal> {
        let judge = |checks: &mut Checks| document::judge(id, source.bytes(), &self.policy, checks);
        let Source::Fetched(fetched) = source else {
            return judge(checks).map(|client| Client { local: true, ..client });
        };
        let judged = match fetched.check_json(id.as_str(), DOCUMENT_BYTES) {
            Ok(()) => judge(checks),
            Err(refusal) => {
                let refusal = self.offer_ways_forward(id.as_str(), refusal);
                checks.fail(refusal.clone());
                // A document that is merely mislabelled has other problems worth hearing now.
                if json::object(&fetched.body, &mut Checks::default()).is_ok() {
                    let _recorded_in_checks = judge(checks);
                }
                Err(refusal)
            }
        };

        judged.map_err(|refusal| fetched.guard(refusal))
    }

    async fn fetch_document(&self, id: &ClientIdUrl, lane: Lane) -> Result<Arc<Fetched>, Refusal> {
        self.fetch(id.url(), "application/json", DOCUMENT_BYTES, lane).await
    }

    async fn cached_or_fetched(
        &self,
        id: &ClientIdUrl,
        lane: Lane,
        checks: &mut Checks,
    ) -> Result<Arc<Fetched>, Refusal> {
        let (cache, now) = (&self.app.resolver.documents, self.app.clock.now());
        if let Some(cached) =
            cache.fresh(id.as_str(), now).filter(|cached| self.may_reuse(id.url(), cached))
        {
            let left = show_span(cached.fresh_until().since(now));
            checks.pass("fetch", format!("From the cache, fresh for another {left}"));
            return Ok(cached);
        }
        let fetched = cache
            .share(id.as_str(), self.exposed, self.clone().fetch_and_record(id.clone(), lane))
            .await?;
        checks.pass("fetch", describe(&fetched));
        Ok(fetched)
    }

    async fn fetch_and_record(self, id: ClientIdUrl, lane: Lane) -> Result<Arc<Fetched>, Refusal> {
        let (resolver, url) = (&self.app.resolver, id.as_str());
        let fetched = self.fetch_document(&id, lane).await.inspect_err(|refusal| {
            resolver.failures.insert(url.into(), refusal.clone().into());
            self.app.store.announce(Topic::Documents);
        })?;
        resolver.failures.invalidate(url);

        let mut checks = Checks::default();
        checks.pass("fetch", describe(&fetched));
        let verdict = self.judge(&id, &Source::Fetched(fetched.clone()), &mut checks);
        match verdict {
            Ok(_) => resolver.documents.keep(url, &fetched),
            Err(_) => resolver.documents.remove(url),
        }

        let mut tx = self.app.store.write().await?;
        tx.record_sighting(Sighting {
            url,
            body: &fetched.body,
            headers: &fetched.headers,
            address: Some(fetched.sender()),
            at: fetched.at,
            client_name: verdict.as_ref().ok().map(Client::name),
            checks: &checks,
        })
        .await?;
        // CIMD §6.1: the URL now speaks for someone else. An error page in JSON names no one.
        let names_another = |refusal: &Explanation| {
            refusal.reason == Reason::MetadataIdMismatch && refusal.sent.is_some()
        };
        if checks.with(Verdict::Failed).any(names_another) {
            tx.end_client_grants(url).await?;
        }
        tx.commit().await?;
        Ok(fetched)
    }

    /// For a sign-in whose client has since made room for a flood of other documents.
    pub async fn list_again(&self, tx: &mut Tx, client: &Client) -> Result<(), Refusal> {
        if client.kind == ClientKind::Cimd
            && !client.local
            && tx.client(&client.id).await?.is_none()
            && tx.client_counts().await?.cimd >= LISTED_CLIENTS
        {
            self.list_client(tx, client.clone(), serde_json::json!(client.metadata)).await?;
        }
        Ok(())
    }

    /// Gives a CIMD client its row among the others, or brings the row up to date.
    async fn list_client(
        &self,
        tx: &mut Tx,
        client: Client,
        declared: Value,
    ) -> Result<ClientRecord, Refusal> {
        let author = self.app.author(self.actor);
        let (action, record) = match tx.client(&client.id).await? {
            Some(known) if known.client == client => return Ok(known),
            Some(known) => {
                known.client.check_status()?;
                // A new epoch ends the grants, so that a stand-in and the real client share none.
                let epoch =
                    if known.client.local == client.local { known.epoch } else { random_id() };
                ("client.update", ClientRecord { client, declared, epoch, ..known })
            }
            None => {
                if tx.client_counts().await?.cimd >= LISTED_CLIENTS {
                    for unused in tx.unused_clients(ClientKind::Cimd, author.at, 1).await? {
                        tx.remove_client(author, "client.collect", &unused).await?;
                    }
                }
                // Always the same first epoch, so that making room ends no sign-in in progress.
                let epoch = if client.local { random_id() } else { String::new() };
                (
                    "client.discover",
                    ClientRecord { epoch, ..ClientRecord::new(client, declared, author.at) },
                )
            }
        };
        tx.save_client(author, action, &record).await?;
        Ok(record)
    }
}

fn describe(fetched: &Fetched) -> String {
    let (bytes, address, origin) = (fetched.body.len(), fetched.sender(), &fetched.lifetime.origin);
    match fetched.lifetime.seconds {
        0 => format!("Fetched {bytes} bytes from {address}, not to be reused ({origin})"),
        _ => format!(
            "Fetched {bytes} bytes from {address}, fresh for {} ({origin})",
            show_span(fetched.lifetime.span())
        ),
    }
}
