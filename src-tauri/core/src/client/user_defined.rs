//! Clients as an operator enters them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use super::members::MemberReader;
use super::{AuthMethod, ClientKind, Metadata, scope_policy};
use crate::explain::{Checks, Reason, Refusal};
use crate::policy::Policy;
use crate::text::{self, json::Object};
use crate::values::{GrantType, Resource, Scopes, Tier};

/// A new client, or a change to one. Whatever is left out keeps its default or its present value.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(optional_fields)]
pub struct Draft {
    pub client_name: Option<String>,
    pub redirect_uris: Option<Vec<String>>,
    pub grant_types: Option<Vec<GrantType>>,
    pub token_endpoint_auth_method: Option<AuthMethod>,
    /// Permission scopes, with spaces between them.
    pub scope: Option<String>,
    pub jwks: Option<Value>,
    /// For this and the links below, `""` removes the value.
    pub jwks_uri: Option<String>,
    pub client_uri: Option<String>,
    pub logo_uri: Option<String>,
    /// The MCP server that the client is, whose tokens alone it may exchange.
    pub resource: Option<String>,
    pub post_logout_redirect_uris: Option<Vec<String>>,
    pub dpop_bound_access_tokens: Option<bool>,
    pub require_pushed_authorization_requests: Option<bool>,
}

/// A new client is confidential, with the code and refresh grants and the read scopes.
pub fn defaults(policy: &Policy) -> Metadata {
    Metadata {
        grant_types: vec![GrantType::AuthorizationCode, GrantType::RefreshToken],
        token_endpoint_auth_method: AuthMethod::ClientSecretBasic,
        scope: Some(scope_policy::open_to(ClientKind::UserDefined, policy).permissions()),
        ..Metadata::default()
    }
}

impl Draft {
    /// `base` with this draft laid over it, as a JSON object of client metadata.
    pub fn over(&self, base: &Metadata) -> Object {
        let members = |value: Value| value.as_object().cloned().unwrap_or_default();
        let mut object = members(json!(base));
        if self.jwks.is_some() || self.jwks_uri.as_ref().is_some_and(|uri| !uri.is_empty()) {
            object.retain(|name, _| name != "jwks" && name != "jwks_uri");
        }
        object.extend(members(json!(self)).into_iter().filter(|(_, value)| !value.is_null()));
        object
    }

    pub fn apply(
        &self,
        base: &Metadata,
        policy: &Policy,
        checks: &mut Checks,
    ) -> Result<Metadata, Refusal> {
        let mut members = MemberReader { object: &self.over(base), checks };
        let method = self.token_endpoint_auth_method.unwrap_or(base.token_endpoint_auth_method);
        let listed = self.grant_types.as_ref().unwrap_or(&base.grant_types);
        let grant_types: Vec<_> =
            GrantType::ALL.iter().copied().filter(|g| listed.contains(g)).collect();
        let uses_code = grant_types.contains(&GrantType::AuthorizationCode);

        let (jwks, jwks_uri) = members.keys(method == AuthMethod::PrivateKeyJwt);
        let mut metadata = Metadata {
            redirect_uris: members.redirect_uris(false),
            response_types: if uses_code { vec!["code".into()] } else { vec![] },
            grant_types,
            token_endpoint_auth_method: method,
            scope: members.scope(),
            jwks,
            jwks_uri,
            resource: resource(&mut members),
            ..members.optional_members()
        };

        // A publisher's word covers an edit that leads tokens nowhere new.
        if metadata.redirect_uris.iter().all(|uri| base.redirect_uris.contains(uri))
            && metadata.grant_types.iter().all(|grant| base.grant_types.contains(grant))
            && (method, &metadata.jwks, &metadata.jwks_uri)
                == (base.token_endpoint_auth_method, &base.jwks, &base.jwks_uri)
        {
            metadata.software_statement.clone_from(&base.software_statement);
            metadata.verified_publisher.clone_from(&base.verified_publisher);
        }
        if metadata.client_name.is_none() {
            let refusal = Reason::MetadataNoName.because("The client has no name.");
            checks.fail(refusal.at("$.client_name"));
        }
        if uses_code && metadata.redirect_uris.is_empty() && checks.outcome().is_ok() {
            let warning = "The client has no redirect URI, so it cannot sign users in yet.";
            checks.warn(Reason::RedirectUriNone.because(warning).at("$.redirect_uris"));
        }
        check_grants(&metadata, checks);
        note_tiers(metadata.scope.as_ref().unwrap_or(&Scopes::default()), policy, checks);
        checks.outcome().map(|()| metadata)
    }
}

fn resource(members: &mut MemberReader) -> Option<String> {
    let parsed = members.string("resource")?.trim().parse::<Resource>();
    let parsed = parsed.map_err(|refusal| refusal.at("$.resource"));
    members.checks.collect(parsed).map(|resource| resource.to_string())
}

fn check_grants(metadata: &Metadata, checks: &mut Checks) {
    let has = |grant| metadata.grant_types.contains(&grant);
    let is_public = metadata.token_endpoint_auth_method == AuthMethod::None;
    let refuse = |why: &str| Reason::GrantTypeNotAllowed.because(why).at("$.grant_types");
    if metadata.grant_types.is_empty() {
        checks.fail(refuse("The client has no grant.").fix("Give it at least one."));
    } else if has(GrantType::RefreshToken)
        && !has(GrantType::AuthorizationCode)
        && !has(GrantType::DeviceCode)
    {
        let refusal =
            refuse("refresh_token is of no use without authorization_code or device_code.");
        checks.fail(refusal.fix("Add one of them, or drop refresh_token."));
    } else if let Some(grant) =
        metadata.grant_types.iter().find(|it| is_public && it.is_restricted())
    {
        let refusal = refuse(&format!("A public client cannot use {}.", grant.short_name()));
        checks.fail(refusal.fix("Make it confidential, or drop the grant."));
    } else {
        checks.pass("grant_type", text::join(&metadata.grant_types, ", "));
    }
}

fn note_tiers(scopes: &Scopes, policy: &Policy, checks: &mut Checks) {
    let tiers = scopes.iter().map(|scope| {
        match (policy.catalogue.get(scope), policy.catalogue.tier(scope)) {
            (None, tier) => format!("{scope} (not catalogued, counts as {tier})"),
            (Some(_), Tier::Identity) => scope.to_owned(),
            (Some(_), tier) => format!("{scope} ({tier})"),
        }
    });
    if !scopes.is_empty() {
        checks.pass("scope", text::join(tiers, ", "));
    }
}
