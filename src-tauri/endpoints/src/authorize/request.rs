//! The checks of an authorization request, whether the browser brought it or the client pushed it.

use anteroom_core::cimd::pin;
use anteroom_core::explain::{Checks, Refusal};
use anteroom_core::request::authorization::{
    Authorization, Callback, Prompt, ResponseMode, check_claims_fit,
};
use anteroom_core::request::{Params, dpop};
use anteroom_core::resource::{self, Resource};
use anteroom_engine::context::RequestError;
use anteroom_store::secret::GrantId;
use anteroom_store::tables::ClientRecord;

use super::pending::{Asked, Redirection};
use super::sign_ins::SignIns;
use super::{hint, waiting};
use crate::http::Call;

pub(super) async fn check(
    sign_ins: &SignIns,
    call: &Call,
    ClientRecord { client, epoch, .. }: ClientRecord,
    params: &Params,
    checks: &mut Checks,
) -> Result<(Asked, Redirection), RequestError> {
    let callback = Callback::check(&client, params, checks)?;

    // From here on a refusal goes back to the client, but only once there is a user: otherwise
    // this would be an open redirector (RFC 9700 §4.11.2).
    let mut faults = Checks::default();
    let mode = faults.collect(callback.response_mode(params)).unwrap_or(ResponseMode::Query);
    let mut prompt = faults.collect(Prompt::check(params)).unwrap_or_default();
    let keys = sign_ins.keyring.keys().await?;
    let expected_user =
        faults.collect(hint::expected_user(&keys, call, params, &mut prompt, checks)).flatten();
    let audiences =
        faults.collect(resource::audiences(&params.all("audience"), checks)).unwrap_or_default();
    let dpop_jkt = faults.collect(dpop::requested_key(params, &call.policy.settings)).flatten();
    let request = faults
        .outcome()
        .and_then(|()| Authorization::check(&client, params, &call.policy, checks))
        .and_then(|request| fitting(request, &audiences))
        .map_err(|refusal| pin::blame(refusal, checks));
    prompt.login_hint = expected_user.clone().or(prompt.login_hint);

    let (grant_id, bytes) = (GrantId::random(), waiting::weight(params, &client));
    let asked = Asked { grant_id, client, epoch, prompt, request, expected_user, audiences, bytes };
    Ok((asked, Redirection { callback, mode, dpop_jkt, is_pushed: false }))
}

/// The request, if its tokens would not be too large with these audiences.
pub(super) fn fitting(
    request: Authorization,
    audiences: &[Resource],
) -> Result<Authorization, Refusal> {
    let all = [&request.resources, audiences].concat();
    check_claims_fit(&all, &request.scopes.granted, request.nonce.as_deref()).map(|()| request)
}
