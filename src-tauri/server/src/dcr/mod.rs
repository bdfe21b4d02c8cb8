//! Dynamic Client Registration (RFC 7591), and managing a registration (RFC 7592).

mod admission;
mod manage;
mod registrar;

use anteroom_core::client::{Client, ClientKind, ClientStatus, dcr};
use anteroom_core::json;
use anteroom_core::settings::DcrMode;
use axum::http::StatusCode;
use axum::response::Response;
pub(crate) use manage::manage;
use registrar::Application;
pub(crate) use registrar::Registrar;
use serde_json::{Value, json};

use crate::activity::{Trace, declared};
use crate::http::{Answer, Call, reply};
use crate::registry::SECRET_PREFIX;
use crate::secrets::{Secret, ordered_id};
use crate::store::ClientRecord;

pub(crate) async fn register(call: &Call, trace: &mut Trace) -> Answer {
    let checks = &mut trace.checks;
    let terms = admission::check_mode(call, checks).await?;
    let body = json::object(&call.body, checks)?;
    let metadata = dcr::registration(&body, &call.policy, checks)?;
    admission::check_rate(call)?;

    let secret =
        metadata.token_endpoint_auth_method.uses_secret().then(|| Secret::generate(SECRET_PREFIX));
    let access_token = Secret::generate("anteroom_registration_");
    let mut client =
        Client::new(format!("dcr_{}", ordered_id(call.now)), ClientKind::Dcr, metadata);
    if call.policy.settings.dcr_mode == DcrMode::Review {
        client.status = ClientStatus::Pending;
    }
    let record = ClientRecord {
        secret: secret.as_ref().map(Secret::hash),
        registration_token: Some(access_token.hash()),
        registered_from: Some(call.address),
        ..ClientRecord::new(client, declared(body.into()), call.now)
    };

    let application = Application { record: record.clone(), author: call.author(), terms };
    call.app.registrar.enter(&call.app, application).await?;

    trace.is_from(&record.client);
    trace.summary = match record.client.status {
        ClientStatus::Pending => "Registered, and awaits review".into(),
        _ => "Registered".into(),
    };
    Ok(information(
        call,
        StatusCode::CREATED,
        &record,
        secret.as_ref().map(Secret::expose),
        access_token.expose(),
    ))
}

/// RFC 7592 §3. Only a hash of the secret is kept, so it is told once, or to whoever sent it.
fn information(
    call: &Call,
    status: StatusCode,
    record: &ClientRecord,
    secret: Option<&str>,
    access_token: &str,
) -> Response {
    let Client { id, metadata, .. } = &record.client;
    let mut body = json!({
        "client_id": id,
        "client_id_issued_at": record.created_at.seconds(),
        "client_secret": secret,
        "client_secret_expires_at": record.secret.as_ref().map(|_| 0),
        "registration_client_uri": call.policy.issuer.url(&format!("/register/{id}")),
        "registration_access_token": access_token,
    });
    if let (Value::Object(body), Value::Object(metadata)) = (&mut body, json!(metadata)) {
        body.extend(metadata);
    }
    reply::json(status, reply::compact(body))
}
