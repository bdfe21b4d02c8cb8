//! Binds each MCP session to the user and the client that began it. The server behind a gateway has
//! no authorization, so it takes a session's id for proof.

use anteroom_core::address;
use anteroom_core::explain::Reason;
use anteroom_core::gateway::Gateway;
use anteroom_engine::context::RequestError;
use anteroom_engine::tokens::Claims;
use anteroom_store::secret::Hash;
use anteroom_store::{Result, Store};
use axum::http::HeaderMap;
use url::Url;

use super::headers::dashed;
use crate::http::Call;

/// Two gateways may lead to one server, so a session is named by the server and not by the gateway.
fn named_in(headers: &HeaderMap, gateway: &Gateway) -> Vec<Hash> {
    let server = Url::parse(&gateway.url).map(|url| server_of(&url)).unwrap_or_default();
    let values = headers.iter().filter(|(name, _)| dashed(name.as_str()) == "mcp-session-id");
    let ids = values.map(|(_, value)| String::from_utf8_lossy(value.as_bytes()));
    ids.map(|id| Hash::of(format!("{server} {}", plain(&id)))).collect()
}

/// Every name for loopback may lead to the same server.
fn server_of(url: &Url) -> String {
    let host = url.host_str().filter(|_| !address::is_loopback_url(url)).unwrap_or("localhost");
    format!("{host}:{}", url.port_or_known_default().unwrap_or_default())
}

/// Servers that parse an id, as a UUID for one, take it in several spellings.
fn plain(id: &str) -> String {
    let id = id.to_lowercase();
    id.trim_start_matches("urn:uuid:").replace(|c: char| !c.is_ascii_alphanumeric() && c != ',', "")
}

fn is_caller((subject, client_id): &(String, String), claims: &Claims) -> bool {
    (subject, client_id) == (&claims.sub, &claims.client_id)
}

/// The refusal is a 404, on which MCP has a client begin a new session.
pub(super) async fn check(
    store: &Store,
    call: &Call,
    gateway: &Gateway,
    claims: &Claims,
) -> Result<(), RequestError> {
    let refuse = |description: &str| Err(Reason::McpSession.because(description).into());
    let sessions = named_in(&call.head.headers, gateway);
    let Some(session) = sessions.first() else { return Ok(()) };
    // A proxy joins repeated headers with commas, and some servers split them again.
    let has_list = call.head.headers.iter().any(|(name, value)| {
        dashed(name.as_str()) == "mcp-session-id" && value.as_bytes().contains(&b',')
    });
    match store.read().await?.session_owner(session).await? {
        Some(owner) if !is_caller(&owner, claims) => {
            refuse("The session was begun by another user or another client.")
        }
        owner if sessions.len() > 1 || has_list && owner.is_none() => {
            refuse("The request names more than one session.")
        }
        _ => Ok(()),
    }
}

/// A session that the server has just begun or accepted is the caller's from now on.
pub(super) async fn bind(
    store: &Store,
    call: &Call,
    gateway: &Gateway,
    claims: &Claims,
    answer: &HeaderMap,
) -> Result<()> {
    let named = [named_in(answer, gateway), named_in(&call.head.headers, gateway)];
    let Some(session) = named.into_iter().flatten().next() else { return Ok(()) };
    let owner = store.read().await?.session_owner(&session).await?;
    if owner.is_some_and(|owner| is_caller(&owner, claims)) {
        return Ok(());
    }
    let mut tx = store.write_for(&claims.client_id).await?;
    tx.save_session_owner(&session, (&claims.sub, &claims.client_id), call.now).await?;
    tx.commit().await
}
