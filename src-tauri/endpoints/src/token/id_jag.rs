//! Redeems an Identity Assertion JWT Authorization Grant from a trusted issuer (ID-JAG §4.4).

use std::sync::Arc;

use anteroom_core::client::{ClientKind, GrantType};
use anteroom_core::explain::{Checks, OAuthError, Reason, Refusal};
use anteroom_core::request::grant_assertion::{GrantAssertion, narrowed_scope};
use anteroom_core::resource::{self, Resource};
use anteroom_core::scope::{self, Decision};
use anteroom_core::trust::{Purpose, TrustedIssuer};
use anteroom_engine::activity::Trace;
use anteroom_engine::cimd::Resolver;
use anteroom_engine::clients::{AuthenticatedClient, active_record};
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{
    Issue, Lineage, NewToken, TokenResponse, TokenSubject, check_foreign_subject,
};
use anteroom_store::secret::{GrantId, Hash};
use anteroom_store::tables::{Grant, IssuerRecord};

use super::TokenRequest;

pub(super) async fn redeem(
    request: &TokenRequest<'_>,
    resolver: &Arc<Resolver>,
    assertion: GrantAssertion,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let TokenRequest { store, tokens, call, .. } = request;
    let caller = request.authenticate(None, trace).await?;
    let (GrantAssertion { jwt, issuer, subject, .. }, checks) = (&assertion, &mut trace.checks);
    caller.client().check_grant(GrantType::JwtBearer, checks)?;
    let IssuerRecord { trusted, epoch } =
        resolver.signer(call, jwt, Purpose::IdJag, checks).await?;
    let usable_until = assertion.check_claims(&call.policy, call.now)?;
    assertion.check_client(&caller.client().id)?;
    check_holder(request, &caller, &assertion, checks)?;
    trusted.check_subject(subject).map_err(|refusal| refusal.error(OAuthError::AccessDenied))?;
    checks.pass(
        "grant",
        format!("A current ID-JAG for this server and this client, about {subject}"),
    );
    let resources = resources(request, &assertion, &trusted, checks)?;
    let scopes = scopes(request, &caller, &assertion, &trusted, checks)?;

    let mut tx = store.write_for(&caller.client().id).await?;
    active_record(&mut tx, &caller.client().id, Some(&caller.record.epoch)).await?;
    let jti = &jwt.claims["jti"];
    if !tx.spend(&Hash::of(format!("id-jag {jti} {issuer}")), usable_until).await? {
        let refusal = Reason::GrantReplayed.because("The ID-JAG has been redeemed before.");
        return Err(refusal.sent(format!("jti {jti}")).expected("a jti that is new").into());
    }
    let mut claims = Lineage { issuer: Some(epoch), ..Lineage::default() }.claim();
    claims.extend(request.confirmation());

    // The issuer speaks for a user here who has the same subject. Anyone else has no record.
    let Some(user) = tx.user_with_sub(subject).await? else {
        check_foreign_subject(&mut tx, subject).await??;
        trace.user = Some(subject.clone());
        let token = NewToken {
            subject: TokenSubject::Foreign {
                sub: subject,
                client: &caller.record,
                is_person: true,
            },
            resources: &resources,
            audiences: &[],
            scope: &scopes.granted,
            issued_at: call.now,
            ttl: call.policy.settings.access_token_ttl,
        };
        let token = token.write(&call.policy, claims);
        token.check_size()?;
        tx.mark_client_used(&caller.record, call.now).await?;
        tx.commit().await?;
        return Ok(tokens.respond(&token, scopes).await?);
    };
    let grant = Grant {
        id: GrantId::random(),
        client_id: Some(caller.client().id.clone()),
        user_id: user.id.clone(),
        scopes: scopes.clone(),
        resources: resources.clone(),
        audiences: Vec::new(),
        signed_in_at: call.now,
        created_at: call.now,
        last_used_at: None,
        expires_at: call.now,
        needs_assertion: false,
        refresh: None,
    };
    (trace.user, trace.grant_id) = (Some(user.id), Some(grant.id.clone()));
    let (caller, audiences) = (&caller, Vec::new());
    let issue = Issue {
        caller,
        grant,
        resources,
        audiences,
        scopes,
        nonce: None,
        refresh_generation: 0,
        claims,
    };
    issue.commit(tokens, call, tx).await
}

/// Whoever steals an ID-JAG must lack something else that it takes.
fn check_holder(
    request: &TokenRequest,
    caller: &AuthenticatedClient,
    assertion: &GrantAssertion,
    checks: &mut Checks,
) -> Result<(), Refusal> {
    let bound = assertion.bound_key()?;
    request.check_key("the ID-JAG", bound)?;
    if !caller.is_public || bound.is_some() {
        return Ok(());
    }
    let finding = Reason::GrantPublicClient
        .because("The client has no credentials, and the ID-JAG is not bound to a key.")
        .sent("only client_id")
        .expected("a secret, an assertion, or a grant with cnf");
    if caller.client().kind != ClientKind::Cimd {
        return Err(finding);
    }
    checks.warn(finding);
    Ok(())
}

fn resources(
    request: &TokenRequest,
    assertion: &GrantAssertion,
    trusted: &TrustedIssuer,
    checks: &mut Checks,
) -> Result<Vec<Resource>, Refusal> {
    let (granted, asked) = (assertion.resources()?, request.params.all("resource"));
    if !granted.is_empty() {
        let mut resources = resource::narrowed(&asked, &granted, checks)?;
        if asked.is_empty() && resources.iter().any(|it| trusted.allows_resource(it)) {
            resources.retain(|it| trusted.allows_resource(it));
        }
        return trusted.check_resources(&resources).map(|()| resources);
    }
    let resources = resource::requested(&asked, request.call.policy.default_resource(), checks)?;
    trusted
        .check_resources(&resources)
        .map_err(|refusal| refusal.error(OAuthError::InvalidTarget))?;
    Ok(resources)
}

/// What the grant, the issuer's entry and the client's policy all allow.
fn scopes(
    request: &TokenRequest,
    caller: &AuthenticatedClient,
    assertion: &GrantAssertion,
    trusted: &TrustedIssuer,
    checks: &mut Checks,
) -> Result<Decision, Refusal> {
    let (client, policy) = (caller.client(), &request.call.policy);
    let asked = request.asked_scopes()?.permissions();
    let wanted = match assertion.scope()? {
        // Deciding on no scope would give the read scopes, which is more than the grant holds.
        Some(held) if held.is_empty() && asked.is_empty() => return Ok(Decision::default()),
        Some(held) => narrowed_scope(&asked, &held, checks)?,
        None => asked.clone(),
    };
    // A client is not refused for what its identity provider added unasked.
    let allowed = scope::allowed(client, policy);
    let usable = wanted.filter(|scope| allowed.has(scope));
    let wanted = if asked.is_empty() && !usable.is_empty() { usable } else { wanted };
    let mut decision = scope::decide(client, &wanted, policy, checks)?;

    if !trusted.scope.is_empty()
        && let Err(finding) = trusted.check_scopes(&decision.granted)
    {
        decision.granted = decision.granted.filter(|scope| trusted.scope.has(scope));
        if decision.granted.is_empty() {
            return Err(finding.error(OAuthError::AccessDenied));
        }
        checks.warn(finding);
    }
    Ok(decision)
}
