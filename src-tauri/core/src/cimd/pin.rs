//! A pinned document. Until an operator approves its new version, the client may do only what both
//! that version and the approved one allow.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::client::{AuthMethod, Client, Metadata, redirect};
use crate::explain::{Checks, Explanation, Reason, Refusal, Remedy, Step, Verdict};
use crate::settings::Settings;
use crate::text;
use crate::values::{GrantType, OFFLINE_ACCESS};

const METHOD: &str = "token_endpoint_auth_method";
const ANY_SCOPE: &str = "any scope";

/// Something that the new version allows and the approved one does not.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Widening {
    pub member: String,
    pub value: String,
}

impl fmt::Display for Widening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {}", self.value, self.member)
    }
}

#[derive(Default)]
struct Held(Vec<Widening>);

impl Held {
    fn add(&mut self, member: &str, value: impl ToString) {
        self.0.push(Widening { member: member.into(), value: value.to_string() });
    }

    /// Takes out of `entries` those that were not approved.
    fn sift<T: ToString>(
        &mut self,
        member: &str,
        entries: &mut Vec<T>,
        is_approved: impl Fn(&T) -> bool,
    ) {
        for entry in entries.extract_if(.., |entry| !is_approved(entry)) {
            self.add(member, entry);
        }
    }
}

/// Narrows `client` to what `approved` allows too, and returns what that took away.
pub fn hold(client: &mut Client, approved: &Metadata, settings: &Settings) -> Vec<Widening> {
    let mut held = Held::default();
    let approved_client = Client { metadata: approved.clone(), ..client.clone() };
    let [had_to_sign, has_to_sign] = [&approved_client, &*client]
        .map(|client| client.required_method(settings) == AuthMethod::PrivateKeyJwt);
    let begins_to_sign = client.takes_assertions() && !approved_client.takes_assertions();
    let new = &mut client.metadata;

    let covers = |uris: &[String], uri: &str| uris.iter().any(|it| redirect::matches(it, uri));
    held.sift("redirect_uris", &mut new.redirect_uris, |uri| covers(&approved.redirect_uris, uri));
    if let Some(uris) = &mut new.post_logout_redirect_uris {
        let approved = approved.post_logout_redirect_uris.as_deref().unwrap_or_default();
        held.sift("post_logout_redirect_uris", uris, |uri| covers(approved, uri));
    }
    held.sift("grant_types", &mut new.grant_types, |grant| approved.grant_types.contains(grant));

    // A document with no scope may have any that the server allows.
    if let Some(approved) = &approved.scope {
        let mut scopes = new.scope.as_ref().unwrap_or(approved).to_vec();
        held.sift("scope", &mut scopes, |scope| approved.has(scope));
        if new.scope.replace(scopes.iter().collect()).is_none() {
            held.add("scope", ANY_SCOPE);
        }
    }

    hold_keys(new, approved, &mut held);
    // Keys that were approved while nothing used them do not come into use unseen.
    if begins_to_sign {
        held.add(METHOD, AuthMethod::PrivateKeyJwt);
        (new.jwks, new.jwks_uri) = (Some(json!({ "keys": [] })), None);
    }
    if had_to_sign && !has_to_sign {
        held.add(METHOD, AuthMethod::None);
        new.token_endpoint_auth_method = AuthMethod::PrivateKeyJwt;
        new.token_endpoint_auth_methods_supported = None;
    }
    for (member, was, is) in [
        (
            "dpop_bound_access_tokens",
            approved.dpop_bound_access_tokens,
            &mut new.dpop_bound_access_tokens,
        ),
        (
            "require_pushed_authorization_requests",
            approved.require_pushed_authorization_requests,
            &mut new.require_pushed_authorization_requests,
        ),
    ] {
        if was == Some(true) && is.replace(true) != Some(true) {
            held.add(member, false);
        }
    }
    held.0
}

fn hold_keys(new: &mut Metadata, approved: &Metadata, held: &mut Held) {
    if let Some(uri) = new.jwks_uri.take_if(|uri| approved.jwks_uri.as_ref() != Some(uri)) {
        held.add("jwks_uri", uri);
    }
    let keys = |jwks: Option<&Value>| jwks.and_then(|it| it["keys"].as_array().cloned());
    let Some(listed) = keys(new.jwks.as_ref()) else { return };
    let known = keys(approved.jwks.as_ref()).unwrap_or_default();
    let (kept, added): (Vec<_>, Vec<_>) = listed.into_iter().partition(|key| known.contains(key));
    for key in &added {
        held.add("jwks", format!("the key {}", key["kid"].as_str().unwrap_or("without a kid")));
    }
    if !added.is_empty() {
        new.jwks = Some(json!({ "keys": kept }));
    }
}

/// Says of each widening that it waits. `version` is the SHA-256 of the new version.
pub fn warn(held: &[Widening], url: &str, version: &str, checks: &mut Checks) {
    for widening in held {
        let step = Step::ApproveDocument { url: url.into(), version: version.into() };
        let why = format!("The document is pinned, and {widening} awaits approval.");
        let warning = Reason::MetadataHeld.because(why).at(format!("$.{}", widening.member));
        checks
            .warn(warning.sent(&widening.value).remedy(Remedy::new("Approve this version", step)));
    }
}

/// If the request was refused for want of something that waits for approval, says so in place of
/// the usual advice.
pub fn blame(refusal: Refusal, checks: &Checks) -> Refusal {
    let mut held = checks.with(Verdict::Warned).filter(|it| it.reason == Reason::MetadataHeld);
    match held.find(|held| causes(held, &refusal)) {
        Some(held) if refusal.remedy != held.remedy => refusal
            .caused_by(&held.description, Reason::MetadataHeld.fix())
            .remedy(held.remedy.clone()),
        _ => refusal,
    }
}

fn causes(held: &Explanation, refusal: &Refusal) -> bool {
    use Reason::*;
    let member = held.path.as_deref().unwrap_or_default().trim_start_matches("$.");
    let [value, sent] = [&held.sent, &refusal.sent].map(|it| it.as_deref().unwrap_or_default());
    match (member, refusal.reason) {
        ("redirect_uris", RedirectUriNotRegistered)
        | ("post_logout_redirect_uris", LogoutRedirectUri) => redirect::matches(value, sent),
        // A list of one needs no redirect_uri, and this one was held.
        ("redirect_uris", RedirectUriMissing) => refusal.expected.as_deref() == Some(""),
        ("grant_types", GrantTypeNotAllowed) => value == sent,
        ("grant_types", RefreshNotIssued) => value == GrantType::RefreshToken.as_str(),
        ("scope", RefreshNotIssued) => [OFFLINE_ACCESS, ANY_SCOPE].contains(&value),
        ("scope", ScopeNotAllowed | ScopeWithdrawn) => {
            value == ANY_SCOPE || text::items(sent).any(|scope| scope == value)
        }
        ("jwks" | "jwks_uri" | METHOD, AssertionSignature | MetadataKeys)
        | (METHOD, AuthMissing | AuthWrongMethod | AssertionRequired)
        | ("dpop_bound_access_tokens", DpopMissing)
        | ("require_pushed_authorization_requests", ParRequired) => true,
        _ => false,
    }
}
