//! The device grant's own endpoint, and the page on which its user enters the code (RFC 8628 §3).

use anteroom_core::explain::Refusal;
use anteroom_core::request::Params;
use anteroom_core::request::authorization::{Authorization, Prompt};
use anteroom_core::{paths, resource};
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::Clients;
use anteroom_engine::context::RequestError;
use anteroom_store::secret::GrantId;
use anteroom_store::tables::{ClientRecord, Endpoint};
use askama::Template;
use axum::http::StatusCode;
use serde::Serialize;

use super::devices::{Devices, INTERVAL, LIFE};
use super::pending::{Asked, Destination, Pending};
use super::sign_ins::SignIns;
use super::{find_user, request, to_plain_path, waiting};
use crate::http::{Answer, Call, page, reply};

/// §3.2.
#[derive(Serialize)]
struct DeviceAuthorization<'a> {
    device_code: &'a str,
    user_code: String,
    verification_uri_complete: String,
    verification_uri: String,
    expires_in: u64,
    interval: u64,
}

pub async fn authorize_device(
    clients: &Clients,
    devices: &Devices,
    call: &Call,
    trace: &mut Trace,
) -> Answer {
    let params = call.form()?;
    let caller = clients.authenticate(call.client_request(&params), None, trace).await?;
    let (ClientRecord { client, epoch, .. }, checks) = (caller.record, &mut trace.checks);
    let audiences = resource::audiences(&params.all("audience"), checks)?;
    let request = Authorization::of_device(&client, &params, &call.policy, checks)?;
    let login_hint = params.optional("login_hint")?.map(str::to_owned);
    let asked = Asked {
        grant_id: GrantId::random(),
        request: Ok(request::fitting(request, &audiences)?),
        bytes: waiting::weight(&params, &client),
        prompt: Prompt { login_hint, ..Prompt::default() },
        expected_user: None,
        client,
        epoch,
        audiences,
    };
    let device = devices.add(call, asked).await?;

    trace.grant_id = Some(device.asked.grant_id.clone());
    trace.summary = "Got a code for its user to enter".into();
    trace.next = Some(Endpoint::Consent);
    let verification_uri = call.policy.issuer.url(paths::DEVICE);
    let response = DeviceAuthorization {
        device_code: device.code.expose(),
        user_code: device.user_code.to_string(),
        verification_uri_complete: format!("{verification_uri}?user_code={}", device.user_code),
        verification_uri,
        expires_in: LIFE.as_secs(),
        interval: INTERVAL.as_secs(),
    };
    Ok(reply::json(StatusCode::OK, response))
}

#[derive(Template)]
#[template(path = "device.html")]
struct EnterCode<'a> {
    failed: Option<&'a Refusal>,
}

pub async fn verify_device(sign_ins: &SignIns, call: &Call, trace: &mut Trace) -> Answer {
    if let Some(redirect) = to_plain_path(call, trace) {
        return Ok(redirect);
    }
    let params = call.query()?.filter(|name| name == "user_code" || name == "login_hint");
    if params.all("user_code").is_empty() {
        trace.summary = "Asked for a device's code".into();
        return page(StatusCode::OK, &EnterCode { failed: None });
    }
    match begin(sign_ins, call, &params, trace).await {
        Ok(pending) => find_user(sign_ins, call, pending, trace).await,
        Err(error) => {
            let refusal = error.refusal()?;
            trace.checks.fail(refusal.clone());
            let mut response =
                page(reply::status(&refusal), &EnterCode { failed: Some(&refusal) })?;
            reply::set_retry_after(&mut response, &refusal);
            Ok(response)
        }
    }
}

pub(super) async fn begin(
    sign_ins: &SignIns,
    call: &Call,
    params: &Params,
    trace: &mut Trace,
) -> Result<Pending, RequestError> {
    let device = sign_ins.devices.with_user_code(call, params.required("user_code")?).await?;
    let mut asked = device.asked.clone();
    if let Some(hint) = params.optional("login_hint")? {
        asked.prompt.login_hint = Some(hint.into());
        asked.bytes += hint.len();
    }
    trace.set_client(&asked.client);
    trace.grant_id = Some(asked.grant_id.clone());
    trace.checks.pass("device", "A device is waiting with this code");
    Ok(Pending::new(sign_ins, call, params, asked, Destination::Device(device.into())))
}
