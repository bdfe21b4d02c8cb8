//! From a client id URL to a client: local document, cache or fetch, and then the same checks.

use std::sync::Arc;

use anteroom_core::cimd::{ClientIdUrl, document, pin};
use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, Explanation, Reason, Refusal, Verdict};
use anteroom_core::json;
use anteroom_core::limits::DOCUMENT_BYTES;
use anteroom_core::time::show_span;
use anteroom_store::db::{Db, Topic};
use anteroom_store::secret::Hash;
use anteroom_store::tables::{ClientRecord, Sighting};

use super::fetcher::{Fetched, may_reuse};
use super::lanes::Lane;
use super::ways_forward::offer_ways_forward;
use super::{Resolver, known_clients};
use crate::activity::declared;
use crate::context::{Context, RequestError};

/// A document's bytes, and where they came from.
pub enum Source {
    Local(String),
    /// The built-in document of a well-known client, under `OAUTH_CIMD_OFFLINE`.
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

impl Resolver {
    /// The client at `client_id` as it is now, with its stored record.
    pub async fn resolve(
        self: &Arc<Self>,
        context: &Context,
        client_id: &str,
        checks: &mut Checks,
    ) -> Result<ClientRecord, RequestError> {
        let (id, known, local) = self.admit(context, client_id, checks).await?;
        let lane = known.as_ref().map_or(Lane::Stranger, Lane::of);
        let source = match local {
            Some(local) => Ok(local),
            None => self.cached_or_fetched(context, &id, lane, checks).await.map(Source::Fetched),
        };

        let explain = |refusal| {
            let refusal = offer_ways_forward(context, client_id, refusal);
            // That a known client's host exists is no secret.
            if known.is_some() { context.keep_retry(refusal, checks) } else { refusal }
        };
        let source = source.map_err(|error| error.map_refusal(explain))?;
        let mut client = judge(context, &id, &source, checks)?;
        self.verify_publisher(context, &mut client, checks).await?;
        // A client that would change is held even to a pin that was set during the fetch.
        if known.as_ref().is_none_or(|record| record.is_pinned || record.client != client) {
            let mut db = self.store.read().await?;
            hold_to_pin(&mut db, context, &mut client, source.bytes(), checks).await?;
        }
        match known {
            Some(record) if record.client == client => Ok(record),
            _ => {
                let declared =
                    declared(json::object(source.bytes(), &mut Checks::default())?.into());
                let mut tx = self.store.write().await?;
                if tx.local_document(client_id).await?.is_some()
                    != matches!(source, Source::Local(_))
                {
                    return Err(Reason::ClientChanged
                        .because("A local document for this id was added or removed just now.")
                        .into());
                }
                let record = self.list_client(context, &mut tx, client, declared).await?;
                if let Source::BuiltIn(text) = &source {
                    let sighting = Sighting::local(&record.client, text, checks, self.clock.now());
                    tx.record_sighting(sighting).await?;
                }
                tx.commit().await?;
                Ok(record)
            }
        }
    }

    /// What [`Self::resolve`] would find with an empty cache: the client if it is accepted, and the
    /// document. Nothing is kept.
    pub async fn inspect(
        &self,
        context: &Context,
        client_id: &str,
        checks: &mut Checks,
    ) -> Result<(Option<Client>, Source), RequestError> {
        let (id, _, local) = self.admit(context, client_id, checks).await?;
        let source = match local {
            Some(local) => local,
            None => {
                let explain = |refusal| offer_ways_forward(context, client_id, refusal);
                let fetched = self.fetch_document(context, &id, Lane::Known).await;
                let fetched = fetched.map_err(|error| error.map_refusal(explain))?;
                checks.pass("fetch", describe(&fetched));
                Source::Fetched(fetched)
            }
        };
        let client = judge(context, &id, &source, checks);
        Ok((checks.collect(client), source))
    }

    async fn admit(
        &self,
        context: &Context,
        client_id: &str,
        checks: &mut Checks,
    ) -> Result<(ClientIdUrl, Option<ClientRecord>, Option<Source>), RequestError> {
        let id: ClientIdUrl = client_id.parse()?;
        id.admit(&context.policy, context.exposed, checks)?;
        let known = self.store.client(client_id).await?;
        if let Some(record) = &known {
            record.client.check_status()?;
        }
        let local = if known.as_ref().is_none_or(|record| record.has_local_document)
            && let Some(document) = self.store.read().await?.local_document(client_id).await?
        {
            checks.pass("fetch", "A local document stands in for the URL, which is not fetched");
            Some(Source::Local(document.text))
        } else if let Some(text) = built_in(context, client_id) {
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

    async fn fetch_document(
        &self,
        context: &Context,
        id: &ClientIdUrl,
        lane: Lane,
    ) -> Result<Arc<Fetched>, RequestError> {
        self.fetch(context, id.url(), "application/json", DOCUMENT_BYTES, lane).await
    }

    async fn cached_or_fetched(
        self: &Arc<Self>,
        context: &Context,
        id: &ClientIdUrl,
        lane: Lane,
        checks: &mut Checks,
    ) -> Result<Arc<Fetched>, RequestError> {
        let (cache, now) = (&self.documents, self.clock.now());
        if let Some(cached) =
            cache.fresh(id.as_str(), now).filter(|cached| may_reuse(context, id.url(), cached))
            && !self.another_node_knows_better(id, &cached).await?
        {
            let left = show_span(cached.fresh_until().since(now));
            checks.pass("fetch", format!("From the cache, fresh for another {left}"));
            return Ok(cached);
        }
        let fetch = self.clone().fetch_and_record(context.clone(), id.clone(), lane);
        let fetched = cache.share(id.as_str(), context.exposed, fetch).await?;
        checks.pass("fetch", describe(&fetched));
        Ok(fetched)
    }

    /// Nodes with different versions would each keep writing their own into the client's row.
    async fn another_node_knows_better(
        &self,
        id: &ClientIdUrl,
        cached: &Fetched,
    ) -> anteroom_store::Result<bool> {
        Ok(self.store.team().is_some()
            && self.store.read().await?.is_superseded(id.as_str(), &cached.body, cached.at).await?)
    }

    async fn fetch_and_record(
        self: Arc<Self>,
        context: Context,
        id: ClientIdUrl,
        lane: Lane,
    ) -> Result<Arc<Fetched>, RequestError> {
        let context = &context;
        let url = id.as_str();
        let fetched = self.fetch_document(context, &id, lane).await.inspect_err(|error| {
            if let RequestError::Refused(refusal) = error {
                self.failures.insert(url.into(), refusal.clone().into());
                self.store.announce(Topic::Documents);
            }
        })?;
        self.failures.invalidate(url);

        let mut checks = Checks::default();
        checks.pass("fetch", describe(&fetched));
        let verdict = judge(context, &id, &Source::Fetched(fetched.clone()), &mut checks);
        match verdict {
            Ok(_) => self.documents.keep(url, &fetched),
            Err(_) => self.documents.remove(url),
        }

        let mut tx = self.store.write().await?;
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
        // A document with another client_id ends the grants (CIMD §6.1). One with none does not,
        // since it may be an error page in JSON.
        let names_another = |refusal: &Explanation| {
            refusal.reason == Reason::MetadataIdMismatch && refusal.sent.is_some()
        };
        if checks.with(Verdict::Failed).any(names_another) {
            tx.end_client_grants(url).await?;
        }
        tx.commit().await?;
        Ok(fetched)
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

/// If the client's document is pinned, takes from the client what `document` newly allows.
pub async fn hold_to_pin(
    db: &mut Db,
    context: &Context,
    client: &mut Client,
    document: &[u8],
    checks: &mut Checks,
) -> anteroom_store::Result<()> {
    if let Some(approved) = db.pin(&client.id).await? {
        let held = pin::hold(client, &approved.metadata, &context.policy.settings);
        pin::warn(&held, &client.id, &Hash::hex_of(document), checks);
    }
    Ok(())
}

/// A flow keeps the document that it began with, but a stand-in only while it may be used.
pub fn check_stand_in(
    context: &Context,
    began_as: &Client,
    record: &ClientRecord,
) -> Result<(), Refusal> {
    if !began_as.local || record.has_local_document || built_in(context, &began_as.id).is_some() {
        return Ok(());
    }
    Err(Reason::ClientChanged.because(
        "The sign-in began with a stand-in for the client's document, which no longer applies.",
    ))
}

/// A flow keeps the document that it began with, but not the word of what its pin held back.
pub async fn recall_pin(
    db: &mut Db,
    context: &Context,
    client_id: &str,
    checks: &mut Checks,
) -> anteroom_store::Result<()> {
    if let Some(latest) = db.latest_accepted(client_id).await?
        && let Ok(mut client) = document::judge_unpublished(
            latest.body.as_bytes(),
            &context.policy,
            &mut Checks::default(),
        )
    {
        hold_to_pin(db, context, &mut client, latest.body.as_bytes(), checks).await?;
    }
    Ok(())
}

/// The built-in stand-in for `client_id`, if there is one and this caller may have it.
pub fn built_in(context: &Context, client_id: &str) -> Option<String> {
    let is_chosen = context.policy.settings.cimd_offline && !context.exposed;
    if is_chosen { known_clients::stand_in(client_id) } else { None }
}

fn judge(
    context: &Context,
    id: &ClientIdUrl,
    source: &Source,
    checks: &mut Checks,
) -> Result<Client, Refusal> {
    let judge = |checks: &mut Checks| document::judge(id, source.bytes(), &context.policy, checks);
    let Source::Fetched(fetched) = source else {
        return judge(checks).map(|client| Client { local: true, ..client });
    };
    let judged = match fetched.check_json(id.as_str(), DOCUMENT_BYTES) {
        Ok(()) => judge(checks),
        Err(refusal) => {
            let refusal = offer_ways_forward(context, id.as_str(), refusal);
            checks.fail(refusal.clone());
            // A document that is merely mislabelled has other problems worth hearing now.
            if json::object(&fetched.body, &mut Checks::default()).is_ok() {
                let _ = judge(checks);
            }
            Err(refusal)
        }
    };

    judged.map_err(|refusal| fetched.guard(refusal))
}
