//! Client authentication at the token, revocation and introspection endpoints.

use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::request::assertion::Assertion;
use anteroom_core::request::credentials::{Credentials, Proof, form_decode, unencoded_secret};
use anteroom_core::time::Timestamp;
use governor::Quota;

use crate::activity::Trace;
use crate::cimd::Lane;
use crate::http::Call;
use crate::secrets::Hash;
use crate::store::{ClientRecord, Grant};

/// An hour. Such an assertion can win nothing, and still takes a row for up to a day.
const STRANGERS_ASSERTIONS: u32 = 100;

/// A client that has authenticated as its record demands.
pub(crate) struct Caller {
    pub record: ClientRecord,
    pub asserted: bool,
}

impl Caller {
    pub fn client(&self) -> &Client {
        &self.record.client
    }

    pub fn check_owns(&self, issued_to: &str) -> Result<(), Refusal> {
        if issued_to == self.client().id {
            return Ok(());
        }
        Err(Reason::TokenOtherClient
            .because("The token was issued to another client.")
            .sent(&self.client().id)
            .expected("the client that the token was issued to"))
    }

    pub fn check_holds(&self, grant: &Grant) -> Result<(), Refusal> {
        self.check_owns(grant.client_id.as_deref().unwrap_or_default())?;
        if grant.needs_assertion && !self.asserted {
            return Err(Reason::AssertionRequired
                .because(
                    "This grant has been used with a client assertion, and the request has none.",
                )
                .sent("none")
                .expected("private_key_jwt"));
        }
        Ok(())
    }
}

/// `began_as` is the client that a code was issued to: a flow keeps the document it began with.
pub(crate) async fn authenticate(
    call: &Call,
    params: &Params,
    began_as: Option<&Client>,
    trace: &mut Trace,
) -> Result<Caller, Refusal> {
    let credentials = Credentials::from_request(call.header("authorization"), params)?;
    let began_as = began_as.filter(|client| client.id == credentials.client_id);
    let record = match began_as.filter(|client| client.kind == ClientKind::Cimd) {
        None => match super::find(call, &credentials.client_id, trace).await {
            Err(unknown) if unknown.reason == Reason::ClientUnknown => {
                return Err(swapped(call, &credentials, trace).await?.unwrap_or(unknown));
            }
            found => found?,
        },
        Some(client) => {
            trace.is_from(client);
            super::check_host_policy(client, &call.policy)?;
            let mut db = call.app.store.read().await?;
            call.fetching().check_stand_in(&mut db, client).await?;
            let record = super::still_admitted(&mut db, &client.id, None).await?;
            trace.checks.pass("client", "The flow keeps the document that it began with");
            ClientRecord { client: client.clone(), ..record }
        }
    };

    let method = credentials.check_method(&record.client, &call.policy.settings, &mut trace.checks);
    method.map_err(|refusal| match credentials.proof {
        Proof::None => params.explain_absence("client_secret", refusal),
        _ => refusal,
    })?;
    let summary = match &credentials.proof {
        Proof::None => "A public client, which has no credentials",
        Proof::Secret { secret, .. } => {
            let unencoded = unencoded_secret(call.header("authorization"), secret);
            check_secret(&record, [secret, &unencoded], call.now)?
        }
        Proof::Assertion(assertion) => {
            let lane = began_as.map_or(Lane::of(&record), |_| Lane::Known);
            check_assertion(call, &record.client, assertion, lane, &mut trace.checks).await?
        }
    };
    trace.checks.pass("authentication", summary);
    Ok(Caller { record, asserted: matches!(credentials.proof, Proof::Assertion(_)) })
}

/// The refusal for a request whose secret is a client's id, so that its id may be the secret.
async fn swapped(
    call: &Call,
    credentials: &Credentials,
    trace: &mut Trace,
) -> crate::Result<Option<Refusal>> {
    let Proof::Secret { secret, .. } = &credentials.proof else { return Ok(None) };
    let Some(record) = call.app.store.client(secret).await? else { return Ok(None) };
    trace.hide(&credentials.client_id);
    trace.is_from(&record.client);
    let refusal = Reason::ClientUnknown.because("The client's id and secret are swapped.");
    Ok(Some(
        refusal.fix(
            "Send the id first, or as client_id, and the secret after it, or as client_secret.",
        ),
    ))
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

async fn check_assertion(
    call: &Call,
    client: &Client,
    assertion: &Assertion,
    lane: Lane,
    checks: &mut Checks,
) -> Result<&'static str, Refusal> {
    let remember_until = assertion.check_claims(&client.id, call.path(), &call.policy, call.now)?;
    call.fetching()
        .check_signature(client, &assertion.0, lane)
        .await
        .map_err(|refusal| call.fetching().keep_retry(refusal, checks))?;
    if lane == Lane::Stranger {
        call.app.strangers_assertions.admit("", Quota::per_hour, STRANGERS_ASSERTIONS).map_err(
            |wait| {
                Reason::AssertionRateLimited
                    .because("Too many assertions came with neither a code nor a grant.")
                    .retry_after(wait)
            },
        )?;
    }

    let identity = Hash::of(format!("assertion {} {}", client.id, assertion.identity()));
    let mut tx = call.app.store.write().await?;
    if !tx.spend(&identity, remember_until).await? {
        return Err(Reason::AssertionReplayed
            .because("The assertion has been used before.")
            .sent(format!("jti {}", assertion.0.claims["jti"]))
            .expected("a jti that is new"));
    }
    tx.commit().await?;
    Ok("A fresh assertion, signed by one of the client's keys")
}
