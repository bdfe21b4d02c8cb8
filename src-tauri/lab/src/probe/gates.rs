//! The requests on which a server has to check a token. Each is known to succeed with the good
//! token, so that one with other credentials differs in those alone.

use anteroom_core::explain::{Reason, Refusal, Verdict};
use reqwest::StatusCode;

use super::Probe;
use super::conversation::{Channel, Credentials};
use crate::agent::Reply;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gate {
    Initialize,
    AfterHandshake,
    WithoutHandshake,
}

impl Gate {
    pub fn title(self) -> &'static str {
        match self {
            Self::Initialize => "initialize",
            Self::AfterHandshake => "tools/list after initialize",
            Self::WithoutHandshake => "tools/list of MCP 2026-07-28",
        }
    }
}

#[derive(Default)]
pub(super) struct Gates {
    pub good: Credentials,
    /// Those that take the good token and are not open to all. They are tried in this order.
    pub guarded: Vec<Gate>,
    /// Those that refuse even a valid token, unless it is the one that began the session.
    pub bound_to_token: Vec<Gate>,
    /// What the handshake with the good token opened.
    pub channel: Option<Channel>,
    /// The good token stopped working, so no later refusal counts.
    pub is_lost: bool,
    /// The first 401 for an invalid token.
    pub denial: Option<Reply>,
}

impl Probe<'_> {
    /// False if the good token no longer passes any.
    pub(super) async fn find_gates(&mut self, token: &str) -> bool {
        self.gates.good = Credentials::bearer(token);
        self.reopen().await;
        if self.gates.channel.is_some() {
            self.gates.guarded.push(Gate::Initialize);
            if self.admits(Gate::AfterHandshake, &self.gates.good).await {
                self.gates.guarded.push(Gate::AfterHandshake);
            }
        }
        if self.admits(Gate::WithoutHandshake, &self.gates.good).await {
            self.gates.guarded.push(Gate::WithoutHandshake);
        }
        if self.gates.guarded.is_empty() {
            let finding = "The server took the good token once, and then no more.";
            self.fail("control", Reason::ProbeControl.because(finding));
        }
        !self.gates.guarded.is_empty()
    }

    pub(super) async fn close_gates(&mut self) {
        if let Some(channel) = self.gates.channel.take() {
            self.close(&channel, &self.gates.good).await;
        }
    }

    /// The channel on which the server lists its tools.
    pub(super) fn channel(&self) -> Channel {
        self.gates.channel.clone().unwrap_or_else(Channel::without_handshake)
    }

    pub(super) async fn knock(
        &self,
        gate: Gate,
        credentials: &Credentials,
    ) -> Result<Reply, Refusal> {
        match gate {
            Gate::Initialize => {
                let hello = self.initialize(credentials).await?;
                if let Some(channel) = Channel::opened_by(&hello) {
                    self.close(&channel, credentials).await;
                }
                Ok(hello)
            }
            Gate::AfterHandshake => self.ask(&self.channel(), "tools/list", credentials).await,
            Gate::WithoutHandshake => {
                self.ask(&Channel::without_handshake(), "tools/list", credentials).await
            }
        }
    }

    pub(super) async fn admits(&self, gate: Gate, credentials: &Credentials) -> bool {
        self.knock(gate, credentials).await.is_ok_and(|reply| reply.is_admission())
    }

    /// Whether the good token still works. A server may end a session over a bad request.
    pub(super) async fn control(&mut self) -> bool {
        let has_handshake = self.gates.channel.is_some();
        let gate = if has_handshake { Gate::AfterHandshake } else { Gate::WithoutHandshake };
        if self.gates.is_lost || self.admits(gate, &self.gates.good).await {
            return !self.gates.is_lost;
        }
        if has_handshake {
            self.reopen().await;
        }
        let (verdict, answer) = match self.knock(gate, &self.gates.good).await {
            Ok(reply) if reply.is_admission() => return true,
            // To limit requests is a server's right.
            Ok(reply) if reply.status == StatusCode::TOO_MANY_REQUESTS => {
                (Verdict::Warned, reply.summary())
            }
            Ok(reply) => (Verdict::Failed, reply.summary()),
            Err(unreachable) => (Verdict::Failed, unreachable.description.clone()),
        };
        self.gates.is_lost = true;
        let finding = "The server stopped taking the good token, so the probe could not finish.";
        self.findings.note("control", verdict, Reason::ProbeControl.because(finding).sent(answer));
        false
    }

    async fn reopen(&mut self) {
        if let Ok((_, Some(channel))) = self.open(&self.gates.good).await {
            self.close_gates().await;
            self.gates.channel = Some(channel);
        }
    }
}
