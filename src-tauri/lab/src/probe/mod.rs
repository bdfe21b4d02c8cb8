//! The probe: tests an MCP server that trusts this Anteroom, as a client would and then as a client
//! should not be able to. It lists tools, and never calls one.

mod acceptance;
mod activity;
mod bad_claims;
mod bad_headers;
mod bad_signatures;
mod browser;
mod conversation;
mod coverage;
mod discovery;
mod dpop;
mod every_request;
mod form;
mod gates;
mod good_token;
mod junit;
mod lapse;
mod proxy;
mod proxy_metadata;
mod refusals;
mod reply;
mod report;
mod scopes;
mod sessions;
mod sign_in;

use std::sync::atomic::AtomicU32;
use std::time::Instant;

use anteroom_core::explain::{Checks, Reason, Refusal, Verdict};
use anteroom_core::gateway::server_url;
use anteroom_core::scope::Scopes;
use anteroom_core::text;
use anteroom_engine::cimd::KnownClient;
use anteroom_engine::faults::ActiveFault;
use anteroom_store::tables::{Endpoint, Event, Outcome, RequestRecord, ResponseRecord, User};
use anteroom_store::{ErrorCode, Result};
use discovery::Authority;
use dpop::Dpop;
use gates::Gates;
pub use report::{ProbeOptions, ProbeRemark, ProbeReport};
use url::Url;

use crate::agent::Agent;
use crate::lab::Lab;
use crate::temporary::TemporaryRecords;

struct Probe<'a> {
    agent: Agent<'a>,
    url: Url,
    client: Option<KnownClient>,
    user: User,
    /// What the server says it is, and which scopes it says to ask for.
    resource: String,
    scopes: Scopes,
    /// The scopes that a challenge named, which are therefore needed.
    challenged: Scopes,
    gates: Gates,
    dpop: Dpop,
    findings: Checks,
    notes: Vec<ProbeRemark>,
    not_tested: Vec<ProbeRemark>,
    tools: Vec<String>,
    first_answer: ResponseRecord,
    temporary: TemporaryRecords,
    /// The last event in Activity from before the probe.
    last_earlier_event: i64,
    messages: AtomicU32,
    timeouts: AtomicU32,
}

impl Lab {
    pub async fn probe(&self, url: String, client: Option<KnownClient>) -> Result<ProbeReport> {
        self.probe_with(url, ProbeOptions { client, ..ProbeOptions::default() }).await
    }

    pub async fn probe_with(&self, url: String, options: ProbeOptions) -> Result<ProbeReport> {
        let ProbeOptions { client, user, strict } = options;
        let url = server_url(&url).map_err(|problem| ErrorCode::Invalid.with(problem))?;
        self.require_server("The probed server has to reach Anteroom, which is not running")
            .await?;
        let began = Instant::now();
        let mut probe = Probe {
            agent: Agent::new(self, "Anteroom-Probe").await?,
            resource: url.to_string(),
            url,
            client,
            user: self.user_or_first(user.as_deref()).await?,
            scopes: Scopes::default(),
            challenged: Scopes::default(),
            gates: Gates::default(),
            dpop: Dpop::default(),
            findings: Checks::default(),
            notes: Vec::new(),
            not_tested: Vec::new(),
            tools: Vec::new(),
            first_answer: ResponseRecord::default(),
            temporary: TemporaryRecords::default(),
            last_earlier_event: activity::last_event_id(self).await?,
            messages: AtomicU32::new(1),
            timeouts: AtomicU32::new(0),
        };
        let outcome = Box::pin(probe.run()).await;
        probe.unregister().await;
        probe.temporary.remove(self).await?;
        outcome?;

        self.engine.recorder.add(probe.event(began));
        let worst_allowed = if strict { Verdict::Passed } else { Verdict::Warned };
        let report = ProbeReport {
            url: probe.url.into(),
            client,
            user: probe.user.id,
            strict,
            passed: probe.findings.worst() <= worst_allowed,
            findings: probe.findings,
            notes: probe.notes,
            not_tested: probe.not_tested,
            tools: probe.tools,
            junit: String::new(),
        };
        Ok(ProbeReport { junit: junit::render(&report)?, ..report })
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
        let Some((authority, metadata)) = self.discover().await else {
            self.skip_the_rest("The server sent no challenge, so there was nothing to sign in to.");
            return Ok(());
        };
        self.check_reach();
        self.note_dpop(&metadata).await?;
        let good = match authority {
            Authority::Anteroom => self.good_token_from_anteroom().await?,
            Authority::Itself(issuer) => self.good_token_from_proxy(&issuer).await?,
        };
        let Some(good) = good else {
            self.skip_the_rest("No good token worked, so the refusal of a bad one proves nothing.");
            return Ok(());
        };

        if self.find_gates(&good.tokens.access).await {
            let outcome = self.check_with(good).await;
            self.close_gates().await;
            outcome?;
        }
        self.skip_the_rest(refusals::NO_CONTROL);
        self.skip_what_is_out_of_sight();
        Ok(())
    }

    /// What is valid comes first, because bad tokens can set off a server's defences.
    async fn check_with(&mut self, mut good: good_token::GoodToken) -> Result<()> {
        self.check_acceptance(&mut good).await?;
        let lapsing = self.use_lapsing_token(&good).await?;
        self.check_every_request(&good).await;
        self.check_sessions(&good).await;
        self.check_scope_enforcement(&good).await?;
        self.send_bad_claims(&good).await?;
        self.send_bad_signatures(&good).await?;
        self.send_bad_headers(&good).await;
        self.check_dpop(&good).await?;
        self.check_lapse(lapsing).await;
        self.check_refusal_challenge();
        Ok(())
    }

    fn warn(&mut self, name: &str, finding: Refusal) {
        self.findings.note(name, Verdict::Warned, finding);
    }

    fn fail(&mut self, name: &str, finding: Refusal) {
        self.findings.note(name, Verdict::Failed, finding);
    }

    fn remark(&mut self, name: &str, summary: impl AsRef<str>) {
        self.notes.push(ProbeRemark::new(name, summary.as_ref()));
    }

    fn skip(&mut self, name: &str, why: impl AsRef<str>) {
        self.not_tested.push(ProbeRemark::new(name, why.as_ref()));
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
                "Probed {}: {passed} passed, {warned} warned, {failed} failed, {} not tested",
                self.url,
                self.not_tested.len()
            ),
            client_id: None,
            client_name: Some("Probe".into()),
            client_kind: None,
            local: false,
            user: Some(self.user.id.clone()),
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
