//! The probe: tests an MCP server that trusts this Anteroom, as a client would and then as a client
//! should not be able to. It lists tools, and never calls one.

mod bad_tokens;
mod conversation;
mod discovery;
mod junit;
mod sign_in;

use std::time::Instant;

use anteroom_core::explain::{Checks, Reason, Refusal, Verdict};
use anteroom_core::gateway::server_url;
use anteroom_core::scope::Scopes;
use anteroom_core::text;
use anteroom_engine::cimd::KnownClient;
use anteroom_engine::faults::ActiveFault;
use anteroom_store::tables::{Endpoint, Event, Outcome, RequestRecord, ResponseRecord};
use anteroom_store::{ErrorCode, Result};
use serde::{Deserialize, Serialize};
use sign_in::TemporaryRecords;
use ts_rs::TS;
use url::Url;

use crate::agent::Agent;
use crate::lab::Lab;

#[derive(Debug, Clone, Serialize, Deserialize, TS)]
pub struct ProbeReport {
    pub url: String,
    /// The client that was imitated, if one was.
    pub client: Option<KnownClient>,
    /// No MUST failed.
    pub passed: bool,
    /// In order. `failed` breaks a MUST; `warned` breaks a SHOULD, or is for the operator to mend.
    pub findings: Checks,
    /// The names that `tools/list` gave.
    pub tools: Vec<String>,
    /// The findings as JUnit XML.
    pub junit: String,
}

struct Probe<'a> {
    agent: Agent<'a>,
    url: Url,
    client: Option<KnownClient>,
    /// What the server says it is, and which scopes it says to ask for.
    resource: String,
    scopes: Scopes,
    findings: Checks,
    tools: Vec<String>,
    first_answer: ResponseRecord,
    temporary: TemporaryRecords,
}

impl Lab {
    pub async fn probe(&self, url: String, client: Option<KnownClient>) -> Result<ProbeReport> {
        let url = server_url(&url).map_err(|problem| ErrorCode::Invalid.with(problem))?;
        self.require_server("The probed server has to reach Anteroom, which is not running")
            .await?;
        let began = Instant::now();
        let mut probe = Probe {
            agent: Agent::new(self, "Anteroom-Probe").await?,
            resource: url.to_string(),
            url,
            client,
            scopes: Scopes::default(),
            findings: Checks::default(),
            tools: Vec::new(),
            first_answer: ResponseRecord::default(),
            temporary: TemporaryRecords::default(),
        };
        let outcome = probe.run().await;
        probe.temporary.remove(self).await?;
        outcome?;

        self.engine.recorder.add(probe.event(began));
        Ok(ProbeReport {
            junit: junit::render(probe.url.as_str(), &probe.findings)?,
            url: probe.url.into(),
            client,
            passed: probe.findings.outcome().is_ok(),
            findings: probe.findings,
            tools: probe.tools,
        })
    }
}

impl Probe<'_> {
    async fn run(&mut self) -> Result<()> {
        let faults = self.agent.lab.engine.faults.list();
        if !faults.is_empty() {
            let names = text::join(faults.iter().map(ActiveFault::name), ", ");
            let warning = format!("Faults are active, and may strike the probe too: {names}.");
            self.warn("faults", Reason::FaultInjected.because(warning));
        }
        // Without a challenge there is nothing to sign in to, and without a token that works, the
        // refusal of a bad one proves nothing.
        if self.discover().await
            && let Some(token) = self.sign_in().await?
        {
            self.send_bad_tokens(&token).await?;
        }
        Ok(())
    }

    fn warn(&mut self, name: &str, finding: Refusal) {
        self.findings.note(name, Verdict::Warned, finding);
    }

    fn fail(&mut self, name: &str, finding: Refusal) {
        self.findings.note(name, Verdict::Failed, finding);
    }

    fn event(&self, began: Instant) -> Event {
        let count = |verdict| self.findings.iter().filter(|check| check.verdict == verdict).count();
        let [passed, warned, failed] =
            [Verdict::Passed, Verdict::Warned, Verdict::Failed].map(count);
        Event {
            id: 0,
            flow_id: 0,
            at: self.agent.lab.engine.clock.now(),
            endpoint: Endpoint::Probe,
            outcome: match self.findings.worst() {
                Verdict::Passed => Outcome::Accepted,
                Verdict::Warned => Outcome::Warned,
                Verdict::Failed => Outcome::Refused,
            },
            reason: self.findings.outcome().err().map(|failure| failure.reason),
            summary: format!(
                "Probed {}: {passed} passed, {warned} warned, {failed} failed",
                self.url
            ),
            client_id: None,
            client_name: Some("Probe".into()),
            client_kind: None,
            local: false,
            user: None,
            address: self.agent.lab.frontend.to_string(),
            micros: u64::try_from(began.elapsed().as_micros()).unwrap_or(u64::MAX),
            checks: self.findings.clone(),
            request: RequestRecord {
                method: "POST".into(),
                path: self.url.to_string(),
                ..RequestRecord::default()
            },
            response: self.first_answer.clone(),
        }
    }
}
