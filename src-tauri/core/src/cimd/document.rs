//! Judges a metadata document, reporting every problem that it has.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::Value;

use super::ClientIdUrl;
use crate::client::members::{MemberReader, needs_redirect, normalized};
use crate::client::{AuthMethod, Client, ClientKind, Metadata, scope_policy};
use crate::explain::{Checks, OAuthError, Reason, Refusal, Remedy, Step, parse};
use crate::policy::Policy;
use crate::settings::Setting;
use crate::text::json::{self, Object};

const METHOD: &str = "token_endpoint_auth_method";
const METHODS: &str = "token_endpoint_auth_methods_supported";

/// The client that the document at `id` describes.
pub fn judge(
    id: &ClientIdUrl,
    bytes: &[u8],
    policy: &Policy,
    checks: &mut Checks,
) -> Result<Client, Refusal> {
    judge_with(bytes, checks, |object, found| {
        read(Some(id.as_str()), id.host(), object, policy, found)
    })
}

/// The client that a document describes under the URL that it gives as its own `client_id`.
pub fn judge_unpublished(
    bytes: &[u8],
    policy: &Policy,
    checks: &mut Checks,
) -> Result<Client, Refusal> {
    judge_with(bytes, checks, |object, found| {
        let raw = object.get("client_id").and_then(Value::as_str).filter(|raw| !raw.is_empty());
        let id = raw.and_then(|raw| {
            let id = raw.parse::<ClientIdUrl>();
            let id = id.and_then(|id| id.admit(policy, false, found).map(|()| id));
            found.collect(id.map_err(|refusal| refusal.at("$.client_id")))
        });
        read(raw, id.as_ref().map_or("the host", ClientIdUrl::host), object, policy, found)
    })
}

/// Every fault in a document is reported as `invalid_client` (CIMD §6.1).
fn judge_with(
    bytes: &[u8],
    checks: &mut Checks,
    read: impl FnOnce(&Object, &mut Checks) -> Client,
) -> Result<Client, Refusal> {
    let mut found = Checks::default();
    let object = parse::object(bytes, &mut found);
    let client = found.collect(object).map(|object| read(&object, &mut found));
    let found = found.with_error(OAuthError::InvalidClient);
    let outcome = found.outcome();
    checks.append(found);
    outcome?;
    client.ok_or_else(|| Reason::JsonMalformed.because("The document is not a JSON object."))
}

fn read(
    id: Option<&str>,
    host: &str,
    object: &Object,
    policy: &Policy,
    checks: &mut Checks,
) -> Client {
    let object = &normalized(object, checks);
    let mut members = MemberReader { object, checks };
    check_client_id(id, &mut members);
    check_no_secret(object, "$", members.checks);
    if let Some(statement) = members.get("software_statement").and_then(Value::as_str) {
        check_software_statement(statement, members.checks);
    }
    let offered = auth_methods(&mut members, policy);
    let is_public = offered.contains(&AuthMethod::None);
    let must_sign = offered.contains(&AuthMethod::PrivateKeyJwt)
        && (!is_public || policy.settings.cimd_allow_confidential);
    let (jwks, jwks_uri) = members.keys(must_sign);
    let has_keys = jwks.is_some() || jwks_uri.is_some();
    if offered.len() > 1 && !has_keys && !must_sign {
        members.ignore(METHODS, "private_key_jwt is offered without keys, and cannot be used.");
    }

    let method = if is_public { AuthMethod::None } else { AuthMethod::PrivateKeyJwt };
    let (grant_types, response_types) = members.grants();
    let mut metadata = Metadata {
        redirect_uris: members.redirect_uris(needs_redirect(&grant_types)),
        grant_types,
        response_types,
        software_statement: members.statement(),
        token_endpoint_auth_method: method,
        token_endpoint_auth_methods_supported: (offered.len() > 1).then_some(offered),
        scope: members.scope(),
        jwks,
        jwks_uri,
        ..members.optional_members()
    };
    if metadata.client_name.is_none() {
        let warning = format!("The document has no client_name, so {host} stands in.");
        checks.warn(Reason::MetadataNoName.because(warning).at("$.client_name"));
        metadata.client_name = Some(host.into());
    }

    let client = Client::new(id.unwrap_or_default().into(), ClientKind::Cimd, metadata);
    checks.pass("scope", format!("May be granted: {}", scope_policy::allowed(&client, policy)));
    client
}

fn check_client_id(id: Option<&str>, members: &mut MemberReader) {
    let refusal = match members.get("client_id") {
        Some(value) if id.is_some_and(|id| value == id) => {
            return members.checks.pass("metadata", "client_id equals the URL");
        }
        Some(value) => {
            let named = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            let description = format!("The document's client_id is {named}, which is not its URL.");
            Reason::MetadataIdMismatch.because(description).sent(named)
        }
        None => Reason::MetadataIdMismatch.because("The document has no client_id."),
    };
    let expected = id.unwrap_or("the document's own https URL");
    members.checks.fail(refusal.expected(expected).at("$.client_id"));
}

/// The bans on secrets reach inside a software statement, whoever signed it (CIMD §4.1).
fn check_software_statement(statement: &str, checks: &mut Checks) {
    let decode = |payload| json::read(BASE64_URL_SAFE_NO_PAD.decode(payload).ok()?).ok();
    let Some(claims) = statement.split('.').nth(1).and_then(decode) else { return };
    check_no_secret(&claims, "$.software_statement", checks);
    let mut found = Checks::default();
    MemberReader { object: &claims, checks: &mut found }.keys(false);
    checks.collect(found.outcome().map_err(|refusal| refusal.at("$.software_statement")));
}

fn check_no_secret(object: &Object, root: &str, checks: &mut Checks) {
    let mut scratch = Checks::default();
    let mut members = MemberReader { object, checks: &mut scratch };
    for name in ["client_secret", "client_secret_expires_at"] {
        if members.get(name).is_some() {
            let refusal = Reason::MetadataSecret.because(format!("The document has a {name}."));
            checks.fail(refusal.at(format!("{root}.{name}")));
        }
    }
    let single = members.string(METHOD).map(|word| (METHOD.to_owned(), word));
    let listed = members.strings(METHODS).unwrap_or_default();
    let listed = listed.into_iter().map(|(index, word)| (format!("{METHODS}[{index}]"), word));
    for (path, word) in single.into_iter().chain(listed) {
        if word.starts_with("client_secret") {
            let description = format!("The document names {word}, a method with a shared secret.");
            let refusal = Reason::MetadataSecret.because(description).at(format!("{root}.{path}"));
            checks.fail(refusal.sent(word).expected("none or private_key_jwt"));
        }
    }
}

/// The methods that both sides support. A document that names no method uses `none` (CIMD §5).
fn auth_methods(members: &mut MemberReader, policy: &Policy) -> Vec<AuthMethod> {
    let single = members.string(METHOD);
    let listed = members.strings(METHODS).filter(|listed| !listed.is_empty());
    let (path, words): (_, Vec<_>) = match listed {
        Some(listed) => (METHODS, listed.into_iter().map(|(_, word)| word).collect()),
        None => (METHOD, vec![single.unwrap_or("none")]),
    };
    let offered = [AuthMethod::None, AuthMethod::PrivateKeyJwt];
    let offered: Vec<_> = offered.into_iter().filter(|m| words.contains(&m.as_str())).collect();
    let sent = words.join(", ");
    let refuse = |path, why: &str| Reason::MetadataAuthMethod.because(why).at(format!("$.{path}"));

    if let Some(single) = single.filter(|single| !words.contains(single)) {
        let description = format!("{METHOD} is {single}, which {METHODS} does not list.");
        let refusal = refuse(METHOD, &description).sent(single).expected(format!("one of: {sent}"));
        members.checks.fail(refusal.fix("Make the two members agree."));
    }
    match offered.as_slice() {
        // `check_no_secret` has refused this already.
        [] if words.iter().any(|word| word.starts_with("client_secret")) => {}
        [] => {
            let description = format!("The document offers only {sent}, which is not supported.");
            members.checks.fail(refuse(path, &description).sent(&sent).expected("none"));
        }
        [AuthMethod::PrivateKeyJwt] if !policy.settings.cimd_allow_confidential => {
            let step = Step::enable(Setting::CimdAllowConfidential);
            let remedy = Remedy::new("Allow confidential CIMD clients", step);
            let description = "The document offers private_key_jwt but not none, and OAUTH_CIMD_ALLOW_CONFIDENTIAL is off.";
            let refusal = refuse(path, description).sent(&sent).expected("none");
            members.checks.fail(refusal.remedy(remedy.unless_locked(&policy.settings)));
        }
        _ => members.checks.pass("authentication", format!("Offers {sent}")),
    }
    offered
}
