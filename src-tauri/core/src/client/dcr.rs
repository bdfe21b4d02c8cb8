//! Dynamic Client Registration (RFC 7591, RFC 7592). Values that cannot be honoured are dropped.

use super::members::{MemberReader, needs_redirect, normalized};
use super::{AuthMethod, ClientKind, Metadata, redirect, scope_policy};
use crate::explain::OAuthError::{InvalidClientMetadata, InvalidRedirectUri};
use crate::explain::{Checks, Reason, Refusal};
use crate::policy::Policy;
use crate::text::{self, json, json::Object};
use crate::values::{Scopes, limits};

/// The members that an update must not set (RFC 7592 §2.2).
const ASSIGNED_BY_SERVER: [&str; 4] = [
    "registration_access_token",
    "registration_client_uri",
    "client_id_issued_at",
    "client_secret_expires_at",
];

pub fn registration(
    body: &Object,
    policy: &Policy,
    checks: &mut Checks,
) -> Result<Metadata, Refusal> {
    // Some serialisers write an unset list as an empty one.
    let mut object = normalized(body, checks);
    object.retain(|_, value| !value.as_array().is_some_and(Vec::is_empty));
    let mut members = MemberReader { object: &object, checks };

    let (grant_types, response_types) = members.grants();
    let redirect_uris = members.redirect_uris(needs_redirect(&grant_types));
    let method = auth_method(&mut members);
    let (jwks, jwks_uri) = members.keys(method == AuthMethod::PrivateKeyJwt);
    let metadata = Metadata {
        grant_types,
        response_types,
        redirect_uris,
        token_endpoint_auth_method: method,
        jwks,
        jwks_uri,
        scope: allowed_part_of_scope(&mut members, policy),
        ..members.optional_members()
    };
    // A caller that can verify a statement takes it out first.
    if members.statement().is_some() {
        members.ignore("software_statement", "The software statement has not been verified.");
    }
    let mut redirects = metadata.redirect_uris.iter().flat_map(|uri| redirect::usable(uri));
    if metadata.application_type.is_none() && redirects.any(|url| redirect::is_claimable(&url)) {
        let warning = "The client redirects to the user's machine and names no application_type.";
        checks.warn(Reason::MetadataNoApplicationType.because(warning).at("$.application_type"));
    }

    let bytes = json::size(&metadata);
    if bytes > limits::METADATA_BYTES {
        let refusal =
            Reason::MetadataTooLarge.because(format!("The metadata takes {bytes} bytes."));
        checks.fail(refusal.expected(format!("{} bytes at most", limits::METADATA_BYTES)).at("$"));
    }

    checks.outcome().map(|()| metadata).map_err(|refusal| {
        let in_redirects =
            refusal.path.as_ref().is_some_and(|path| path.starts_with("$.redirect_uris"));
        refusal.error(if in_redirects { InvalidRedirectUri } else { InvalidClientMetadata })
    })
}

/// Checks what RFC 7592 §2.2 demands of an update, beyond being a valid registration.
pub fn check_update(body: &Object, client_id: &str) -> Result<(), Refusal> {
    let sent = body.get("client_id").and_then(|id| id.as_str());
    if sent != Some(client_id) {
        return Err(Reason::MetadataIdMismatch
            .because("The body's client_id is not that of the registration being updated.")
            .sent(sent.unwrap_or("none"))
            .expected(client_id)
            .at("$.client_id"));
    }
    match ASSIGNED_BY_SERVER.iter().find(|&&name| body.get(name).is_some_and(|v| !v.is_null())) {
        Some(name) => Err(Reason::RegistrationReadOnly
            .because(format!("The body sets {name}, which the server assigns."))
            .at(format!("$.{name}"))),
        None => Ok(()),
    }
}

fn auth_method(members: &mut MemberReader) -> AuthMethod {
    let name = "token_endpoint_auth_method";
    let fallback = AuthMethod::ClientSecretBasic;
    let word = members.string(name).unwrap_or(fallback.as_str());
    let method = AuthMethod::from_word(word).unwrap_or(fallback);
    if method.as_str() != word {
        let known = text::join(AuthMethod::ALL, ", ");
        members.ignore(name, format!("{word} is replaced by {fallback}: the methods are {known}."));
    }
    members.checks.pass("authentication", format!("The client will use {method}"));
    method
}

fn allowed_part_of_scope(members: &mut MemberReader, policy: &Policy) -> Option<Scopes> {
    let listed = members.scope()?;
    let open = scope_policy::open_to(ClientKind::Dcr, policy);
    let others = listed.filter(|scope| !open.has(scope));
    if !others.is_empty() {
        let why = format!("scope leaves out what DCR clients cannot have: {others}.");
        members.ignore("scope", why);
    }
    Some(listed.filter(|scope| open.has(scope))).filter(|kept| !kept.is_empty())
}
