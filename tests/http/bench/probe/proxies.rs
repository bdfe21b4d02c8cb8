//! Servers that are their own authorization server, and do not lead back to Anteroom. Those that do
//! are real ones, in `tests/interop`.

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Redirect, Response};
use axum::{Json, Router};
use tokio::net::TcpListener;

use super::{probe, reasons, served};
use crate::kit::*;

/// It sends the browser to `next`, and says that tokens come from `token_endpoint`.
async fn proxy(
    State((next, token_endpoint)): State<(String, Option<String>)>,
    uri: Uri,
    headers: HeaderMap,
) -> Response {
    let origin = format!("http://{}", headers["host"].to_str().unwrap());
    match uri.path() {
        "/mcp" => (StatusCode::UNAUTHORIZED, [("www-authenticate", "Bearer realm=\"mcp\"")])
            .into_response(),
        "/authorize" => Redirect::to(&next).into_response(),
        "/register" => Json(json!({"client_id": "probe"})).into_response(),
        _ => Json(json!({
            "resource": format!("{origin}/mcp"),
            "authorization_servers": [origin],
            "issuer": origin,
            "code_challenge_methods_supported": ["S256"],
            "authorization_endpoint": format!("{origin}/authorize"),
            "registration_endpoint": format!("{origin}/register"),
            "token_endpoint": token_endpoint.unwrap_or(format!("{origin}/token")),
        }))
        .into_response(),
    }
}

#[tokio::test]
async fn the_probe_goes_to_no_other_server_and_takes_no_code_from_elsewhere() {
    let server = Anteroom::start().await;
    let other = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let elsewhere = format!("http://{}/login", other.local_addr().unwrap());
    for (next, token_endpoint, cause) in [
        (elsewhere.as_str(), None, "leads to another server"),
        ("/authorize", Some(elsewhere.clone()), "token_endpoint is on another server"),
        ("/authorize", None, "does not end"),
        ("http://127.0.0.1/callback?code=1", None, "without sending the user to this Anteroom"),
        (&server.url("/userinfo"), None, "authorization endpoint"),
    ] {
        let router = Router::new().fallback(proxy).with_state((next.to_owned(), token_endpoint));
        let report = probe(&server, &(served(router).await + "/mcp"), None).await;
        assert_eq!(reasons(&report, "failed"), ["sign_in.proxy probe.proxy"]);
        assert_mentions(report["findings"].to_string(), &[cause]);
    }
    let unvisited = other.into_std().unwrap().accept().unwrap_err();
    assert_eq!(unvisited.kind(), std::io::ErrorKind::WouldBlock);
}
