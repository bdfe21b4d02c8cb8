//! Whether each kind of request needs a token, and not only the first.

use anteroom_core::explain::Reason;
use reqwest::header::ORIGIN;
use reqwest::{Method, RequestBuilder, StatusCode};
use serde_json::json;

use super::Probe;
use super::bad_signatures::damaged;
use super::conversation::{Channel, Credentials};
use super::gates::Gate;
use super::good_token::GoodToken;
use super::refusals::{Answer, BadRequest, NO_CONTROL};

impl Probe<'_> {
    pub(super) async fn check_every_request(&mut self, good: &GoodToken) {
        for gate in self.gates.guarded.clone() {
            self.check_gate(gate).await;
        }
        self.check_other_messages().await;
        let forged = Credentials::bearer(&damaged(&good.tokens.access));
        self.check_method("every_request.get", Method::GET, &forged).await;
        self.check_method("every_request.delete", Method::DELETE, &forged).await;
        self.check_origin().await;
    }

    /// A request that is open to all is reported once, and no bad token is tried on it.
    async fn check_gate(&mut self, gate: Gate) {
        let has_session = self.channel().session.is_some();
        let (name, what) = match gate {
            Gate::Initialize => ("every_request.initialize", "initialize without a token"),
            Gate::AfterHandshake if has_session => {
                ("every_request.session", "a session id in place of a token")
            }
            Gate::AfterHandshake => ("every_request.list", "tools/list without a token"),
            Gate::WithoutHandshake => {
                ("every_request.no_handshake", "a request of MCP 2026-07-28 without a token")
            }
        };
        let bad = BadRequest::new(name, what, Reason::ProbeEveryRequest).forms([Credentials::None]);
        let answer = self.attempt(&bad, &[gate]).await;
        if matches!(answer, Answer::Taken(_)) {
            self.gates.guarded.retain(|&guarded| guarded != gate);
            if gate == Gate::Initialize {
                let finding = "initialize needs no token. MCP does not forbid that, but some clients sign in only if their first request gets 401.";
                return self.warn(name, Reason::ProbeEveryRequest.because(finding));
            }
        }
        self.record(&bad, answer);
    }

    async fn check_other_messages(&mut self) {
        let (name, channel, none) =
            ("every_request.other_messages", self.channel(), Credentials::None);
        let mut requests = Vec::new();
        for method in ["resources/list", "resources/templates/list", "prompts/list"] {
            requests.push((method, self.question(&channel, method, &none)));
        }
        let batch = json!([self.message("tools/list", json!({}))]);
        requests.push(("a batch", self.request(Method::POST, &channel, &none).json(&batch)));

        if let (client, Ok(mut request)) =
            self.question(&channel, "tools/list", &none).build_split()
        {
            // Many routers take this for the same route, though the guard before them may not.
            request.url_mut().set_path(&format!("{}/", self.url.path()));
            requests
                .push(("a path with a slash added", RequestBuilder::from_parts(client, request)));
        }

        let mut open = Vec::new();
        // Where the handshake is public, so is the notification that ends it.
        if self.gates.guarded.contains(&Gate::Initialize) {
            let ready = json!({ "jsonrpc": "2.0", "method": "notifications/initialized" });
            let reply = self.fetch(self.request(Method::POST, &channel, &none).json(&ready)).await;
            open.extend(reply.is_ok_and(|it| it.status.is_success()).then_some("a notification"));
        }
        for (what, request) in requests {
            if self.fetch(request).await.is_ok_and(|reply| reply.has_result()) {
                open.push(what);
            }
        }
        if !open.is_empty() {
            let finding = format!("Without a token, the server answers {}.", open.join(", "));
            self.fail(name, Reason::ProbeEveryRequest.because(finding));
        } else if self.control().await {
            self.findings.pass(name, "No other message is answered without a token");
        } else {
            self.skip(name, NO_CONTROL);
        }
    }

    /// It has a session of its own, which a DELETE may end.
    async fn check_method(&mut self, name: &str, method: Method, forged: &Credentials) {
        let channel = match &self.gates.channel {
            _ if self.gates.is_lost => None,
            Some(_) => self.open(&self.gates.good).await.ok().and_then(|(_, channel)| channel),
            None => Some(Channel::without_handshake()),
        };
        let Some(channel) = channel else { return self.skip(name, NO_CONTROL) };
        self.judge_method(name, method, &channel, forged).await;
        self.close(&channel, &self.gates.good).await;
    }

    async fn judge_method(
        &mut self,
        name: &str,
        method: Method,
        channel: &Channel,
        forged: &Credentials,
    ) {
        let mut statuses = Vec::new();
        for (what, credentials) in
            [("without a token", &Credentials::None), ("with a forged token", forged)]
        {
            let reply = match self.without_body(method.clone(), channel, credentials).await {
                Ok(reply) => reply,
                Err(unreachable) => {
                    return self.fail(
                        name,
                        unreachable.after(format!("A {method} {what} gets no answer.")),
                    );
                }
            };
            let description = format!("A {method} {what} gets {}.", reply.status);
            if reply.status.is_server_error() && reply.status != StatusCode::NOT_IMPLEMENTED {
                return self
                    .fail(name, Reason::ProbeStatus.because(description).sent(reply.summary()));
            }
            if reply.status.is_success() {
                let finding = Reason::ProbeEveryRequest.because(description).expected("401 or 405");
                let is_page = method == Method::GET && !reply.is_event_stream();
                return if is_page {
                    self.warn(name, finding.after("It is a page, and not an event stream."))
                } else {
                    self.fail(name, finding)
                };
            }
            statuses.push(reply.status);
        }

        let control = self.without_body(method.clone(), channel, &self.gates.good).await;
        let other = statuses.into_iter().find(|&status| status != StatusCode::UNAUTHORIZED);
        match (control.map(|reply| reply.status), other) {
            (Ok(StatusCode::METHOD_NOT_ALLOWED), _) => {
                self.findings.pass(name, format!("The server offers no {method}"));
            }
            (Ok(status), None) if status.is_success() => {
                self.findings.pass(name, format!("401 for a {method} without a valid token"));
            }
            (Ok(status), Some(other)) if status.is_success() => {
                let finding = format!("A {method} without a valid token gets {other}.");
                self.warn(
                    name,
                    Reason::ProbeStatus.because(finding).expected(StatusCode::UNAUTHORIZED),
                );
            }
            (Ok(status), _) => {
                self.skip(name, format!("A {method} with the good token gets {status}."))
            }
            (Err(_), _) => {
                self.skip(name, format!("A {method} with the good token gets no answer."))
            }
        }
    }

    /// Which origins are valid is the server's to say, so the probe cannot call one wrong.
    async fn check_origin(&mut self) {
        let request = self.question(&self.channel(), "tools/list", &self.gates.good);
        match self.fetch(request.header(ORIGIN, "https://probe.example")).await {
            Ok(reply) if reply.is_admission() => {
                self.remark("origin", "The server takes a request from a foreign Origin. MCP has it answer 403 to any origin that it does not mean to serve.");
            }
            Ok(reply) if self.control().await => {
                self.findings
                    .pass("origin", format!("{} for a foreign Origin", reply.status.as_u16()));
            }
            _ => self.skip("origin", "The request, or its control, got no answer that counts."),
        }
    }
}
