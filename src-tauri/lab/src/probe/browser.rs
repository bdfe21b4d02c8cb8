//! The user's browser in a sign-in through a proxy. It goes to the probed server and to Anteroom,
//! and nowhere else.

use std::collections::BTreeMap;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::{paths, text};
use anteroom_store::tables::{GrantQuery, User};
use reqwest::Method;
use reqwest::header::{COOKIE, LOCATION, ORIGIN, SET_COOKIE};
use url::{Position, Url};

use super::Probe;
use super::discovery::is_same_server;
use super::form::Form;
use super::sign_in::SignInError;
use crate::agent::{Reply, parameter};
use crate::temporary::Given;

/// It is never visited: the sign-in ends when the browser is sent there.
pub(super) const REDIRECT_URI: &str = "http://127.0.0.1/callback";
const MOST_STEPS: usize = 12;

#[derive(Default)]
pub(super) struct Browser {
    cookies: BTreeMap<String, String>,
    /// Whether the proxy showed a form before it sent the browser to Anteroom.
    pub was_asked: bool,
    /// The client as which the proxy came to Anteroom, and what the user had given it before.
    pub upstream: Option<(String, Given)>,
}

pub(super) fn dead_end(description: impl std::fmt::Display) -> Refusal {
    Reason::ProbeProxy.because(description)
}

impl Probe<'_> {
    /// Follows an authorization request to its code.
    pub(super) async fn browse(
        &self,
        browser: &mut Browser,
        mut url: Url,
        user: &User,
    ) -> Result<String, SignInError> {
        for _ in 0..MOST_STEPS {
            url = if url[..Position::AfterPath] == *REDIRECT_URI {
                return code_in(&url, browser).map_err(SignInError::Server);
            } else if self.is_anteroom(&url) {
                self.visit_anteroom(browser, &url, user).await?
            } else {
                self.visit_proxy(browser, &url).await.map_err(SignInError::Server)?
            };
        }
        Err(SignInError::Server(dead_end(format!(
            "The sign-in does not end within {MOST_STEPS} steps."
        ))))
    }

    async fn visit_anteroom(
        &self,
        browser: &mut Browser,
        url: &Url,
        user: &User,
    ) -> Result<Url, SignInError> {
        let (lab, policy) = (self.agent.lab, self.agent.lab.engine.policies.current());
        let path = policy.route_at(url.path()).unwrap_or(url.path());
        if path != paths::AUTHORIZE || browser.upstream.is_some() {
            let finding = dead_end(
                "The proxy sends the browser to Anteroom, but not once to its authorization endpoint.",
            );
            return Err(SignInError::Server(
                finding.sent(url.path()).expected(policy.endpoint(paths::AUTHORIZE)),
            ));
        }
        let client_id = parameter(url, "client_id").unwrap_or_default();
        let query = GrantQuery {
            client_id: Some(client_id.clone()),
            user: Some(user.id.clone()),
            limit: Some(500),
            ..GrantQuery::default()
        };
        browser.upstream = Some((client_id, Given::read(lab, query).await?));
        let mut request =
            self.agent.request(Method::GET, &policy.issuer.url(&url[Position::BeforePath..]));
        if parameter(url, "login_hint").is_none() {
            request = request.query(&[("login_hint", &user.id)]);
        }
        Ok(self.agent.consent(request, user).await?)
    }

    /// Where the proxy sends the browser next.
    async fn visit_proxy(&self, browser: &mut Browser, url: &Url) -> Result<Url, Refusal> {
        let mut reply = self.load(browser, url, None).await?;
        let mut url = url.clone();
        if reply.status.is_success()
            && let Some(form) = Form::approving(&reply.text)
        {
            url = url
                .join(&form.action)
                .map_err(|_| dead_end("The consent form's action is not a URL."))?;
            browser.was_asked |= browser.upstream.is_none();
            reply = self.load(browser, &url, Some(form)).await?;
        }
        let next = url.join(reply.header(LOCATION)).ok().filter(|_| reply.status.is_redirection());
        next.ok_or_else(|| {
            dead_end(format!(
                "The sign-in stops at {}, where the probe finds no redirect and no consent form.",
                url.path()
            ))
            .sent(reply.summary())
        })
    }

    async fn load(
        &self,
        browser: &mut Browser,
        url: &Url,
        form: Option<Form>,
    ) -> Result<Reply, Refusal> {
        if !is_same_server(url, &self.url) {
            let finding =
                dead_end("The sign-in leads to another server, which the probe does not visit.");
            return Err(finding.sent(&url[..Position::AfterPath]));
        }
        let request = |method| self.agent.request(method, url.as_str());
        let mut request = match form {
            Some(form) if form.is_posted => request(Method::POST)
                .header(ORIGIN, url.origin().ascii_serialization())
                .form(&form.fields),
            Some(form) => request(Method::GET).query(&form.fields),
            None => request(Method::GET),
        };
        if !browser.cookies.is_empty() {
            let cookies = browser.cookies.iter().map(|(name, value)| format!("{name}={value}"));
            request = request.header(COOKIE, text::join(cookies, "; "));
        }
        let reply = self.fetch(request).await?;
        let set = reply.headers.get_all(SET_COOKIE).iter().flat_map(|header| header.to_str());
        let pairs = set.filter_map(|cookie| cookie.split(';').next()?.split_once('='));
        browser.cookies.extend(pairs.map(|(name, value)| (name.into(), value.into())));
        Ok(reply)
    }
}

fn code_in(callback: &Url, browser: &Browser) -> Result<String, Refusal> {
    let Some(code) = parameter(callback, "code") else {
        let error = ["error", "error_description"]
            .map(|name| parameter(callback, name).unwrap_or_default());
        return Err(dead_end("The proxy ends the sign-in with an error.").sent(error.join(" ")));
    };
    if browser.upstream.is_none() {
        return Err(dead_end(
            "The server gives out a code without sending the user to this Anteroom.",
        ));
    }
    Ok(code)
}
