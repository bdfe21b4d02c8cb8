//! The authorization request (OAuth 2.1 §4.1.1, OpenID Connect Core §3.1.2.1).

use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::Url;

use super::pkce::CodeChallenge;
use super::{Params, redirect_uri, resource};
use crate::client::scope_policy::{self, Decision};
use crate::client::{Client, ClientKind, redirect};
use crate::explain::{Checks, OAuthError, Reason, Refusal, Remedy, Step};
use crate::policy::Policy;
use crate::settings::Setting;
use crate::text::json;
use crate::values::{GrantType, Issuer, Resource, Scopes, limits};

crate::words! { ResponseMode { Query = "query", FormPost = "form_post", } }

/// Where the authorization response goes. Until it is known, errors are shown, not redirected.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Callback {
    /// The URI as it was sent, for comparison at the token endpoint.
    pub uri: String,
    pub url: Url,
    state: Option<String>,
}

impl Callback {
    pub fn check(client: &Client, params: &Params, checks: &mut Checks) -> Result<Self, Refusal> {
        let chosen = redirect_uri::choose(client, params.optional("redirect_uri")?, checks);
        let (uri, url) =
            chosen.map_err(|refusal| params.explain_absence("redirect_uri", refusal))?;
        Ok(Self { uri, url, state: params.all("state").first().map(|&state| state.into()) })
    }

    /// A mode that is not supported at all is refused by [`Authorization::check`], in the query.
    pub fn response_mode(&self, params: &Params) -> Result<ResponseMode, Refusal> {
        if params.all("response_mode") != [ResponseMode::FormPost.as_str()] {
            return Ok(ResponseMode::Query);
        }
        if matches!(self.url.scheme(), "http" | "https") {
            return Ok(ResponseMode::FormPost);
        }
        Err(Reason::RequestBadParameter
            .because("A form cannot be posted to an app's own scheme.")
            .sent(ResponseMode::FormPost)
            .expected(ResponseMode::Query)
            .fix("Leave response_mode out."))
    }

    /// The URI with its own query kept, and [`Self::parameters`] after that.
    pub fn with(&self, answer: &[(&str, &str)], issuer: &Issuer) -> Url {
        let mut url = self.url.clone();
        url.query_pairs_mut().extend_pairs(self.parameters(answer, issuer));
        url
    }

    /// `answer`, followed by `state` and `iss` (RFC 9207).
    pub fn parameters(&self, answer: &[(&str, &str)], issuer: &Issuer) -> Vec<(String, String)> {
        let state = self.state.as_deref().map(|state| ("state", state));
        let all = answer.iter().copied().chain(state).chain([("iss", issuer.as_str())]);
        all.map(|(name, value)| (name.into(), value.into())).collect()
    }

    /// An earlier consent does not count for an unverified client whose redirect URI any local
    /// program can claim (RFC 8252 §8.6).
    pub fn always_needs_consent(&self, client: &Client) -> bool {
        client.kind != ClientKind::UserDefined && redirect::is_claimable(&self.url)
    }
}

/// What the client wants of the sign-in itself.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Prompt {
    pub silent: bool,
    pub login: bool,
    pub consent: bool,
    pub max_age: Option<Duration>,
    pub login_hint: Option<String>,
}

impl Prompt {
    pub fn check(params: &Params) -> Result<Self, Refusal> {
        let bad = |name: &str, sent: &str, expected: &str| {
            Reason::RequestBadParameter
                .because(format!("{name} cannot be {sent}: it is {expected}."))
                .sent(sent)
                .expected(expected)
        };
        let sent = params.optional("prompt")?.unwrap_or_default();
        let has = |word| sent.split(' ').any(|found| found == word);
        if has("none") && sent.trim() != "none" {
            return Err(bad("prompt", sent, "either none alone, or a list without none"));
        }
        let seconds =
            |age: &str| age.parse().map_err(|_| bad("max_age", age, "a number of seconds"));
        Ok(Self {
            silent: has("none"),
            login: has("login") || has("select_account"),
            consent: has("consent"),
            max_age: params.optional("max_age")?.map(seconds).transpose()?.map(Duration::from_secs),
            login_hint: params.optional("login_hint")?.map(str::to_owned),
        })
    }
}

/// What the user is asked to grant.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Authorization {
    pub challenge: CodeChallenge,
    pub resources: Vec<Resource>,
    pub scopes: Decision,
    pub nonce: Option<String>,
}

impl Authorization {
    /// The checks that follow those of the client and its redirect URI, in order.
    pub fn check(
        client: &Client,
        params: &Params,
        policy: &Policy,
        checks: &mut Checks,
    ) -> Result<Self, Refusal> {
        params.optional("state")?;
        check_no_request_object(params)?;
        check_response_type(params, checks)?;
        client.check_grant(GrantType::AuthorizationCode, checks)?;
        let challenge = CodeChallenge::of_client(client, params, &policy.settings, checks)?;
        Ok(Self { challenge, ..Self::of_access(client, params, policy, checks)? })
    }

    /// The same for a device, which has neither a redirect nor PKCE (RFC 8628 §3.1).
    pub fn of_device(
        client: &Client,
        params: &Params,
        policy: &Policy,
        checks: &mut Checks,
    ) -> Result<Self, Refusal> {
        client.check_grant(GrantType::DeviceCode, checks)?;
        Self::of_access(client, params, policy, checks)
    }

    fn of_access(
        client: &Client,
        params: &Params,
        policy: &Policy,
        checks: &mut Checks,
    ) -> Result<Self, Refusal> {
        let resources =
            resource::requested(&params.all("resource"), policy.default_resource(), checks)?;
        let asked: Scopes = params.optional("scope")?.unwrap_or_default().parse()?;
        let scopes = scope_policy::decide(client, &asked, policy, checks)?;
        let nonce = params.optional("nonce")?.map(str::to_owned);
        check_claims_fit(&resources, &scopes.granted, nonce.as_deref())?;
        Ok(Self { challenge: CodeChallenge::default(), resources, scopes, nonce })
    }
}

/// Refuses a request that was not pushed, where it has to be (RFC 9126 §4).
pub fn check_push_not_required(client: &Client, policy: &Policy) -> Result<(), Refusal> {
    let refuse = |who: &str| {
        let description = format!("The request was not pushed, which {who} demands.");
        Reason::ParRequired.because(description).sent("the parameters").expected("a request_uri")
    };
    if client.metadata.require_pushed_authorization_requests == Some(true) {
        return Err(refuse("the client's own metadata"));
    }
    if policy.settings.require_par {
        let step = Step::SetSetting { name: Setting::RequirePar, value: "false".into() };
        let remedy = Remedy::new("Allow requests that are not pushed", step);
        return Err(refuse("OAUTH_REQUIRE_PAR").remedy(remedy.unless_locked(&policy.settings)));
    }
    Ok(())
}

/// A token that is too large to come back in a request could never be revoked.
pub fn check_claims_fit(
    resources: &[Resource],
    scopes: &Scopes,
    nonce: Option<&str>,
) -> Result<(), Refusal> {
    let bytes = json::size(&(resources, scopes, nonce));
    if bytes <= limits::CLAIMS_BYTES {
        return Ok(());
    }
    Err(Reason::RequestTooLarge
        .because(format!(
            "The resources, scopes and nonce take {bytes} bytes, which is too much for a token."
        ))
        .expected(format!("{} bytes at most", limits::CLAIMS_BYTES))
        .fix("Ask for fewer resources or scopes at once."))
}

fn check_no_request_object(params: &Params) -> Result<(), Refusal> {
    let unsupported = [
        ("request", OAuthError::RequestNotSupported),
        ("request_uri", OAuthError::RequestUriNotSupported),
    ];
    for (name, error) in unsupported {
        if !params.all(name).is_empty() {
            let description = format!("The {name} parameter is not supported.");
            return Err(Reason::RequestObject.because(description).error(error));
        }
    }
    Ok(())
}

fn check_response_type(params: &Params, checks: &mut Checks) -> Result<(), Refusal> {
    let sent = params.required("response_type")?;
    if sent != "code" {
        let description = format!("The response_type is {sent}.");
        let refusal = Reason::ResponseTypeUnsupported.because(description);
        return Err(refusal.sent_parameter(sent).expected("code"));
    }
    if let Some(mode) =
        params.optional("response_mode")?.filter(|&it| ResponseMode::from_word(it).is_none())
    {
        let description = format!("The response_mode {mode} is not supported.");
        let refusal = Reason::RequestBadParameter.because(description).sent(mode);
        return Err(refusal.expected(ResponseMode::WORDS.join(" or ")));
    }
    checks.pass("response_type", "code");
    Ok(())
}
