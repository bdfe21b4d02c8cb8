//! The sign-in page, the consent page, and the page that ends a visit.

use std::time::Duration;

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::authorization::Authorization;
use anteroom_core::resource::Resource;
use anteroom_core::scope::ScopeEntry;
use anteroom_core::{paths, redirect, text};
use anteroom_engine::activity::Trace;
use anteroom_store::tables::User;
use askama::Template;
use axum::http::StatusCode;

use super::pending::{Destination, Pending};
use super::sign_ins::SignIns;
use crate::http::{Answer, Call, page, reply};

const LOGO_TIMEOUT: Duration = Duration::from_secs(2);

/// Who is asking, and how far that can be believed.
struct ClientView<'a> {
    name: &'a str,
    id: &'a str,
    kind: ClientKind,
    local: bool,
    /// The host of a CIMD client's id, in punycode.
    host: Option<String>,
    publisher: Option<&'a str>,
}

impl<'a> ClientView<'a> {
    fn of(client: &'a Client) -> Self {
        let host = client.id.parse::<ClientIdUrl>().ok().map(|id| id.host().to_owned());
        let publisher = client.metadata.verified_publisher.as_deref();
        Self {
            name: client.name(),
            id: &client.id,
            kind: client.kind,
            local: client.local,
            host,
            publisher,
        }
    }

    fn initial(&self) -> String {
        self.name.chars().take(1).flat_map(char::to_uppercase).collect()
    }
}

#[derive(Template)]
#[template(path = "sign_in.html")]
struct SignIn<'a> {
    request: &'a str,
    client: ClientView<'a>,
    /// `None` where a password is needed, since strangers are not told who the users are.
    users: Option<Vec<User>>,
    hint: String,
    failed: Option<&'a Refusal>,
    /// Why the request will be refused once the user has signed in.
    refused: Option<&'a Refusal>,
}

/// `failed` is why the last attempt did not sign anyone in.
pub(super) async fn sign_in(
    sign_ins: &SignIns,
    call: &Call,
    pending: &Pending,
    failed: Option<&Refusal>,
) -> Answer {
    let users = if call.needs_password() {
        None
    } else {
        Some(sign_ins.store.read().await?.users().await?)
    };
    let template = SignIn {
        request: pending.id.expose(),
        client: ClientView::of(&pending.asked.client),
        users,
        hint: text::label(pending.asked.prompt.login_hint.as_deref().unwrap_or_default()),
        failed,
        refused: pending.asked.request.as_ref().err(),
    };
    let status = match failed.map(|refusal| refusal.reason) {
        None => StatusCode::OK,
        Some(Reason::SignInThrottled) => StatusCode::TOO_MANY_REQUESTS,
        Some(_) => StatusCode::FORBIDDEN,
    };
    let mut response = page(status, &template)?;
    if let Some(refusal) = failed {
        reply::set_retry_after(&mut response, refusal);
    }
    Ok(response)
}

#[derive(Template)]
#[template(path = "consent.html")]
struct Consent<'a> {
    request: &'a str,
    client: ClientView<'a>,
    logo: Option<String>,
    user: &'a User,
    authorization: &'a Authorization,
    audiences: &'a [Resource],
    scopes: Vec<ScopeEntry>,
    destination: &'a Destination,
    claimable: bool,
}

pub(super) async fn consent(
    sign_ins: &SignIns,
    call: &Call,
    pending: &Pending,
    authorization: &Authorization,
    user: &User,
    trace: &mut Trace,
) -> Answer {
    let logo =
        tokio::time::timeout(LOGO_TIMEOUT, sign_ins.resolver.logo(call, &pending.asked.client))
            .await;
    let logo = logo.unwrap_or_else(|_| {
        Err(Reason::LogoOmitted.because("The logo is not shown, because its host is slow."))
    });
    let catalogue = &call.policy.catalogue;
    let describe = |name: &str| {
        let uncatalogued = || ScopeEntry {
            name: name.into(),
            tier: catalogue.tier(name),
            description: String::new(),
        };
        catalogue.get(name).cloned().unwrap_or_else(uncatalogued)
    };
    let template = Consent {
        request: pending.id.expose(),
        client: ClientView::of(&pending.asked.client),
        logo: logo.map_err(|why| trace.checks.warn(why)).ok().flatten().map(|logo| logo.sha256),
        user,
        authorization,
        audiences: &pending.asked.audiences,
        scopes: authorization.scopes.granted.iter().map(describe).collect(),
        destination: &pending.destination,
        claimable: pending.destination.always_needs_consent(&pending.asked.client),
    };
    page(StatusCode::OK, &template)
}

#[derive(Template)]
#[template(path = "done.html")]
struct Done<'a> {
    title: &'a str,
    text: &'a str,
}

pub(super) fn done(title: &str, text: &str) -> Answer {
    page(StatusCode::OK, &Done { title, text })
}
