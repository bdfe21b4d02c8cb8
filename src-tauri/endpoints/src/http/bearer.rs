//! Access tokens at a protected resource (RFC 6750, RFC 9449 §7).

use anteroom_core::explain::{OAuthError, Reason, Refusal};
use anteroom_core::request::{Params, dpop};
use anteroom_core::scope::Scopes;
use anteroom_core::settings::DpopMode;
use anteroom_core::{jwt, text};
use anteroom_engine::activity::Trace;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::{Claims, Tokens};
use axum::http::StatusCode;
use axum::http::header::WWW_AUTHENTICATE;
use axum::response::{IntoResponse, Response};

use super::call::Call;
use super::dpop::check_possession;
use super::reply;

/// The valid access token that a call to a protected resource bears. Its audience and scopes are
/// the resource's to check.
pub async fn authenticate_bearer(
    tokens: &Tokens,
    call: &Call,
    trace: &mut Trace,
) -> Result<Claims, RequestError> {
    if call.head.uri.query().is_some()
        && call.query().is_ok_and(|it| !it.all("access_token").is_empty())
    {
        trace.checks.warn(Reason::TokenInQuery.because("The URL has an access_token."));
    }
    let claims = active_token(tokens, call, trace).await?;
    check_possession(tokens, call, &claims, &mut trace.checks).await?;
    Ok(claims)
}

/// The same, without using up a DPoP proof.
pub async fn active_token(
    tokens: &Tokens,
    call: &Call,
    trace: &mut Trace,
) -> Result<Claims, RequestError> {
    let token = call.access_token().ok_or_else(|| {
        let is_in =
            |params: Result<Params, _>| params.is_ok_and(|it| !it.all("access_token").is_empty());
        let description = match call.header("authorization").map(str::trim) {
            _ if is_in(call.query()) => "The token is in the query, where it is not taken.",
            _ if is_in(call.form()) => "The token is in the body, where it is not taken.",
            Some(header) if header.eq_ignore_ascii_case("bearer") => {
                "The Authorization header has the word Bearer and no token."
            }
            Some(_) => "The Authorization header does not begin with the word Bearer and a space.",
            None if call.head.headers.contains_key("authorization") => "The Authorization header has a character that is not ASCII, such as a no-break space.",
            None => "The request has no access token.",
        };
        Reason::TokenMissing.because(description).expected("Authorization: Bearer and a token")
    })?;
    let claims = tokens.read(token, call.now, &mut trace.checks).await?;
    trace.set_client_id(&claims.client_id);
    trace.grant_id = claims.grant_id().cloned();
    trace.user = claims.grant_id().map(|_| claims.sub.clone());
    let holder = tokens.check(&claims, &call.policy, call.now, &mut trace.checks).await?;
    trace.user = holder.user_id;
    // After an exchange, the grant is another client's than the token.
    if let Some(client) = holder.client.filter(|client| client.id == claims.client_id) {
        trace.set_client(&client);
    }
    Ok(claims)
}

/// It stays on its response as an extension, so that a fault can change it without parsing it.
#[derive(Clone)]
pub struct TokenChallenge {
    pub refusal: Refusal,
    pub scope: Scopes,
    pub resource_metadata: Option<String>,
    /// Whether its scheme is `DPoP`. A caller that may use Bearer, and does, never sees that.
    pub is_dpop: bool,
}

impl TokenChallenge {
    pub fn new(call: &Call, refusal: Refusal) -> Self {
        let is_dpop = match call.policy.settings.dpop {
            DpopMode::Optional => call.bound_token().is_some(),
            mode => mode == DpopMode::Required,
        };
        Self { refusal, scope: Scopes::default(), resource_metadata: None, is_dpop }
    }

    /// A caller who sent no token is told of no error (RFC 6750 §3.1).
    pub fn header(&self) -> String {
        let has_token = self.refusal.reason != Reason::TokenMissing;
        let attributes = [
            ("error", has_token.then(|| self.refusal.error.to_string())),
            ("scope", (!self.scope.is_empty()).then(|| self.scope.to_string())),
            ("resource_metadata", self.resource_metadata.clone()),
            ("algs", self.is_dpop.then(|| jwt::ALGORITHMS.join(" "))),
            // This comes last, because some clients search the header for `scope=`.
            ("error_description", has_token.then(|| self.refusal.error_description())),
            ("realm", (!has_token).then(|| "anteroom".into())),
        ];
        let attributes = attributes
            .into_iter()
            .filter_map(|(name, value)| Some(format!(r#"{name}="{}""#, value?)));
        let scheme = if self.is_dpop { dpop::SCHEME } else { "Bearer" };
        format!("{scheme} {}", text::join(attributes, ", "))
    }
}

impl IntoResponse for TokenChallenge {
    fn into_response(self) -> Response {
        let mut response = reply::error(&self.refusal, false);
        // A bad proof is a 400 only at the authorization server.
        if matches!(self.refusal.error, OAuthError::InvalidDpopProof | OAuthError::UseDpopNonce) {
            *response.status_mut() = StatusCode::UNAUTHORIZED;
        }
        reply::set(&mut response, WWW_AUTHENTICATE, &self.header());
        response.extensions_mut().insert(self);
        response
    }
}
