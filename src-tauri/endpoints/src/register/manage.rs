//! A client reads, updates or deletes its own registration (RFC 7592 §2).

use std::sync::Arc;

use anteroom_core::client::{ClientStatus, dcr};
use anteroom_core::explain::{OAuthError, Reason};
use anteroom_core::settings::DcrMode;
use anteroom_core::{json, paths};
use anteroom_engine::activity::{Trace, declared};
use anteroom_engine::cimd::Resolver;
use anteroom_engine::clients::{Registrar, SECRET_PREFIX};
use anteroom_engine::context::RequestError;
use anteroom_store::Store;
use anteroom_store::db::Db;
use anteroom_store::secret::Secret;
use anteroom_store::tables::{AuditAction, ClientRecord};
use axum::http::{Method, StatusCode};
use axum::response::IntoResponse;

use super::information;
use crate::http::{Answer, Call};

pub async fn manage(
    store: &Store,
    registrar: &Registrar,
    resolver: &Arc<Resolver>,
    call: &Call,
    trace: &mut Trace,
) -> Answer {
    let token = call.bearer().unwrap_or_default();
    // The token is checked on a reader first, so that no stranger can hold up the writer.
    let record = own_record(call, &mut store.read().await?, trace).await?;
    trace.checks.pass("registration", "The registration access token is this client's");

    let (summary, response) = match call.head.method {
        Method::DELETE => {
            let mut tx = store.write().await?;
            let record = own_record(call, &mut tx, trace).await?;
            tx.remove_client(call.author(), AuditAction::ClientRemove, &record).await?;
            tx.commit().await?;
            ("Deleted its registration", StatusCode::NO_CONTENT.into_response())
        }
        Method::PUT => {
            let (record, secret) =
                update(store, registrar, resolver, call, &record.client.id, trace).await?;
            let secret = secret.as_ref().map(Secret::expose);
            ("Updated its registration", information(call, StatusCode::OK, &record, secret, token))
        }
        _ => ("Read its registration", information(call, StatusCode::OK, &record, None, token)),
    };
    trace.summary = summary.into();
    Ok(response)
}

async fn own_record(
    call: &Call,
    db: &mut Db,
    trace: &mut Trace,
) -> Result<ClientRecord, RequestError> {
    let id = call.parameter(paths::REGISTRATION);
    trace.set_client_id(id);
    // An unknown client gets the same answer as a wrong token, so that ids cannot be probed.
    let holds_token = |record: &ClientRecord| {
        let hash = record.registration_token.as_ref();
        hash.zip(call.bearer()).is_some_and(|(hash, token)| hash.matches(token))
    };
    let record = db.client(id).await?.filter(holds_token).ok_or_else(|| {
        Reason::RegistrationAccessToken
            .because("There is no such registration, or the token is not its own.")
    })?;
    trace.set_client(&record.client);
    if record.client.status == ClientStatus::Disabled {
        record.client.check_status().map_err(|refusal| refusal.error(OAuthError::AccessDenied))?;
    }
    Ok(record)
}

/// Returns the secret too, if the client sent it or needs a new one.
async fn update(
    store: &Store,
    registrar: &Registrar,
    resolver: &Arc<Resolver>,
    call: &Call,
    client_id: &str,
    trace: &mut Trace,
) -> Result<(ClientRecord, Option<Secret>), RequestError> {
    let body = json::object(&call.body, &mut trace.checks)?;
    dcr::check_update(&body, client_id)?;
    let metadata = resolver.registration(call, &body, &mut trace.checks).await?;
    registrar.check_rate(call, &call.network()).await?;

    let mut tx = store.write().await?;
    let mut record = own_record(call, &mut tx, trace).await?;
    let sent_secret = body.get("client_secret").and_then(|secret| secret.as_str());
    let sent_secret = sent_secret.filter(|secret| !secret.is_empty());
    if sent_secret
        .is_some_and(|sent| !record.secret.as_ref().is_some_and(|hash| hash.matches(sent)))
    {
        let refusal = Reason::RegistrationReadOnly
            .because("The body's client_secret is not the client's own.");
        return Err(refusal.at("$.client_secret").into());
    }
    if record.client.status == ClientStatus::Pending && metadata != record.client.metadata {
        let why = "The registration awaits an operator's approval, and cannot change until then.";
        return Err(Reason::RegistrationUnderReview.because(why).into());
    }

    let secret = match (metadata.token_endpoint_auth_method.uses_secret(), &record.secret) {
        (true, Some(_)) => sent_secret.map(|sent| Secret::from(sent.to_owned())),
        (needs_one, _) => {
            let secret = needs_one.then(|| Secret::generate(SECRET_PREFIX));
            record.secret = secret.as_ref().map(Secret::hash);
            record.previous_secret = None;
            secret
        }
    };
    // What the operator approved is no longer what the client is.
    if call.policy.settings.dcr_mode == DcrMode::Review && metadata != record.client.metadata {
        record.client.status = ClientStatus::Pending;
    }
    record.client.metadata = metadata;
    record.declared = declared(body.into());
    tx.save_client(call.author(), AuditAction::ClientUpdate, &record).await?;
    tx.commit().await?;
    Ok((record, secret))
}
