//! Client authentication at every endpoint that a client calls itself.

use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::request::assertion::Assertion;
use anteroom_core::request::credentials::{Credentials, Proof, form_decode, unencoded_secret};
use anteroom_core::time::Timestamp;
use anteroom_store::Result;
use anteroom_store::secret::Hash;
use anteroom_store::tables::{ClientRecord, Grant};
use governor::Quota;

use super::{Clients, check_active, check_host_policy};
use crate::activity::Trace;
use crate::cimd::{Lane, check_stand_in, recall_pin};
use crate::context::{Context, RequestError};

/// Per hour, from clients that hold no code or grant. Such an assertion gains its sender nothing,
/// and still takes a row for up to a day.
const ONE_STRANGERS_ASSERTIONS: u32 = 100;
const ALL_STRANGERS_ASSERTIONS: u32 = 2000;

/// A client that has authenticated as its record demands.
pub struct AuthenticatedClient {
    pub record: ClientRecord,
    pub asserted: bool,
    /// Whether it sent no credentials.
    pub is_public: bool,
}

impl AuthenticatedClient {
    pub fn client(&self) -> &Client {
        &self.record.client
    }

    pub fn check_owns(&self, issued_to: Option<&str>) -> Result<(), Refusal> {
        if issued_to == Some(&self.client().id) {
            return Ok(());
        }
        Err(Reason::TokenOtherClient
            .because("The token was issued to another client.")
            .sent(&self.client().id)
            .expected("the client that the token was issued to"))
    }

    pub fn check_holds(&self, grant: &Grant) -> Result<(), Refusal> {
        self.check_owns(grant.client_id.as_deref())?;
        if grant.needs_assertion && !self.asserted {
            let why = "This grant has been used with a client assertion, and the request has none.";
            return Err(Reason::AssertionRequired
                .because(why)
                .sent("none")
                .expected("private_key_jwt"));
        }
        Ok(())
    }
}

/// The parts of a request that a client authenticates with.
pub struct ClientRequest<'a> {
    pub context: &'a Context,
    pub path: &'a str,
    pub authorization: Option<&'a str>,
    pub params: &'a Params,
    /// Whether it is the poll of a device that no user has approved.
    pub is_early_poll: bool,
}

impl Clients {
    /// `began_as` is the client that a code was issued to: a flow keeps the document it began with.
    pub async fn authenticate(
        &self,
        request: ClientRequest<'_>,
        began_as: Option<&Client>,
        trace: &mut Trace,
    ) -> Result<AuthenticatedClient, RequestError> {
        let ClientRequest { context, authorization, params, .. } = request;
        let credentials = Credentials::from_request(authorization, params)?;
        let began_as = began_as.filter(|client| client.id == credentials.client_id);
        let record = match began_as.filter(|client| client.kind == ClientKind::Cimd) {
            None => match self.find(context, &credentials.client_id, trace).await {
                Err(RequestError::Refused(unknown)) if unknown.reason == Reason::ClientUnknown => {
                    return Err(self.swapped(&credentials, trace).await?.unwrap_or(unknown).into());
                }
                found => found?,
            },
            Some(client) => {
                trace.set_client(client);
                check_host_policy(client, &context.policy)?;
                let record = check_active(self.store.client(&client.id).await?, &client.id, None)?;
                check_stand_in(context, client, &record)?;
                trace.checks.pass("client", "The flow keeps the document that it began with");
                if record.is_pinned {
                    let mut db = self.store.read().await?;
                    recall_pin(&mut db, context, &client.id, &mut trace.checks).await?;
                }
                ClientRecord { client: client.clone(), ..record }
            }
        };

        let method =
            credentials.check_method(&record.client, &context.policy.settings, &mut trace.checks);
        method.map_err(|refusal| match credentials.proof {
            Proof::None => params.explain_absence("client_secret", refusal),
            _ => refusal,
        })?;
        let summary = match &credentials.proof {
            Proof::None => "A public client, which has no credentials",
            Proof::Secret { secret, .. } => {
                let unencoded = unencoded_secret(authorization, secret);
                check_secret(&record, [secret, &unencoded], context.now)?
            }
            Proof::Assertion(assertion) => {
                let lane = began_as.map_or(Lane::of(&record), |_| Lane::Known);
                self.check_assertion(&request, &record.client, assertion, lane, &mut trace.checks)
                    .await?
            }
        };
        trace.checks.pass("authentication", summary);
        let asserted = matches!(credentials.proof, Proof::Assertion(_));
        let is_public = matches!(credentials.proof, Proof::None);
        Ok(AuthenticatedClient { record, asserted, is_public })
    }

    /// The refusal for a request that has swapped a client's id and secret, if this one has.
    async fn swapped(
        &self,
        credentials: &Credentials,
        trace: &mut Trace,
    ) -> Result<Option<Refusal>> {
        let Proof::Secret { secret, .. } = &credentials.proof else { return Ok(None) };
        // If the secret has a colon, the id is what follows the last one.
        let id = secret.rsplit(':').next().unwrap_or(secret).trim_matches(['"', '\'']);
        let Some(record) = self.store.client(id).await? else { return Ok(None) };
        trace.hide(&credentials.client_id);
        trace.set_client(&record.client);
        let refusal = Reason::ClientUnknown.because("The client's id and secret are swapped.");
        Ok(Some(refusal.fix(
            "Send the id first, or as client_id, and the secret after it, or as client_secret.",
        )))
    }

    async fn check_assertion(
        &self,
        request @ ClientRequest { context, path, .. }: &ClientRequest<'_>,
        client: &Client,
        assertion: &Assertion,
        lane: Lane,
        checks: &mut Checks,
    ) -> Result<&'static str, RequestError> {
        let remember_until =
            assertion.check_claims(&client.id, path, &context.policy, context.now)?;
        self.resolver
            .check_signature(context, client, &assertion.0, lane)
            .await
            .map_err(|error| error.map_refusal(|refusal| context.keep_retry(refusal, checks)))?;
        if lane == Lane::Stranger {
            let (one, all) = (&self.one_strangers_assertions, &self.all_strangers_assertions);
            let admitted =
                match one.admit(&client.id, Quota::per_hour, ONE_STRANGERS_ASSERTIONS).await? {
                    Ok(()) => all.admit("all", Quota::per_hour, ALL_STRANGERS_ASSERTIONS).await?,
                    refused => refused,
                };
            admitted.map_err(|wait| {
                Reason::AssertionRateLimited
                    .because("Too many assertions came with neither a code nor a grant.")
                    .retry_after(wait)
            })?;
        }

        let identity = format!("assertion {} {}", client.id, assertion.identity());
        if !self.spend(request, &identity, remember_until).await? {
            return Err(Reason::AssertionReplayed
                .because("The assertion has been used before.")
                .sent(format!("jti {}", assertion.0.claims["jti"]))
                .expected("a jti that is new")
                .into());
        }
        Ok("A fresh assertion, signed by one of the client's keys")
    }

    /// Returns false if the assertion has been used.
    async fn spend(
        &self,
        request: &ClientRequest<'_>,
        identity: &str,
        until: Timestamp,
    ) -> Result<bool> {
        let hash = Hash::of(identity);
        if request.is_early_poll {
            let is_stored = self.store.read().await?.is_spent(&hash).await?;
            let life = until.since(request.context.now);
            return Ok(!is_stored && self.polled_assertions.add(identity, life).await?);
        }
        if self.polled_assertions.has(identity).await? {
            return Ok(false);
        }
        let mut tx = self.store.write_for(identity).await?;
        if !tx.spend(&hash, until).await? {
            return Ok(false);
        }
        tx.commit().await.map(|()| true)
    }
}

/// `readings` are the secret decoded, as the standard has it, and as it was sent.
fn check_secret(
    record: &ClientRecord,
    readings: [&str; 2],
    now: Timestamp,
) -> Result<&'static str, Refusal> {
    let matches = |hash: &Hash| readings.iter().any(|secret| hash.matches(secret));
    if record.secret.as_ref().is_some_and(matches) {
        return Ok("The secret is the client's");
    }
    let secret = readings[0];
    let description = match record.previous_secret.as_ref().filter(|(hash, _)| matches(hash)) {
        Some((_, until)) if now < *until => {
            return Ok("The secret is the one before the last rotation, within its overlap");
        }
        Some((_, until)) => format!("The secret was rotated, and stopped working at {until}."),
        None if secret.trim() != secret => {
            "The secret is wrong. It has white space at its start or end.".into()
        }
        None if record.secret.as_ref().is_some_and(|hash| hash.matches(&form_decode(secret))) => {
            "The secret is encoded twice.".into()
        }
        None => "The secret is not this client's.".into(),
    };
    Err(Reason::AuthWrongSecret
        .because(description)
        .sent("another secret")
        .expected("the client's current secret"))
}
