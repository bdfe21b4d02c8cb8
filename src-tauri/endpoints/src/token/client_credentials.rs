//! OAuth 2.1 §4.2.

use std::time::Duration;

use anteroom_core::client::GrantType;
use anteroom_core::request::Params;
use anteroom_core::request::authorization::check_claims_fit;
use anteroom_core::{resource, scope};
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::{Clients, check_own_subject};
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{NewToken, TokenResponse, TokenSubject, Tokens};
use anteroom_store::Store;

use super::asked_scopes;
use crate::http::Call;

/// "Last used" is only this exact, so that most of these tokens cost no write.
const LAST_USE_PRECISION: Duration = Duration::from_mins(1);

pub(super) async fn issue(
    store: &Store,
    clients: &Clients,
    tokens: &Tokens,
    call: &Call,
    params: &Params,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let caller = clients.authenticate(call.client_request(params), None, trace).await?;
    let (record, checks) = (&caller.record, &mut trace.checks);
    record.client.check_grant(GrantType::ClientCredentials, checks)?;
    check_own_subject(record)?;
    let audiences = resource::audiences(&params.all("audience"), checks)?;
    let resources =
        resource::requested(&params.all("resource"), call.policy.default_resource(), checks)?;
    // There is no user for identity scopes to describe.
    let scopes =
        scope::decide(&record.client, &asked_scopes(params)?.permissions(), &call.policy, checks)?;

    check_claims_fit(&[&resources[..], &audiences].concat(), &scopes.granted, None)?;
    let token = NewToken {
        subject: TokenSubject::Client(record),
        resources: &resources,
        audiences: &audiences,
        scope: &scopes.granted,
        issued_at: call.now,
        ttl: call.policy.settings.access_token_ttl,
    };
    let token = token.write(&call.policy, Default::default());
    token.check_size()?;

    if record.last_used_at.is_none_or(|at| call.now.since(at) >= LAST_USE_PRECISION) {
        let mut tx = store.write().await?;
        tx.mark_client_used(&record.client.id, call.now).await?;
        tx.commit().await?;
    }

    Ok(tokens.respond(call, &token, scopes).await?)
}
