//! Server metadata (RFC 8414, OpenID Connect Discovery). It lists only what works right now.

use anteroom_core::client::{AuthMethod, GrantType};
use anteroom_core::request::assertion;
use anteroom_core::scope;
use anteroom_core::settings::DcrMode;
use axum::http::StatusCode;
use serde_json::json;

use crate::activity::Trace;
use crate::http::{Answer, Call, reply};
use crate::tokens::identity;

pub(crate) async fn discovery(call: &Call, trace: &mut Trace) -> Answer {
    let (issuer, settings) = (&call.policy.issuer, &call.policy.settings);
    let mut metadata = json!({
        "issuer": issuer.as_str(),
        "authorization_endpoint": issuer.url("/authorize"),
        "token_endpoint": issuer.url("/token"),
        "registration_endpoint": (settings.dcr_mode != DcrMode::Off).then(|| issuer.url("/register")),
        "revocation_endpoint": issuer.url("/revoke"),
        "introspection_endpoint": issuer.url("/introspect"),
        "userinfo_endpoint": issuer.url("/userinfo"),
        "jwks_uri": issuer.url("/jwks"),
        "client_id_metadata_document_supported": settings.cimd_enabled,
        "scopes_supported": scope::open_to_strangers(&call.policy).to_vec(),
        "response_types_supported": ["code"],
        "response_modes_supported": ["query"],
        "grant_types_supported": GrantType::WORDS,
        "code_challenge_methods_supported": ["S256"],
        "authorization_response_iss_parameter_supported": true,
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": [identity::ALG],
        "claims_supported": identity::CLAIMS,
        "prompt_values_supported": ["none", "login", "consent", "select_account"],
        "request_uri_parameter_supported": false,
    });
    for endpoint in ["token", "revocation", "introspection"] {
        metadata[format!("{endpoint}_endpoint_auth_methods_supported")] = json!(AuthMethod::WORDS);
        metadata[format!("{endpoint}_endpoint_auth_signing_alg_values_supported")] =
            json!(assertion::ALGORITHMS);
    }
    trace.summary = "Read the server's metadata".into();
    Ok(reply::json(StatusCode::OK, reply::compact(metadata)))
}

pub(crate) async fn jwks(call: &Call, trace: &mut Trace) -> Answer {
    let keys = call.app.keys().await?;
    let published: Vec<_> = keys.published(call.now).map(|key| &key.jwk).collect();
    trace.summary = "Read the signing keys".into();
    Ok(reply::json(StatusCode::OK, json!({ "keys": published })))
}
