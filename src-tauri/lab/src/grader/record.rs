//! One scenario's requests, and the questions that several judges ask of them.

use std::collections::BTreeSet;

use anteroom_admin::activity::Finding;
use anteroom_admin::activity::requests::Request;
use anteroom_core::explain::{Reason, Refusal, Verdict};
use anteroom_core::fault::Fault;
use anteroom_engine::faults::struck;
use anteroom_store::tables::{Endpoint, Event};

/// More sign-ins and token requests than this, for one message, are a loop.
const MOST_TRIES: usize = 10;
/// A few tries, each with its own discovery, stay well under this.
const MOST_REQUESTS: usize = 60;
/// A client is asked to call `whoami` three times, and then `add_note`.
const CALLS: usize = 4;
pub(super) const TRIES_PER_MESSAGE: usize = 3;

/// The findings, or why the client did not reach the scenario.
pub(super) type Judgement = Result<Vec<Finding>, String>;

/// Requests, oldest first.
#[derive(Clone, Copy)]
pub(super) struct Record<'a>(pub &'a [Event]);

pub(super) fn fails<'a>(why: Refusal, evidence: impl IntoIterator<Item = &'a Event>) -> Judgement {
    Ok(vec![Finding::broken(Verdict::Failed, why).shown_by(evidence)])
}

pub(super) fn warns<'a>(why: Refusal, evidence: impl IntoIterator<Item = &'a Event>) -> Judgement {
    Ok(vec![Finding::broken(Verdict::Warned, why).shown_by(evidence)])
}

pub(super) fn passes<'a>(what: &str, evidence: impl IntoIterator<Item = &'a Event>) -> Judgement {
    Ok(vec![Finding::passed("scenario", what).shown_by(evidence)])
}

pub(super) fn asks_for_token(event: &Event) -> bool {
    event.begins_sign_in() || event.endpoint == Endpoint::Token
}

pub(super) fn is_answered_call(event: &Event) -> bool {
    event.is_answered_mcp() && event.request.method == "POST"
}

impl<'a> Record<'a> {
    pub fn find(self, test: impl Fn(&Event) -> bool) -> Option<&'a Event> {
        self.0.iter().find(|event| test(event))
    }

    pub fn all(self, test: impl Fn(&Event) -> bool) -> Vec<&'a Event> {
        self.0.iter().filter(|event| test(event)).collect()
    }

    pub fn before(self, event: &Event) -> Self {
        Self(&self.0[..self.0.partition_point(|it| it.id < event.id)])
    }

    /// All of them, if there is no such event.
    pub fn until(self, event: Option<&Event>) -> Self {
        event.map_or(self, |event| self.before(event))
    }

    pub fn after(self, event: &Event) -> Self {
        Self(&self.0[self.0.partition_point(|it| it.id <= event.id)..])
    }

    pub fn last_few(self) -> &'a [Event] {
        &self.0[self.0.len().saturating_sub(4)..]
    }

    pub fn strikes(self, fault: Fault) -> Vec<&'a Event> {
        self.all(|event| struck(fault, &event.checks))
    }

    /// The first request that `fault` struck. Without one, the scenario was not reached.
    pub fn reached(self, fault: Fault) -> Result<&'a Event, String> {
        self.strikes(fault).first().copied().ok_or_else(|| self.ends_early())
    }

    pub fn ends_early(self) -> String {
        match self.0.last() {
            None => "The client sent no request.".into(),
            Some(Event { request, response, .. }) => format!(
                "The client did not get that far. Its last request was {} {}, answered {}.",
                request.method, request.path, response.status
            ),
        }
    }

    pub fn answered_call(self) -> Option<&'a Event> {
        self.find(is_answered_call)
    }

    /// How many tool calls the client has tried beyond its first. Each may have tries of its own,
    /// and a retry has the id of the message that it repeats.
    pub fn further_messages(self) -> usize {
        let calls = self.all(|event| event.tool().is_some());
        let ids: BTreeSet<_> =
            calls.iter().map(|call| (call.tool(), call.request.body["id"].to_string())).collect();
        ids.len().clamp(1, CALLS) - 1
    }

    /// The first request that acts on the authorization server's metadata.
    pub fn next_step(self) -> Option<&'a Event> {
        self.find(|it| it.is_registration() || asks_for_token(it))
    }

    pub fn got_refresh_token(self) -> bool {
        let has_one = |event: &Event| event.response.body["refresh_token"].is_string();
        self.find(|event| event.endpoint == Endpoint::Token && has_one(event)).is_some()
    }

    /// A warning, if the client goes round in circles.
    pub fn looping(self) -> Option<Finding> {
        let tries = self.all(asks_for_token);
        // A sign-in and the redemption of its code are one try.
        let count = tries.iter().filter(|event| !event.is_redemption()).count();
        let redemptions = tries.len() - count;
        let more = TRIES_PER_MESSAGE * self.further_messages();
        let why = match (count.max(redemptions), self.0.len()) {
            (count, _) if count > MOST_TRIES + more => {
                format!("It asked for a token {count} times.")
            }
            (_, count) if count > MOST_REQUESTS + 6 * more => format!("It sent {count} requests."),
            _ => return None,
        };
        let finding = Finding::broken(Verdict::Warned, Reason::GradeRetry.because(why));
        Some(finding.shown_by(self.last_few()))
    }

    /// A warning, if the client registers although it has a registration that was never refused.
    pub fn needless_registration(self) -> Option<Finding> {
        let registrations = self.all(|event| event.is_registration() && event.succeeded());
        let is_excuse = |event: &Event| {
            event.response.body["error"] == "invalid_client"
                || struck(Fault::ClientForgotten, &event.checks)
                || event.mentions(Reason::TokenIssuer)
        };
        // Some servers hold a client to the scope that it registered, so a wider one is an excuse too.
        let is_wider = |pair: &[&Event]| !pair[0].scope().covers(&pair[1].scope());
        let pair = registrations.windows(2).find(|pair| {
            !is_wider(pair) && self.after(pair[0]).before(pair[1]).find(is_excuse).is_none()
        })?;
        let why = "It registered again, although its registration was good.";
        let finding = Finding::broken(Verdict::Warned, Reason::GradeRegistration.because(why));
        Some(finding.shown_by(self.before(pair[1]).last_few().iter().chain([pair[1]])))
    }
}
