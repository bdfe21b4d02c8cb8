//! Client authentication at the token, revocation and introspection endpoints.

use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::request::assertion::Assertion;
use anteroom_core::request::credentials::{Credentials, Proof};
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
        None => super::find(call, &credentials.client_id, trace).await?,
        Some(client) => {
            trace.is_from(client);
            super::check_host_policy(client, &call.policy)?;
            let record =
                super::still_admitted(&mut call.app.store.read().await?, &client.id, None).await?;
            trace.checks.pass("client", "The flow keeps the document that it began with");
            ClientRecord { client: client.clone(), ..record }
        }
    };

    credentials.check_method(&record.client, &call.policy.settings, &mut trace.checks)?;
    let summary = match &credentials.proof {
        Proof::None => "A public client, which has no credentials",
        Proof::Secret { secret, .. } => check_secret(&record, secret, call.now)?,
        Proof::Assertion(assertion) => {
            let lane = began_as.map_or(Lane::of(&record), |_| Lane::Known);
            check_assertion(call, &record.client, assertion, lane).await?
        }
    };
    trace.checks.pass("authentication", summary);
    Ok(Caller { record, asserted: matches!(credentials.proof, Proof::Assertion(_)) })
}

fn check_secret(
    record: &ClientRecord,
    secret: &str,
    now: Timestamp,
) -> Result<&'static str, Refusal> {
    if record.secret.as_ref().is_some_and(|hash| hash.matches(secret)) {
        return Ok("The secret is the client's");
    }
    let description = match record.previous_secret.as_ref().filter(|(hash, _)| hash.matches(secret))
    {
        Some((_, until)) if now < *until => {
            return Ok("The secret is the one before the last rotation, within its overlap");
        }
        Some((_, until)) => format!("The secret was rotated, and stopped working at {until}."),
        None if secret.trim() != secret => {
            "The secret is wrong. It has white space at its start or end.".into()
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
) -> Result<&'static str, Refusal> {
    let remember_until = assertion.check_claims(&client.id, call.path(), &call.policy, call.now)?;
    call.fetching().check_signature(client, &assertion.0, lane).await?;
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
