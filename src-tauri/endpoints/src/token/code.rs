//! OAuth 2.1 §4.1.3.

use anteroom_core::client::{AuthMethod, GrantType};
use anteroom_core::explain::{OAuthError, Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::scope::Scopes;
use anteroom_core::time::show_span;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::Clients;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{Issue, TokenResponse, Tokens};
use anteroom_store::Store;
use anteroom_store::secret::Hash;
use anteroom_store::tables::{CodeRequest, RefreshChain};

use crate::http::Call;

fn unknown() -> Refusal {
    Reason::CodeUnknown
        .because("The code is unknown, or its grant has ended.")
        .expected("a code from a sign-in just now")
}

pub(super) async fn redeem(
    store: &Store,
    clients: &Clients,
    tokens: &Tokens,
    call: &Call,
    params: &Params,
    trace: &mut Trace,
) -> Result<TokenResponse, RequestError> {
    let hash = Hash::of(params.required("code")?);
    let code = store.read().await?.code(&hash).await?;
    let caller = clients
        .authenticate(
            call.client_request(params),
            code.as_ref().map(|code| &code.request.client),
            trace,
        )
        .await?;
    let (client, checks) = (caller.client(), &mut trace.checks);
    client.check_grant(GrantType::AuthorizationCode, checks)?;

    let code = code.ok_or_else(unknown)?;
    if code.request.client.id != client.id {
        let refusal = Reason::CodeOtherClient.because("The code was issued to another client.");
        return Err(refusal.sent(&client.id).expected(&code.request.client.id).into());
    }
    trace.grant_id = Some(code.grant_id.clone());
    same_redirect_uri(&code.request, params)?;
    let verified = code.request.challenge.verify(params.optional("code_verifier")?, checks);
    verified.map_err(|refusal| params.explain_absence("code_verifier", refusal))?;

    // The client was excused from PKCE for its secret, which it may have given up since.
    if code.request.challenge.as_str().is_empty()
        && client.required_method(&call.policy.settings) == AuthMethod::None
    {
        let why = "The sign-in had no code_challenge, and the client is a public one now.";
        return Err(Reason::PkceMissing.because(why).error(OAuthError::InvalidGrant).into());
    }

    let mut tx = store.write().await?;
    let mut grant = tx.grant(&code.grant_id).await?.ok_or_else(unknown)?;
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

    let no_refresh = client.check_refreshable().err();
    if no_refresh.is_none() {
        grant.refresh = Some(RefreshChain::new(call.now + call.policy.settings.refresh_token_ttl));
    }
    let issue = Issue::check(call, &caller, grant, params, &Scopes::default(), checks)?;
    let refresh_token_withheld = no_refresh.as_ref().map(Refusal::error_description);
    if let Some(why) = no_refresh {
        checks.warn(why);
    }

    let mut response =
        Issue { nonce: code.request.nonce, ..issue }.commit(tokens, call, tx).await?;
    response.refresh_token_withheld = refresh_token_withheld;
    Ok(response)
}

fn same_redirect_uri(request: &CodeRequest, params: &Params) -> Result<(), Refusal> {
    let expected = &request.redirect_uri;
    let parsed = |uri: &str| url::Url::parse(uri).ok().map(String::from);
    // Some libraries send back the URL they were called at, in which an empty path became `/`,
    // and others the one that they registered, without it.
    let is_same = |sent: &str| {
        sent == expected
            || parsed(expected).as_deref() == Some(sent)
            || *expected == format!("{sent}/") && parsed(sent).as_ref() == Some(expected)
    };
    match params.optional("redirect_uri")? {
        Some(sent) if !is_same(sent) => Err(Reason::RedirectUriChanged
            .because(format!("The code was sent to {expected}, not to {sent}."))
            .expected(expected)
            .sent_parameter(sent)),
        _ => Ok(()),
    }
}
