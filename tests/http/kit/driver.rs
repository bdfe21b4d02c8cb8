//! Requests to a running server, and what its operator does.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anteroom_server::Clock;
use anteroom_server::admin::Admin;
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::{App, Browser, CALLBACK, Reply, column, document, merged, metadata};

#[derive(Clone)]
pub struct Driver {
    pub issuer: String,
    pub port: u16,
    pub admin: Admin,
    pub clock: Clock,
    http: reqwest::Client,
    headers: Vec<(String, String)>,
    /// Another node's port, and whether it is that node's turn.
    other_node: Option<(u16, Arc<AtomicBool>)>,
}

/// An array is a repeated parameter.
fn pairs(params: &Value) -> Vec<(&str, &str)> {
    let members = params.as_object().into_iter().flatten();
    members
        .flat_map(|(name, value)| {
            let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            values.iter().filter_map(|value| Some((name.as_str(), value.as_str()?)))
        })
        .collect()
}

/// All that the server sends on a connection that it has to close.
pub async fn until_closed(mut stream: TcpStream) -> String {
    let mut bytes = Vec::new();
    let read = tokio::time::timeout(Duration::from_secs(90), stream.read_to_end(&mut bytes)).await;
    // A reset counts as closing too.
    let _ = read.expect("the server closes the connection");
    String::from_utf8_lossy(&bytes).into()
}

impl Driver {
    pub async fn new(admin: Admin, clock: Clock) -> Self {
        let status = admin.status().await.unwrap();
        let port = status.listening[0].rsplit(':').next().unwrap().parse().unwrap();
        let http = reqwest::Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .redirect(reqwest::redirect::Policy::none())
            .resolve("localhost", (Ipv4Addr::LOCALHOST, 0).into())
            .build()
            .unwrap();
        Self {
            issuer: status.issuer,
            port,
            admin,
            clock,
            http,
            headers: Vec::new(),
            other_node: None,
        }
    }

    /// The same server, with one more header on every request.
    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut driver = self.clone();
        driver.headers.push((name.into(), value.into()));
        driver
    }

    pub fn bearing(&self, token: &str) -> Self {
        self.with_header("authorization", &format!("Bearer {token}"))
    }

    /// As through a tunnel that rewrites Host to the local one.
    pub fn tunnelled(&self) -> Self {
        self.with_header("x-forwarded-proto", "https")
    }

    /// Another listener of this machine.
    pub fn at_port(&self, port: u16) -> Self {
        Self { port, ..self.clone() }
    }

    /// As through a round-robin proxy.
    pub fn taking_turns_with(&self, other: &Self) -> Self {
        Self { other_node: Some((other.port, Arc::default())), ..self.clone() }
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.issuer)
    }

    pub fn request(&self, method: &str, path: &str) -> RequestBuilder {
        let other = self.other_node.as_ref().filter(|(_, turn)| turn.fetch_not(Ordering::Relaxed));
        let url = format!("http://localhost:{}{path}", other.map_or(self.port, |(port, _)| *port));
        let request = self.http.request(Method::from_bytes(method.as_bytes()).unwrap(), url);
        self.headers.iter().fold(request, |request, (name, value)| request.header(name, value))
    }

    pub fn form_request(&self, path: &str, params: &Value) -> RequestBuilder {
        self.request("POST", path).form(&pairs(params))
    }

    pub async fn send(&self, request: RequestBuilder) -> Reply {
        Reply::read(request.send().await.unwrap()).await.unwrap()
    }

    /// A connection on which exactly this has been sent.
    pub async fn raw(&self, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).await.unwrap();
        stream.write_all(request.as_bytes()).await.unwrap();
        stream
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.send(self.request("GET", path)).await
    }

    pub async fn query(&self, path: &str, params: &Value) -> Reply {
        self.send(self.request("GET", path).query(&pairs(params))).await
    }

    pub async fn post(&self, path: &str, params: &Value) -> Reply {
        self.send(self.form_request(path, params)).await
    }

    pub async fn json(&self, method: &str, path: &str, body: &Value) -> Reply {
        self.send(self.request(method, path).json(body)).await
    }

    pub async fn discovery(&self) -> Value {
        self.get("/.well-known/oauth-authorization-server").await.ok().json
    }

    pub async fn call_tool(&self, token: &str, tool: &str) -> Reply {
        self.bearing(token).call(tool).await
    }

    /// Calls a tool with whatever credentials this driver's headers hold.
    pub async fn call(&self, tool: &str) -> Reply {
        let params = json!({"name": tool, "arguments": {"text": "a note"}});
        let message = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params});
        self.with_header("accept", "application/json, text/event-stream")
            .with_header("mcp-protocol-version", "2025-11-25")
            .json("POST", "/mcp", &message)
            .await
    }

    /// With the access token of a token response.
    pub async fn whoami(&self, tokens: &Reply) -> Reply {
        self.call_tool(&tokens["access_token"], "whoami").await
    }

    pub fn browser(&self) -> Browser {
        Browser::new(self.clone())
    }

    /// A client that merely uses this id.
    pub fn app(&self, client_id: &str) -> App {
        App::new(self.clone(), &json!({"client_id": client_id, "redirect_uris": [CALLBACK]}))
    }

    /// Confidential, unless the draft says otherwise.
    pub async fn user_defined(&self, draft: Value) -> App {
        let draft = merged(json!({"client_name": "Example", "redirect_uris": [CALLBACK]}), draft);
        App::new(self.clone(), &self.operate("add_client", json!({"draft": draft})).await)
    }

    pub async fn machine(&self) -> App {
        self.user_defined(json!({"grant_types": ["client_credentials"]})).await
    }

    pub async fn register(&self, members: Value) -> Reply {
        self.json("POST", "/register", &metadata(members)).await
    }

    pub async fn dcr(&self, members: Value) -> App {
        App::new(self.clone(), &self.register(members).await.ok().json)
    }

    /// A CIMD client whose document is local.
    pub async fn local(&self, url: &str, members: Value) -> App {
        let document = document(url, members);
        self.admin.save_local_document(document.to_string()).await.unwrap();
        App::new(self.clone(), &document)
    }

    pub async fn operate(&self, operation: &str, arguments: Value) -> Value {
        let outcome = self.admin.call(operation, merged(json!({}), arguments)).await;
        outcome.unwrap_or_else(|error| panic!("{operation}: {error}"))
    }

    /// The message of an operation that has to fail.
    pub async fn refused(&self, operation: &str, arguments: Value) -> String {
        self.admin.call(operation, arguments).await.unwrap_err().message
    }

    pub async fn set(&self, name: &str, value: &str) {
        let change = json!({"change": "set", "name": name, "value": value});
        self.operate("change_policy", json!({"changes": [change]})).await;
    }

    pub async fn add_scope(&self, name: &str, tier: &str) {
        let change = json!({"change": "put_scope", "name": name, "tier": tier});
        self.operate("change_policy", json!({"changes": [change]})).await;
    }

    pub async fn set_password(&self, user: &str, password: &str) {
        self.operate("edit_user", json!({"id": user, "draft": {"password": password}})).await;
    }

    /// `action` is `approve`, `enable`, `disable` or `remove`.
    pub async fn change(&self, client_id: &str, action: &str) {
        let selection = json!({"listed": {"ids": [client_id], "groups": []}});
        self.operate("change_clients", json!({"selection": selection, "action": action})).await;
    }

    pub async fn edit(&self, client_id: &str, draft: Value) -> Value {
        self.operate("edit_client", json!({"client_id": client_id, "draft": draft})).await
    }

    pub async fn client(&self, client_id: &str) -> Value {
        self.operate("get_client", json!({"client_id": client_id})).await
    }

    /// Oldest first.
    pub async fn client_ids(&self) -> Value {
        column(&self.operate("list_clients", json!({"query": {}})).await["rows"], "client_id")
    }

    /// The entries about one subject, oldest first.
    pub async fn audit(&self, subject: &str) -> Value {
        let page = self.operate("list_audit", json!({"query": {"subject": subject}})).await;
        page["rows"].as_array().unwrap().iter().rev().cloned().collect()
    }

    pub async fn events(&self) -> Value {
        self.operate("list_events", json!({"query": {}})).await
    }

    /// The latest explanation with this reason that Activity holds.
    pub async fn explanation(&self, reason: &str) -> Value {
        let events = self.events().await;
        let checks =
            events.as_array().unwrap().iter().flat_map(|e| e["checks"].as_array().unwrap());
        let found = checks.map(|check| &check["explanation"]).rfind(|it| it["reason"] == reason);
        found.unwrap_or_else(|| panic!("no {reason} in {}", column(&events, "summary"))).clone()
    }
}
