//! Server metadata (RFC 8414, OpenID Connect Discovery). It lists only what works right now.

use anteroom_core::client::{AuthMethod, GrantType};
use anteroom_core::request::assertion;
use anteroom_core::request::authorization::ResponseMode;
use anteroom_core::request::exchange::TokenType;
use anteroom_core::request::grant_assertion::ID_JAG_PROFILE;
use anteroom_core::settings::{DcrMode, DpopMode, SigningAlg};
use anteroom_core::trust::Purpose;
use anteroom_core::{paths, scope};
use anteroom_engine::activity::Trace;
use anteroom_engine::keys::Keyring;
use anteroom_engine::tokens::identity;
use anteroom_store::Store;
use anteroom_store::tables::Endpoint;
use axum::http::StatusCode;
use serde::Serialize;
use serde_json::Value;

use crate::http::{Answer, Call, reply};

#[derive(Serialize)]
struct ServerMetadata {
    issuer: String,
    authorization_endpoint: String,
    token_endpoint: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    registration_endpoint: Option<String>,
    revocation_endpoint: String,
    introspection_endpoint: String,
    userinfo_endpoint: String,
    jwks_uri: String,
    device_authorization_endpoint: String,
    pushed_authorization_request_endpoint: String,
    require_pushed_authorization_requests: bool,
    end_session_endpoint: String,
    client_id_metadata_document_supported: bool,
    scopes_supported: Vec<String>,
    response_types_supported: Words,
    response_modes_supported: Words,
    grant_types_supported: Vec<GrantType>,
    code_challenge_methods_supported: Words,
    authorization_response_iss_parameter_supported: bool,
    subject_types_supported: Words,
    id_token_signing_alg_values_supported: [SigningAlg; 1],
    claims_supported: Words,
    prompt_values_supported: Words,
    request_uri_parameter_supported: bool,
    token_endpoint_auth_methods_supported: Words,
    token_endpoint_auth_signing_alg_values_supported: Words,
    revocation_endpoint_auth_methods_supported: Words,
    revocation_endpoint_auth_signing_alg_values_supported: Words,
    introspection_endpoint_auth_methods_supported: Words,
    introspection_endpoint_auth_signing_alg_values_supported: Words,
    #[serde(skip_serializing_if = "Option::is_none")]
    dpop_signing_alg_values_supported: Option<Words>,
    identity_chaining_requested_token_types_supported: [TokenType; 1],
    #[serde(skip_serializing_if = "Option::is_none")]
    authorization_grant_profiles_supported: Option<Words>,
}

type Words = &'static [&'static str];

pub async fn metadata(store: &Store, call: &Call, trace: &mut Trace) -> Answer {
    let (policy, settings) = (&call.policy, &call.policy.settings);
    let issuers = store.read().await?.issuers().await?;
    let trusts = |purpose| issuers.iter().any(|record| record.trusted.purpose == purpose);
    let works = |grant: &GrantType| {
        *grant != GrantType::JwtBearer || trusts(Purpose::Workload) || trusts(Purpose::IdJag)
    };
    let metadata = ServerMetadata {
        issuer: policy.issuer.to_string(),
        authorization_endpoint: policy.endpoint(paths::AUTHORIZE),
        token_endpoint: policy.endpoint(paths::TOKEN),
        registration_endpoint: (settings.dcr_mode != DcrMode::Off)
            .then(|| policy.endpoint(paths::REGISTER)),
        revocation_endpoint: policy.endpoint(paths::REVOKE),
        introspection_endpoint: policy.endpoint(paths::INTROSPECT),
        userinfo_endpoint: policy.endpoint(paths::USERINFO),
        jwks_uri: policy.endpoint(paths::JWKS),
        device_authorization_endpoint: policy.issuer.url(paths::DEVICE_AUTHORIZATION),
        pushed_authorization_request_endpoint: policy.issuer.url(paths::PAR),
        require_pushed_authorization_requests: settings.require_par,
        end_session_endpoint: policy.issuer.url(paths::LOGOUT),
        client_id_metadata_document_supported: settings.cimd_enabled,
        scopes_supported: scope::open_to_strangers(&call.policy).to_vec(),
        response_types_supported: &["code"],
        response_modes_supported: ResponseMode::WORDS,
        grant_types_supported: GrantType::ALL.iter().copied().filter(works).collect(),
        code_challenge_methods_supported: &["S256"],
        authorization_response_iss_parameter_supported: true,
        subject_types_supported: &["public"],
        id_token_signing_alg_values_supported: [identity::ALG],
        claims_supported: &identity::CLAIMS,
        prompt_values_supported: &["none", "login", "consent", "select_account"],
        request_uri_parameter_supported: false,
        token_endpoint_auth_methods_supported: AuthMethod::WORDS,
        token_endpoint_auth_signing_alg_values_supported: &assertion::ALGORITHMS,
        revocation_endpoint_auth_methods_supported: AuthMethod::WORDS,
        revocation_endpoint_auth_signing_alg_values_supported: &assertion::ALGORITHMS,
        introspection_endpoint_auth_methods_supported: AuthMethod::WORDS,
        introspection_endpoint_auth_signing_alg_values_supported: &assertion::ALGORITHMS,
        dpop_signing_alg_values_supported: (settings.dpop != DpopMode::Off)
            .then_some(&assertion::ALGORITHMS),
        identity_chaining_requested_token_types_supported: [TokenType::IdJag],
        authorization_grant_profiles_supported: trusts(Purpose::IdJag).then_some(&[ID_JAG_PROFILE]),
    };
    trace.summary = "Read the server's metadata".into();
    trace.next = Some(Endpoint::Register);
    Ok(reply::json(StatusCode::OK, metadata))
}

/// RFC 7517 §5.
#[derive(Serialize)]
struct JwkSet<'a> {
    keys: Vec<&'a Value>,
}

pub async fn jwks(keyring: &Keyring, call: &Call, trace: &mut Trace) -> Answer {
    let keys = keyring.keys().await?;
    let published: Vec<_> = keys.published(call.now).map(|key| &key.jwk).collect();
    trace.summary = "Read the signing keys".into();
    Ok(reply::json(StatusCode::OK, JwkSet { keys: published }))
}
