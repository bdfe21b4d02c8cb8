//! Whether to ask the user, what they answered, and the code that follows.

use std::time::Duration;

use anteroom_core::client::ClientKind;
use anteroom_core::explain::Reason;
use anteroom_core::redirect;
use anteroom_core::request::authorization::Authorization;
use anteroom_engine::activity::Trace;
use anteroom_engine::cimd::check_stand_in;
use anteroom_engine::clients::{active_record, check_host_policy};
use anteroom_store::Result;
use anteroom_store::secret::Secret;
use anteroom_store::tables::{Code, CodeRequest, Endpoint, Grant, Session};

use super::decision::Decision;
use super::pages;
use super::pending::{Destination, Pending};
use super::sign_ins::SignIns;
use crate::http::{Answer, Call};

const CODE_LIFE: Duration = Duration::from_mins(10);

/// Why the user has to be asked, or `None` if an earlier consent covers the request.
pub(super) async fn why_ask(
    sign_ins: &SignIns,
    pending: &Pending,
    request: &Authorization,
    session: &Session,
) -> Result<Option<&'static str>> {
    if matches!(pending.destination, Destination::Device(_)) {
        return Ok(Some("the request is a device's"));
    }
    if pending.destination.always_needs_consent(&pending.asked.client) {
        return Ok(Some("any local program could claim this redirect"));
    }
    if pending.asked.prompt.consent {
        return Ok(Some("the client sent prompt=consent"));
    }
    let mut db = sign_ins.store.read().await?;
    for resource in request.resources.iter().chain(&pending.asked.audiences) {
        match db.consented(&pending.asked.client, &session.user.id, resource).await? {
            None => return Ok(Some("none is remembered for this resource and these redirects")),
            Some(scopes) if !scopes.covers(&request.scopes.granted) => {
                return Ok(Some("the request is wider than the last"));
            }
            Some(_) => {}
        }
    }
    Ok(None)
}

pub async fn consent(sign_ins: &SignIns, call: &Call, trace: &mut Trace) -> Answer {
    let form = call.form()?;
    let mut pending = sign_ins.take(call, &form, trace).await?;
    let session = match pending.session.take() {
        Some(session) if call.needs_password() => {
            let counts = session.with_password
                && sign_ins.store.read().await?.session_exists(&session).await?;
            counts.then_some(session)
        }
        session => session,
    };
    trace.user = session.as_ref().map(|session| session.user.id.clone());

    match (form.required("decision")?, session) {
        ("allow", Some(session)) => {
            pending.session = Some(session.clone());
            let how = format!("Given by {}", session.user.id);
            grant(sign_ins, call, &pending, &session, &how, trace).await
        }
        ("deny", Some(_)) => {
            if pending.asked.request.is_ok() {
                let mut tx = sign_ins.store.write_for(&pending.asked.client.id).await?;
                pending.decide(&mut tx, call, Decision::Denied).await?;
                tx.commit().await?;
            }
            let refusal = Reason::ConsentDenied.because("The user denied the request.");
            pending.refuse(call, refusal, trace)
        }
        _ => {
            trace.summary = "Showed the sign-in page again".into();
            trace.next = Some(Endpoint::SignIn);
            let page = pages::sign_in(sign_ins, call, &pending, None).await?;
            sign_ins.hold(call, pending, page).await
        }
    }
}

/// Makes the grant and its code, and sends the browser back to the client. A device has its code
/// already, which only now becomes valid.
pub(super) async fn grant(
    sign_ins: &SignIns,
    call: &Call,
    pending: &Pending,
    session: &Session,
    how: &str,
    trace: &mut Trace,
) -> Answer {
    let (client, user_id) = (&pending.asked.client, &session.user.id);
    trace.user = Some(user_id.clone());
    let request = match pending.request_for(session) {
        Ok(request) => request,
        Err(refusal) => return pending.refuse(call, refusal, trace),
    };
    check_host_policy(client, &call.policy)?;

    sign_ins.resolver.list_again(call, client).await?;
    let mut tx = sign_ins.store.write_for(&client.id).await?;
    // The client is read inside the transaction, so that one that was just disabled gets no code.
    let record = active_record(&mut tx, &client.id, Some(&pending.asked.epoch)).await?;
    check_stand_in(call, client, &record)?;
    if let Destination::Redirect(to) = &pending.destination
        && client.kind != ClientKind::Cimd
    {
        redirect::choose(&record.client, Some(&to.callback.uri), &mut Default::default())?;
    }
    let user = tx.user(user_id).await?.map(|record| record.user);
    if !user.is_some_and(|user| user.id == *user_id && user.created_at == session.user.created_at) {
        let description = format!("The user {user_id} was removed.");
        return Err(Reason::SignInUnknownUser.because(description).into());
    }
    if call.needs_password() && !tx.session_exists(session).await? {
        return Err(Reason::SignInExpired
            .because("The user was signed out in the meantime.")
            .into());
    }

    pending.decide(&mut tx, call, Decision::Allowed).await?;
    let (code, expires_at, to) = match &pending.destination {
        Destination::Redirect(to) => {
            (Secret::generate("anteroom_code_"), call.now + CODE_LIFE, Some(to))
        }
        Destination::Device(device) => (device.code.clone(), device.expires_at, None),
    };
    let grant = Grant {
        id: pending.asked.grant_id.clone(),
        client_id: Some(client.id.clone()),
        user_id: user_id.clone(),
        scopes: request.scopes.clone(),
        resources: request.resources.clone(),
        audiences: pending.asked.audiences.clone(),
        signed_in_at: session.signed_in_at,
        created_at: call.now,
        last_used_at: None,
        expires_at,
        needs_assertion: false,
        refresh: None,
    };
    let code_request = CodeRequest {
        client: client.clone(),
        redirect_uri: to.map(|to| to.callback.uri.clone()),
        dpop_jkt: to.and_then(|to| to.dpop_jkt.clone()),
        challenge: request.challenge.clone(),
        nonce: request.nonce.clone(),
    };
    tx.save_grant(&grant).await?;
    tx.add_code(&code.hash(), &Code { grant_id: grant.id, expires_at, request: code_request })
        .await?;
    // A consent is remembered only if the user saw the page, and if it can spare them the next one.
    if pending.session.is_some() && !pending.destination.always_needs_consent(client) {
        for resource in request.resources.iter().chain(&pending.asked.audiences) {
            tx.remember_consent(client, user_id, resource, &request.scopes.granted, call.now)
                .await?;
        }
    }
    tx.commit().await?;

    trace.checks.pass("consent", how);
    trace.next = Some(Endpoint::Token);
    match &pending.destination {
        Destination::Redirect(to) => {
            trace.summary = format!("Issued a code for {user_id}");
            Ok(to.answer(call, &[("code", code.expose())]))
        }
        Destination::Device(device) => {
            sign_ins.devices.forget(device).await?;
            trace.summary = format!("Approved a device for {user_id}");
            pages::done("The device is connected", "Go back to it. You can close this page.")
        }
    }
}
