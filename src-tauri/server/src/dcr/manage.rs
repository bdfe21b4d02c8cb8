//! A client reads, updates or deletes its own registration (RFC 7592 §2).

use anteroom_core::client::{ClientStatus, dcr};
use anteroom_core::explain::{OAuthError, Reason, Refusal};
use anteroom_core::json;
use anteroom_core::settings::DcrMode;
use axum::http::{Method, StatusCode};
use axum::response::IntoResponse;

use super::{admission, declared, information};
use crate::activity::Trace;
use crate::http::{Answer, Call};
use crate::registry::SECRET_PREFIX;
use crate::secrets::Secret;
use crate::store::{ClientRecord, Tx};

pub(crate) async fn manage(call: &Call, trace: &mut Trace) -> Answer {
    let id = call.path().trim_start_matches("/register/");
    let token = call.bearer().unwrap_or_default();
    trace.names(id);

    let mut tx = call.app.store.write().await?;
    // An unknown client gets the same answer as a wrong token, so that ids cannot be probed.
    let holds_token = |record: &ClientRecord| {
        record.registration_token.as_ref().is_some_and(|hash| hash.matches(token))
    };
    let record = tx.client(id).await?.filter(holds_token).ok_or_else(|| {
        Reason::RegistrationAccessToken
            .because("There is no such registration, or the token is not its own.")
    })?;
    trace.is_from(&record.client);
    trace.checks.pass("registration", "The registration access token is this client's");
    if record.client.status == ClientStatus::Disabled {
        record.client.check_status().map_err(|refusal| refusal.error(OAuthError::AccessDenied))?;
    }

    let (summary, response) = match call.head.method {
        Method::DELETE => {
            tx.remove_client(call.author(), "client.remove", &record).await?;
            ("Deleted its registration", StatusCode::NO_CONTENT.into_response())
        }
        Method::PUT => {
            let (record, secret) = update(call, &mut tx, record, trace).await?;
            (
                "Updated its registration",
                information(
                    call,
                    StatusCode::OK,
                    &record,
                    secret.as_ref().map(Secret::expose),
                    token,
                ),
            )
        }
        _ => ("Read its registration", information(call, StatusCode::OK, &record, None, token)),
    };
    tx.commit().await?;
    trace.summary = summary.into();
    Ok(response)
}

/// Returns the secret too, if the client sent it or needs a new one.
async fn update(
    call: &Call,
    tx: &mut Tx,
    mut record: ClientRecord,
    trace: &mut Trace,
) -> Result<(ClientRecord, Option<Secret>), Refusal> {
    let body = json::object(&call.body, &mut trace.checks)?;
    dcr::check_update(&body, &record.client.id)?;
    let sent_secret = body
        .get("client_secret")
        .and_then(|secret| secret.as_str())
        .filter(|secret| !secret.is_empty());
    if sent_secret
        .is_some_and(|sent| !record.secret.as_ref().is_some_and(|hash| hash.matches(sent)))
    {
        let refusal = Reason::RegistrationReadOnly
            .because("The body's client_secret is not the client's own.");
        return Err(refusal.at("$.client_secret"));
    }
    let metadata = dcr::registration(&body, &call.policy, &mut trace.checks)?;
    admission::check_rate(call)?;

    let secret = match (metadata.token_endpoint_auth_method.uses_secret(), &record.secret) {
        (true, Some(_)) => sent_secret.map(|sent| Secret::from(sent.to_owned())),
        (needs_one, _) => {
            let secret = needs_one.then(|| Secret::generate(SECRET_PREFIX));
            (record.secret, record.previous_secret) = (secret.as_ref().map(Secret::hash), None);
            secret
        }
    };
    // What the operator approved is no longer what the client is.
    if call.policy.settings.dcr_mode == DcrMode::Review && metadata != record.client.metadata {
        record.client.status = ClientStatus::Pending;
    }
    record.client.metadata = metadata;
    record.declared = declared(body);
    tx.save_client(call.author(), "client.update", &record).await?;
    Ok((record, secret))
}
