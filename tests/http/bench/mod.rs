//! The MCP test bench. `tests/interop` drives the same parts with the official SDKs.

mod config;
mod config_mistakes;
mod faults;
mod gateway;
mod https;
mod probe;
mod run;

use axum::Router;
use tokio::net::TcpListener;

/// Serves `router` on loopback for the rest of the test, and returns its origin.
async fn served(router: Router) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, router).into_future());
    origin
}

/// A port that is ours, so that no other test takes it, and at which nothing listens.
fn dead_end() -> (tokio::net::TcpSocket, String) {
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let url = format!("http://{}/mcp", socket.local_addr().unwrap());
    (socket, url)
}
