//! OAuth 2.1 §4.1.3.

use anteroom_core::client::{AuthMethod, Client, GrantType};
use anteroom_core::explain::{OAuthError, Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::time::show_span;
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::TokenResponse;
use anteroom_store::secret::Hash;

use super::TokenRequest;

fn unknown() -> Refusal {
    Reason::CodeUnknown
        .because("The code is unknown, or its grant has ended.")
        .expected("a code from a sign-in just now")
}

pub(super) async fn redeem(
    request: &TokenRequest<'_>,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let TokenRequest { store, call, params, .. } = request;
    let hash = Hash::of(params.required("code")?);
    // A device's code has no redirect URI, and is not redeemed here.
    let code =
        store.read().await?.code(&hash).await?.filter(|it| it.request.redirect_uri.is_some());
    let caller =
        request.authenticate(code.as_ref().map(|code| &code.request.client), trace).await?;
    let (client, checks) = (caller.client(), &mut trace.checks);
    client.check_grant(GrantType::AuthorizationCode, checks)?;

    let code = code.ok_or_else(unknown)?;
    check_issued_to(&code.request.client, client)?;
    trace.grant_id = Some(code.grant_id.clone());
    same_redirect_uri(code.request.redirect_uri.as_deref().unwrap_or_default(), params)?;
    let verified = code.request.challenge.verify(params.optional("code_verifier")?, checks);
    verified.map_err(|refusal| params.explain_absence("code_verifier", refusal))?;
    request.check_key("the code", code.request.dpop_jkt.as_deref())?;

    // The client was excused from PKCE for its secret, which it may have given up since.
    if code.request.challenge.as_str().is_empty()
        && client.required_method(&call.policy.settings) == AuthMethod::None
    {
        let why = "The sign-in had no code_challenge, and the client is a public one now.";
        return Err(Reason::PkceMissing.because(why).error(OAuthError::InvalidGrant).into());
    }

    let mut tx = store.write_for(&caller.client().id).await?;
    let grant = tx.grant(&code.grant_id).await?.ok_or_else(unknown)?;
    trace.user = Some(grant.user_id.clone());
    caller.check_holds(&grant)?;
    // Only now is it certain that whoever replays the code could have redeemed it.
    if grant.last_used_at.is_some() {
        tx.end_grant(&grant.id).await?;
        tx.commit().await?;
        return Err(Reason::CodeReplayed
            .because("The code has been redeemed before, so its tokens are now revoked.")
            .into());
    }
    if code.expires_at <= call.now {
        let description =
            format!("The code expired {} ago.", show_span(call.now.since(code.expires_at)));
        return Err(Reason::CodeExpired
            .because(description)
            .sent(code.expires_at)
            .expected(format!("after {}", call.now))
            .into());
    }
    checks.pass("code", "Issued to this client, fresh and unused");

    request.first_tokens(&caller, grant, code.request.nonce, tx, checks).await
}

pub(super) fn check_issued_to(owner: &Client, caller: &Client) -> Result<(), Refusal> {
    if owner.id == caller.id {
        return Ok(());
    }
    let refusal = Reason::CodeOtherClient.because("The code was issued to another client.");
    Err(refusal.sent(&caller.id).expected(&owner.id))
}

fn same_redirect_uri(expected: &str, params: &Params) -> Result<(), Refusal> {
    let parsed = |uri: &str| url::Url::parse(uri).ok().map(String::from);
    // Some libraries send back the URL they were called at, in which an empty path became `/`,
    // and others the one that they registered, without it.
    let is_same = |sent: &str| {
        sent == expected
            || parsed(expected).as_deref() == Some(sent)
            || expected == format!("{sent}/") && parsed(sent).as_deref() == Some(expected)
    };
    match params.optional("redirect_uri")? {
        Some(sent) if !is_same(sent) => Err(Reason::RedirectUriChanged
            .because(format!("The code was sent to {expected}, not to {sent}."))
            .expected(expected)
            .sent_parameter(sent)),
        _ => Ok(()),
    }
}
