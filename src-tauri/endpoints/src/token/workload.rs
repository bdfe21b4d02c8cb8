//! A workload trades its platform's JWT for a token (RFC 7523 §2.1).

use std::sync::Arc;

use anteroom_core::explain::{OAuthError, Reason};
use anteroom_core::request::credentials::{Credentials, Proof};
use anteroom_core::request::grant_assertion::GrantAssertion;
use anteroom_core::scope::{Decision, Tier};
use anteroom_core::trust::Purpose;
use anteroom_engine::activity::Trace;
use anteroom_engine::cimd::Resolver;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{
    Lineage, NewToken, TokenResponse, TokenSubject, check_foreign_subject,
};
use anteroom_store::tables::IssuerRecord;

use super::TokenRequest;

pub(super) async fn issue(
    request: &TokenRequest<'_>,
    resolver: &Arc<Resolver>,
    assertion: GrantAssertion,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let TokenRequest { store, tokens, call, .. } = request;
    check_client(request, trace).await?;
    let GrantAssertion { jwt, issuer, subject, .. } = &assertion;
    let IssuerRecord { trusted, epoch } =
        resolver.signer(call, jwt, Purpose::Workload, &mut trace.checks).await?;
    // Only now is it known to be no stranger's text, and may name a flow.
    trace.set_client_id(subject);
    let checks = &mut trace.checks;
    // Platforms hand out one JWT until it expires, so it is not spent.
    assertion.check_claims(&call.policy, call.now)?;
    request.check_key("the assertion", assertion.bound_key()?)?;
    trusted.check_subject(subject)?;
    check_foreign_subject(&mut store.read().await?, subject).await??;
    checks.pass("grant", format!("A current JWT for this server, about {subject}"));

    let (resources, audiences) = request.targets(checks)?;
    let allowed = trusted.check_resources(&[&resources[..], &audiences].concat());
    allowed.map_err(|refusal| refusal.error(OAuthError::InvalidTarget))?;
    let mut granted = request.asked_scopes()?.permissions();
    trusted.check_scopes(&granted).map_err(|refusal| refusal.error(OAuthError::InvalidScope))?;
    if granted.is_empty() {
        granted = trusted.scope.filter(|scope| call.policy.catalogue.tier(scope) == Tier::Read);
    }
    if granted.is_empty() {
        let why = "The request names no scope and the issuer has no read scope, so it gets none.";
        checks.warn(Reason::ScopeEmpty.because(why));
    } else {
        checks.pass("scope", granted.to_string());
    }

    let token = NewToken {
        subject: TokenSubject::Workload { sub: subject, issuer },
        resources: &resources,
        audiences: &audiences,
        scope: &granted,
        issued_at: call.now,
        ttl: call.policy.settings.access_token_ttl,
    };
    let mut claims = Lineage { issuer: Some(epoch), ..Lineage::default() }.claim();
    claims.extend(request.confirmation());
    let token = token.write(&call.policy, claims);
    token.check_size()?;
    Ok(tokens.respond(&token, Decision { granted, withheld: Vec::new() }).await?)
}

/// A workload needs no client, but credentials that it sends have to be right (§3.1). Libraries
/// insist on a `client_id`, so one that is unknown and proves nothing is ignored.
async fn check_client(request: &TokenRequest<'_>, trace: &mut Trace) -> Result<(), RequestError> {
    let is_client =
        match Credentials::from_request(request.call.header("authorization"), &request.params) {
            Ok(Credentials { client_id, proof: Proof::None }) => {
                request.store.client(&client_id).await?.is_some()
            }
            Err(refusal)
                if refusal.reason == Reason::AuthMissing
                    && request.params.all("client_secret").is_empty() =>
            {
                false
            }
            _ => true,
        };
    if is_client {
        request.authenticate(None, trace).await?;
    }
    Ok(request.check_proof_demand(None)?)
}
