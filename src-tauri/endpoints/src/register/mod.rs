//! Dynamic Client Registration (RFC 7591), and managing a registration (RFC 7592).

mod manage;

use std::sync::Arc;

use anteroom_core::client::{Client, ClientKind, ClientStatus, Metadata};
use anteroom_core::settings::DcrMode;
use anteroom_core::{json, paths};
use anteroom_engine::activity::{Trace, declared};
use anteroom_engine::cimd::Resolver;
use anteroom_engine::clients::{Registrar, Registration, SECRET_PREFIX};
use anteroom_store::secret::{Secret, ordered_id};
use anteroom_store::tables::{ClientRecord, Endpoint};
use axum::http::StatusCode;
use axum::response::Response;
pub use manage::manage;
use serde::Serialize;

use crate::http::{Answer, Call, reply};

pub async fn register(
    registrar: &Arc<Registrar>,
    resolver: &Arc<Resolver>,
    call: &Call,
    trace: &mut Trace,
) -> Answer {
    let checks = &mut trace.checks;
    let admission = registrar.check_mode(call, call.bearer(), checks).await?;
    let body = json::object(&call.body, checks)?;
    let metadata = resolver.registration(call, &body, checks).await?;
    registrar.check_rate(call, &call.network()).await?;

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

    let registration = Registration { record: record.clone(), author: call.author(), admission };
    registrar.register(registration).await?;

    trace.set_client(&record.client);
    trace.next = Some(Endpoint::Authorize);
    trace.summary = match record.client.status {
        ClientStatus::Pending => "Registered, and awaits review".into(),
        _ => "Registered".into(),
    };
    let secret = secret.as_ref().map(Secret::expose);
    Ok(information(call, StatusCode::CREATED, &record, secret, access_token.expose()))
}

/// RFC 7592 §3.
#[derive(Serialize)]
struct ClientInformation<'a> {
    client_id: &'a str,
    client_id_issued_at: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    client_secret: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    client_secret_expires_at: Option<i64>,
    registration_client_uri: String,
    registration_access_token: &'a str,
    #[serde(flatten)]
    metadata: &'a Metadata,
}

/// Only a hash of the secret is kept, so it is told once, or to whoever sent it.
fn information(
    call: &Call,
    status: StatusCode,
    record: &ClientRecord,
    secret: Option<&str>,
    access_token: &str,
) -> Response {
    let Client { id, metadata, .. } = &record.client;
    let information = ClientInformation {
        client_id: id,
        client_id_issued_at: record.created_at.seconds(),
        client_secret: secret,
        client_secret_expires_at: record.secret.as_ref().map(|_| 0),
        registration_client_uri: call.policy.issuer.url(&paths::fill(paths::REGISTRATION, id)),
        registration_access_token: access_token,
        metadata,
    };
    reply::json(status, information)
}
