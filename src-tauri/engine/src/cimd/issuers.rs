//! Whether a trusted issuer signed a JWT. Nothing is fetched for any other issuer.

use std::sync::Arc;

use anteroom_core::explain::{Checks, Reason, Refusal, trust};
use anteroom_core::json;
use anteroom_core::jwt::Jwt;
use anteroom_core::limits::KEY_SET_BYTES;
use anteroom_core::trust::{Purpose, TrustedIssuer};
use anteroom_store::tables::IssuerRecord;
use serde_json::{Value, json};
use url::Url;

use super::Resolver;
use super::fetcher::{Fetched, may_reuse};
use super::keys::check_against;
use super::lanes::Lane;
use crate::context::{Context, RequestError};

impl Resolver {
    /// The entry of the issuer that `jwt` names, if that is trusted for `purpose` and signed it.
    pub async fn signer(
        self: &Arc<Self>,
        context: &Context,
        jwt: &Jwt,
        purpose: Purpose,
        checks: &mut Checks,
    ) -> Result<IssuerRecord, RequestError> {
        let issuer = jwt.text("iss").unwrap_or_default();
        let mut records = self.store.read().await?.issuers().await?;
        let entries = records.iter().map(|record| &record.trusted);
        let record = records.swap_remove(trust::find(entries, issuer, purpose, jwt.text("sub"))?);

        let signed = self.check_issuers_signature(context, &record.trusted, jwt).await;
        let explain = |refusal| explain(context, issuer, refusal, checks);
        signed.map_err(|error| error.map_refusal(explain))?;
        checks
            .pass("issuer", format!("{issuer} signed it, and is trusted for {}", purpose.plural()));
        Ok(record)
    }

    async fn check_issuers_signature(
        self: &Arc<Self>,
        context: &Context,
        trusted: &TrustedIssuer,
        jwt: &Jwt,
    ) -> Result<(), RequestError> {
        if let Some(jwks) = &trusted.jwks {
            return Ok(check_against(jwks, jwt)?);
        }
        if trusted.issuer == context.policy.issuer.as_str() {
            let keys = self.keyring.keys().await?;
            let own: Vec<_> = keys.published(context.now).map(|key| &key.jwk).collect();
            return Ok(check_against(&json!({ "keys": own }), jwt)?);
        }
        let uri = self.discover_keys(context, trusted).await?;
        self.check_against_uri(context, &uri, jwt, Lane::Stranger).await
    }

    /// The issuer's `jwks_uri`. If no place has its metadata, the first one's failure counts.
    async fn discover_keys(
        self: &Arc<Self>,
        context: &Context,
        trusted: &TrustedIssuer,
    ) -> Result<String, RequestError> {
        let (issuer, urls) = (&trusted.issuer, trusted.discovery_urls());
        for url in &urls {
            let cached = self.key_sets.fresh(url.as_str(), context.now);
            if let Some(cached) = cached.filter(|cached| may_reuse(context, url, cached)) {
                return Ok(jwks_uri(issuer, url, &cached)?);
            }
        }
        let mut failure = None;
        for url in urls {
            let (resolver, caller, target) = (self.clone(), context.clone(), url.clone());
            let fetch = async move {
                resolver
                    .fetch(&caller, &target, "application/json", KEY_SET_BYTES, Lane::Stranger)
                    .await
            };
            match self.key_sets.share(url.as_str(), context.exposed, fetch).await {
                Ok(fetched) => {
                    let uri = jwks_uri(issuer, &url, &fetched)?;
                    self.key_sets.keep(url.as_str(), &fetched);
                    return Ok(uri);
                }
                Err(RequestError::Refused(absent)) if absent.reason == Reason::FetchStatus => {
                    failure.get_or_insert(absent);
                }
                Err(error) => return Err(error),
            }
        }
        Err(failure
            .unwrap_or_else(|| Reason::IssuerKeys.because("The issuer is not a URL."))
            .into())
    }
}

fn jwks_uri(issuer: &str, url: &Url, fetched: &Fetched) -> Result<String, Refusal> {
    let read = || {
        fetched.check_json(url.as_str(), KEY_SET_BYTES)?;
        let metadata = Value::from(json::object(&fetched.body, &mut Checks::default())?);
        if metadata["issuer"] != issuer {
            let refusal = Reason::IssuerKeys.because(format!("{url} names another issuer."));
            return Err(refusal.sent(&metadata["issuer"]).expected(issuer));
        }
        let uri = metadata["jwks_uri"].as_str().map(str::to_owned);
        uri.ok_or_else(|| Reason::IssuerKeys.because(format!("{url} has no jwks_uri.")))
    };
    read().map_err(|refusal| fetched.guard(refusal))
}

/// Rewords what was written for a client's keys.
fn explain(context: &Context, issuer: &str, refusal: Refusal, checks: &mut Checks) -> Refusal {
    let unavailable = format!("The keys of {issuer} cannot be had.");
    if refusal.reason == Reason::AssertionSignature {
        let wrong =
            Reason::IssuerSignature.because(format!("None of the keys of {issuer} signed it."));
        let [sent, expected] =
            [&refusal.sent, &refusal.expected].map(|it| it.clone().unwrap_or_default());
        let wrong = wrong.sent(sent);
        return if context.exposed && refusal.private { wrong } else { wrong.expected(expected) };
    }
    let refusal = refusal.after(&unavailable).error(Reason::IssuerKeys.error());
    if !(context.exposed && refusal.private) {
        return refusal;
    }
    // The operator learns the cause, and a stranger only that it may pass.
    checks.warn(refusal);
    Reason::IssuerKeys.because(unavailable).retry_after(anteroom_core::cimd::response::RETRY)
}
