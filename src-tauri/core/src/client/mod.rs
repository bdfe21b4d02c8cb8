//! The one `Client` type, and the rules for its metadata, redirect URIs and scopes.

pub mod dcr;
pub(crate) mod members;
pub(crate) mod redirect;
pub(crate) mod scope_policy;
pub(crate) mod scope_remedy;
pub mod statement;
pub mod user_defined;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::explain::{Checks, Reason, Refusal, Remedy, Step};
use crate::settings::Settings;
use crate::text;
pub use crate::values::GrantType;
use crate::values::{OFFLINE_ACCESS, Scopes};

crate::words! { ClientKind { UserDefined = "user-defined", Dcr = "dcr", Cimd = "cimd", } }
crate::words! { ClientStatus { Active = "active", Pending = "pending", Disabled = "disabled", } }

crate::words! {
    #[derive(Default)]
    AuthMethod {
        #[default]
        None = "none",
        ClientSecretBasic = "client_secret_basic",
        ClientSecretPost = "client_secret_post",
        PrivateKeyJwt = "private_key_jwt",
    }
}

impl AuthMethod {
    pub fn uses_secret(self) -> bool {
        matches!(self, Self::ClientSecretBasic | Self::ClientSecretPost)
    }
}

/// The members of RFC 7591 §2 and its extensions that the server honours. Unset ones are left out of JSON, because
/// clients' schemas reject `null` and `""`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(default)]
#[ts(optional_fields)]
pub struct Metadata {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub client_name: Option<String>,
    pub redirect_uris: Vec<String>,
    pub grant_types: Vec<GrantType>,
    pub response_types: Vec<String>,
    pub token_endpoint_auth_method: AuthMethod,
    /// Only a CIMD document can offer more than one method.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token_endpoint_auth_methods_supported: Option<Vec<AuthMethod>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<Scopes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jwks: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jwks_uri: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub application_type: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub client_uri: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub logo_uri: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tos_uri: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub policy_uri: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contacts: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub software_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub software_version: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub software_statement: Option<String>,
    /// The trusted issuer whose software statement names this client. The server sets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verified_publisher: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub post_logout_redirect_uris: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dpop_bound_access_tokens: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub require_pushed_authorization_requests: Option<bool>,
    /// The MCP server that a user-defined client is. It exchanges only tokens that are for that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
}

impl Metadata {
    /// A key that is equal for any two lists that allow the same redirects.
    pub fn redirects_key(&self) -> String {
        let mut keys: Vec<_> = self.redirect_uris.iter().map(|uri| redirect::key(uri)).collect();
        keys.sort();
        keys.dedup();
        keys.join(" ")
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Client {
    #[serde(rename = "client_id")]
    pub id: String,
    pub kind: ClientKind,
    pub status: ClientStatus,
    /// A CIMD client whose document the operator supplied, in place of the one at its URL.
    pub local: bool,
    #[serde(flatten)]
    pub metadata: Metadata,
}

impl Client {
    pub fn new(id: String, kind: ClientKind, metadata: Metadata) -> Self {
        Self { id, kind, status: ClientStatus::Active, local: false, metadata }
    }

    pub fn name(&self) -> &str {
        self.metadata.client_name.as_deref().unwrap_or(&self.id)
    }

    pub fn has_grant(&self, grant: GrantType) -> bool {
        self.metadata.grant_types.contains(&grant)
    }

    /// Whether the client lists its scopes and `scope` is not among them.
    pub(crate) fn omits_scope(&self, scope: &str) -> bool {
        self.metadata.scope.as_ref().is_some_and(|listed| !listed.has(scope))
    }

    pub fn takes_assertions(&self) -> bool {
        let offered = self.metadata.token_endpoint_auth_methods_supported.as_deref();
        self.metadata.token_endpoint_auth_method == AuthMethod::PrivateKeyJwt
            || offered.unwrap_or_default().contains(&AuthMethod::PrivateKeyJwt)
    }

    /// The weakest authentication method that is accepted from this client.
    pub fn required_method(&self, settings: &Settings) -> AuthMethod {
        match self.kind {
            ClientKind::Cimd if settings.cimd_allow_confidential && self.takes_assertions() => {
                AuthMethod::PrivateKeyJwt
            }
            _ => self.metadata.token_endpoint_auth_method,
        }
    }

    pub fn may_introspect_any_token(&self) -> bool {
        self.kind == ClientKind::UserDefined
            && self.metadata.token_endpoint_auth_method != AuthMethod::None
    }

    pub fn check_status(&self) -> Result<(), Refusal> {
        let client_id = self.id.clone();
        let (reason, state, remedy) = match self.status {
            ClientStatus::Active => return Ok(()),
            ClientStatus::Pending => (
                Reason::ClientPending,
                "awaits an operator's approval",
                Remedy::new("Approve this client", Step::ApproveClient { client_id }),
            ),
            ClientStatus::Disabled => (
                Reason::ClientDisabled,
                if self.kind == ClientKind::Cimd { "is blocked" } else { "is disabled" },
                Remedy::new("Enable this client", Step::EnableClient { client_id }),
            ),
        };
        Err(reason
            .because(format!("The client {} {state}.", self.id))
            .sent(&self.id)
            .expected("an active client")
            .remedy(remedy))
    }

    pub fn check_grant(&self, grant: GrantType, checks: &mut Checks) -> Result<(), Refusal> {
        if self.has_grant(grant) {
            checks.pass("grant_type", format!("The client may use {grant}"));
            return Ok(());
        }
        let refusal = Reason::GrantTypeNotAllowed
            .because(format!("The client does not have the {grant} grant."))
            .sent(grant)
            .expected(text::join(&self.metadata.grant_types, " or "));
        Err(match grant {
            _ if grant.is_restricted() && !self.may_introspect_any_token() => refusal.fix(format!(
                "Register a confidential client: anteroom client add --name NAME --grant {}",
                grant.short_name()
            )),
            _ => refusal.remedy(self.grant_remedy(grant)),
        })
    }

    /// Whether the client gets refresh tokens; the refusal says why not.
    pub fn check_refreshable(&self) -> Result<(), Refusal> {
        let refuse =
            |why| Reason::RefreshNotIssued.because(format!("No refresh token is issued: {why}."));
        if !self.has_grant(GrantType::RefreshToken) {
            return Err(refuse("the client's grant_types does not list refresh_token")
                .sent(text::join(&self.metadata.grant_types, ", "))
                .expected("authorization_code, refresh_token")
                .remedy(self.grant_remedy(GrantType::RefreshToken)));
        }
        if self.kind == ClientKind::Cimd && self.omits_scope(OFFLINE_ACCESS) {
            return Err(refuse("the document's scope does not list offline_access")
                .sent(self.metadata.scope.clone().unwrap_or_default())
                .expected("a scope with offline_access, or none at all")
                .fix("Add offline_access to the document's scope."));
        }
        Ok(())
    }

    fn grant_remedy(&self, grant_type: GrantType) -> Option<Remedy> {
        let step = Step::AddGrantType { client_id: self.id.clone(), grant_type };
        (self.kind != ClientKind::Cimd)
            .then(|| Remedy::new(format!("Allow {}", grant_type.short_name()), step))
    }
}
