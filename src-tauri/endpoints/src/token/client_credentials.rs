//! OAuth 2.1 §4.2.

use anteroom_core::client::GrantType;
use anteroom_core::request::authorization::check_claims_fit;
use anteroom_core::{resource, scope};
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::check_own_subject;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{NewToken, TokenResponse, TokenSubject};

use super::TokenRequest;

pub(super) async fn issue(
    request: &TokenRequest<'_>,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let TokenRequest { tokens, call, params, .. } = request;
    let caller = request.authenticate(None, trace).await?;
    let (record, checks) = (&caller.record, &mut trace.checks);
    record.client.check_grant(GrantType::ClientCredentials, checks)?;
    check_own_subject(record)?;
    let audiences = resource::audiences(&params.all("audience"), checks)?;
    let resources =
        resource::requested(&params.all("resource"), call.policy.default_resource(), checks)?;
    // There is no user for identity scopes to describe.
    let scopes = scope::decide(
        &record.client,
        &request.asked_scopes()?.permissions(),
        &call.policy,
        checks,
    )?;

    check_claims_fit(&[&resources[..], &audiences].concat(), &scopes.granted, None)?;
    let token = NewToken {
        subject: TokenSubject::Client(record),
        resources: &resources,
        audiences: &audiences,
        scope: &scopes.granted,
        issued_at: call.now,
        ttl: call.policy.settings.access_token_ttl,
    };
    let token = token.write(&call.policy, request.confirmation());
    token.check_size()?;

    request.mark_used(record).await?;
    let mut response = tokens.respond(&token, scopes).await?;
    response.resources = resources;
    Ok(response)
}
