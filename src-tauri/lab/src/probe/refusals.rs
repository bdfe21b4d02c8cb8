//! Sends what the server has to refuse, and judges the answer.

use anteroom_core::explain::{Reason, Refusal, Verdict};
use reqwest::StatusCode;
use reqwest::header::WWW_AUTHENTICATE;

use super::Probe;
use super::conversation::Credentials;
use super::gates::Gate;
use crate::agent::Reply;

pub(super) const NO_CONTROL: &str = "The server stopped taking the good token.";

/// A request that differs from a good one in one thing.
pub(super) struct BadRequest {
    name: &'static str,
    /// Completes "The server takes …".
    what: String,
    /// What taking it breaks, and how badly.
    rule: Reason,
    severity: Verdict,
    /// The first is what the server should answer. The others are right too.
    statuses: &'static [StatusCode],
    /// Several ways to have the same flaw.
    forms: Vec<Credentials>,
}

impl BadRequest {
    pub fn new(name: &'static str, what: impl Into<String>, rule: Reason) -> Self {
        let (severity, statuses) = (Verdict::Failed, &[StatusCode::UNAUTHORIZED]);
        Self { name, what: what.into(), rule, severity, statuses, forms: Vec::new() }
    }

    pub fn tokens(self, tokens: impl IntoIterator<Item = String>) -> Self {
        self.forms(tokens.into_iter().map(|token| Credentials::bearer(&token)))
    }

    pub fn forms(self, forms: impl IntoIterator<Item = Credentials>) -> Self {
        Self { forms: forms.into_iter().collect(), ..self }
    }

    pub fn answered(self, statuses: &'static [StatusCode]) -> Self {
        Self { statuses, ..self }
    }

    /// RFC 6750 §3.1 gives a malformed request 400, and an invalid token 401.
    pub fn malformed(self) -> Self {
        self.answered(&[StatusCode::UNAUTHORIZED, StatusCode::BAD_REQUEST])
    }

    pub fn only_a_warning(self) -> Self {
        Self { severity: Verdict::Warned, ..self }
    }
}

pub(super) enum Answer {
    Taken(Gate),
    Refused(Box<Reply>),
    Misanswered(Box<Refusal>),
    /// With why nothing follows from it.
    Inconclusive(&'static str),
}

impl Probe<'_> {
    /// Tries it on every guarded request, and records the verdict.
    pub(super) async fn expect_refusal(&mut self, bad: BadRequest) {
        let answer = self.attempt(&bad, &self.gates.guarded.clone()).await;
        self.record(&bad, answer);
    }

    pub(super) async fn attempt(&mut self, bad: &BadRequest, gates: &[Gate]) -> Answer {
        if self.gates.is_lost {
            return Answer::Inconclusive(NO_CONTROL);
        }
        let (mut refused, mut misanswered, mut is_limited) = (None, None, false);
        for &gate in gates {
            for form in &bad.forms {
                match self.knock(gate, form).await {
                    Ok(reply) if reply.is_admission() => return Answer::Taken(gate),
                    _ if self.gates.bound_to_token.contains(&gate) => {}
                    Ok(reply) if reply.status == StatusCode::TOO_MANY_REQUESTS => is_limited = true,
                    Ok(reply) if bad.statuses.contains(&reply.status) => {
                        refused.get_or_insert(reply);
                    }
                    // Once a session has ended over a bad token, 404 is all that is left to say.
                    Ok(reply) if reply.status == StatusCode::NOT_FOUND && refused.is_some() => {}
                    Ok(reply) => misanswered = misanswered.or(Some(wrong_status(bad, &reply))),
                    Err(unreachable) => {
                        let context = format!("The server does not answer {}.", bad.what);
                        misanswered = misanswered.or(Some(unreachable.after(context)));
                    }
                }
            }
        }
        let has_control = self.control().await;
        match (misanswered, refused) {
            (Some(finding), _) => Answer::Misanswered(Box::new(finding)),
            _ if !has_control => Answer::Inconclusive(NO_CONTROL),
            _ if is_limited => {
                if !self.findings.mentions(Reason::ProbeControl) {
                    let finding =
                        "The server answers 429 to bad requests, so some were not tested.";
                    self.warn("control", Reason::ProbeControl.because(finding));
                }
                Answer::Inconclusive("The server answered 429.")
            }
            (None, Some(reply)) => Answer::Refused(Box::new(reply)),
            (None, None) => {
                Answer::Inconclusive("No request is guarded in a way that would show it.")
            }
        }
    }

    pub(super) fn record(&mut self, bad: &BadRequest, answer: Answer) {
        let BadRequest { name, what, .. } = bad;
        match answer {
            Answer::Taken(gate) => {
                let finding = bad.rule.because(format!("The server takes {what}."));
                self.findings.note(name, bad.severity, finding.sent(gate.title()));
            }
            Answer::Refused(reply) => {
                self.findings.pass(name, format!("{} for {what}", reply.status.as_u16()));
                if bad.statuses == [StatusCode::UNAUTHORIZED] && name.starts_with("refuses.") {
                    self.gates.denial.get_or_insert(*reply);
                }
            }
            Answer::Misanswered(finding) => self.findings.note(name, bad.severity, *finding),
            Answer::Inconclusive(why) => self.skip(name, why),
        }
    }

    pub(super) fn check_refusal_challenge(&mut self) {
        let name = "challenge.invalid_token";
        let Some(denial) = self.gates.denial.take() else {
            return self.skip(name, "No invalid token got 401.");
        };
        let finding = |description: &str| {
            Reason::ProbeChallenge
                .because(description)
                .sent(denial.header(WWW_AUTHENTICATE))
                .fix("Answer with: WWW-Authenticate: Bearer error=\"invalid_token\", resource_metadata=\"URL\"")
        };
        match denial.challenge().map(|mut challenge| challenge.remove("error")) {
            None => self.fail(
                name,
                finding("The 401 for an invalid token has no Bearer challenge that parses."),
            ),
            Some(Some(error)) if error == "invalid_token" => {
                self.findings.pass(name, "The challenge for an invalid token says invalid_token");
            }
            Some(_) => self.warn(
                name,
                finding("The challenge for an invalid token does not say invalid_token."),
            ),
        }
    }
}

fn wrong_status(bad: &BadRequest, reply: &Reply) -> Refusal {
    let expected = bad.statuses.first().copied().unwrap_or(StatusCode::UNAUTHORIZED);
    let rule = if expected == StatusCode::FORBIDDEN {
        Reason::ProbeScopeStatus
    } else {
        Reason::ProbeStatus
    };
    rule.because(format!("The server answers {} to {}.", reply.status, bad.what))
        .sent(reply.summary())
        .expected(expected)
}
