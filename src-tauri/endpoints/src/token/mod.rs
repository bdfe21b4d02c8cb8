//! The token endpoint (OAuth 2.1 §3.2), and those that take its tokens back. Each grant checks
//! everything first, and only then issues.

mod client_credentials;
mod code;
mod introspect;
mod refresh;
mod revoke;
mod userinfo;

use anteroom_core::client::GrantType;
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::request::Params;
use anteroom_core::scope::Scopes;
use anteroom_core::text;
use anteroom_engine::activity::Trace;
use anteroom_engine::clients::Clients;
use anteroom_engine::tokens::Tokens;
use anteroom_store::Store;
use axum::http::StatusCode;
pub use introspect::introspect;
pub use revoke::revoke;
pub use userinfo::userinfo;

use crate::http::{Answer, Call, reply};

pub async fn token(
    store: &Store,
    clients: &Clients,
    tokens: &Tokens,
    call: &Call,
    trace: &mut Trace,
) -> Answer {
    let params = call.form()?;
    let sent = params.required("grant_type")?;
    let grant_type = GrantType::from_word(sent).ok_or_else(|| {
        Reason::GrantTypeUnsupported
            .because(format!("The grant {sent} is not supported."))
            .sent_parameter(sent)
            .expected(GrantType::WORDS.join(", "))
    })?;
    let (done, response) = match grant_type {
        GrantType::AuthorizationCode => {
            ("Redeemed a code", code::redeem(store, clients, tokens, call, &params, trace).await?)
        }
        GrantType::RefreshToken => {
            ("Refreshed", refresh::refresh(store, clients, tokens, call, &params, trace).await?)
        }
        GrantType::ClientCredentials => (
            "Got a token of its own",
            client_credentials::issue(store, clients, tokens, call, &params, trace).await?,
        ),
    };
    let scopes = if response.scope.is_empty() {
        "no scope".into()
    } else {
        text::join(response.scope.iter(), ", ")
    };
    trace.summary = format!("{done}, with {scopes}");
    Ok(reply::json(StatusCode::OK, response))
}

fn asked_scopes(params: &Params) -> Result<Scopes, Refusal> {
    params.optional("scope")?.unwrap_or_default().parse()
}
