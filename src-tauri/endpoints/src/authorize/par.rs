//! Pushed authorization requests (RFC 9126).

use std::time::Duration;

use anteroom_core::client::Client;
use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::request::{Params, dpop};
use anteroom_core::time::{Timestamp, show_span};
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::Tokens;
use anteroom_store::secret::{GrantId, Secret};
use anteroom_store::tables::Endpoint;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};

use super::decision::Decision;
use super::request;
use super::sign_ins::SignIns;
use crate::http::dpop::proven_key;
use crate::http::{Answer, Call, reply};

const URN: &str = "urn:ietf:params:oauth:request_uri:";
const LIFE: Duration = Duration::from_secs(90);

/// It is spent by the user's answer, so that the page can be reloaded until then (§4).
#[derive(Clone, Serialize, Deserialize)]
pub struct Pushed {
    pub params: Params,
    pub grant_id: GrantId,
    expires_at: Timestamp,
}

fn unusable(fault: &str) -> Refusal {
    Reason::ParRequestUri
        .because(format!("The request_uri {fault}."))
        .expected("one that this client has just pushed")
}

pub(super) fn spent() -> Refusal {
    unusable("has been used")
}

/// §2.2.
#[derive(Serialize)]
struct PushResponse<'a> {
    request_uri: &'a str,
    expires_in: u64,
}

pub async fn push(sign_ins: &SignIns, tokens: &Tokens, call: &Call, trace: &mut Trace) -> Answer {
    let sent = call.form()?;
    call.name_client(&sent, trace);
    let proven = proven_key(tokens, call, &mut trace.checks).await?;
    let caller = sign_ins.clients.authenticate(call.client_request(&sent), None, trace).await?;
    if !sent.all("request_uri").is_empty() {
        let refusal = Reason::ParNested.because("The pushed request has a request_uri.");
        return Err(refusal.sent("request_uri").expected("none").into());
    }

    let mut params = without_credentials(&sent).with("client_id", &caller.client().id);
    if let Some(proven) = &proven {
        // RFC 9449 §10.1.
        let same_key = dpop::check_key("the request", sent.optional("dpop_jkt")?, Some(proven));
        same_key.map_err(|refusal| {
            refusal
                .error(Reason::DpopClaims.error())
                .fix("Make dpop_jkt the thumbprint of the proof's key, or leave it out.")
        })?;
        params = params.with("dpop_jkt", proven);
    }
    let (asked, _) =
        request::check(sign_ins, call, caller.record, &params, &mut trace.checks).await?;
    asked.request?;
    sign_ins.pushed.admit(call, asked.bytes).await?;

    let request_uri = Secret::generate(&format!("{URN}anteroom_request_"));
    trace.grant_id = Some(asked.grant_id.clone());
    let pushed = Pushed { params, grant_id: asked.grant_id, expires_at: call.now + LIFE };
    sign_ins.pushed.requests.insert(request_uri.expose(), pushed, asked.bytes).await?;
    trace.summary = "Pushed an authorization request".into();
    trace.next = Some(Endpoint::Authorize);
    let response = PushResponse { request_uri: request_uri.expose(), expires_in: LIFE.as_secs() };
    Ok(reply::json(StatusCode::CREATED, response))
}

fn without_credentials(sent: &Params) -> Params {
    sent.filter(|name| name != "client_secret" && !name.starts_with("client_assertion"))
}

/// The pushed request that an authorization request names, if it names one.
pub(super) async fn find(
    sign_ins: &SignIns,
    call: &Call,
    client: &Client,
    sent: &Params,
    checks: &mut Checks,
) -> Result<Option<Pushed>, RequestError> {
    if !sent.all("request_uri").iter().any(|uri| uri.starts_with(URN)) {
        return Ok(None);
    }
    let pushed = sign_ins.pushed.requests.get(sent.required("request_uri")?).await?;
    let pushed = pushed.ok_or_else(|| unusable("is unknown"))?;
    if pushed.params.all("client_id") != [&client.id] {
        return Err(unusable("was pushed by another client").sent(&client.id).into());
    }
    if Decision::on(&mut sign_ins.store.read().await?, &pushed.grant_id).await?.is_some() {
        return Err(spent().into());
    }
    if pushed.expires_at <= call.now {
        return Err(unusable(&format!(
            "expired {} ago",
            show_span(call.now.since(pushed.expires_at))
        ))
        .into());
    }
    checks.pass("par", "Pushed by this client, fresh and unused");
    Ok(Some(pushed))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pushed_request_is_kept_without_its_clients_credentials() {
        let sent = Params::parse(b"client_secret=s&state=x&client_assertion=a").unwrap();
        assert_eq!(without_credentials(&sent).iter().collect::<Vec<_>>(), [("state", "x")]);
    }
}
