//! A device polls for its tokens (RFC 8628 §3.4).

use anteroom_core::client::GrantType;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::ClientRequest;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::TokenResponse;
use anteroom_store::secret::Hash;

use super::TokenRequest;
use super::code::check_issued_to;
use crate::authorize::Devices;

fn unknown(description: &str) -> Refusal {
    Reason::DeviceUnknown.because(description).expected("the code of a device that is waiting")
}

pub(super) async fn redeem(
    request: &TokenRequest<'_>,
    devices: &Devices,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let TokenRequest { store, clients, call, params, .. } = request;
    let sent = params.required("device_code")?;
    // Approval stores the code and then forgets the device, so in this order one is always found.
    let waiting = devices.with_code(sent).await?;
    let code = store.read().await?.code(&Hash::of(sent)).await?;
    let code = code.filter(|code| code.request.redirect_uri.is_none());

    let owner = code.as_ref().map(|code| &code.request.client);
    let owner = owner.or(waiting.as_ref().map(|device| &device.asked.client));
    let is_early_poll = code.is_none() && waiting.is_some();
    let credentials = ClientRequest { is_early_poll, ..call.client_request(params) };
    let caller = clients.authenticate(credentials, owner, trace).await?;
    request.check_proof_demand(Some(caller.client()))?;
    caller.client().check_grant(GrantType::DeviceCode, &mut trace.checks)?;
    owner.map_or(Ok(()), |owner| check_issued_to(owner, caller.client()))?;

    let ended = || unknown("The device code is unknown, or its grant has ended.");
    let Some(code) = code else {
        let device = waiting.ok_or_else(ended)?;
        trace.grant_id = Some(device.asked.grant_id.clone());
        return Err(devices.poll(&device, call.now).await?.into());
    };
    trace.grant_id = Some(code.grant_id.clone());

    let mut tx = store.write_for(&caller.client().id).await?;
    let grant = tx.grant(&code.grant_id).await?.ok_or_else(ended)?;
    trace.user = Some(grant.user_id.clone());
    // Two polls may overlap, so the second does not end the grant as a replayed code would.
    if grant.last_used_at.is_some() {
        return Err(unknown("The device code has been redeemed.").into());
    }
    if code.expires_at <= call.now {
        return Err(Devices::expired(code.expires_at, call.now).into());
    }
    trace.checks.pass("device", format!("Approved by {}, fresh and unused", grant.user_id));
    request.first_tokens(&caller, grant, code.request.nonce, tx, &mut trace.checks).await
}
