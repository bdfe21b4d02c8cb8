//! Faults on purpose, for testing clients. They are one layer around the endpoints, which know
//! nothing of them. A fault refuses, delays or spoils an answer; none lets a request through.

mod after;
mod before;

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::fault::Fault;
use parking_lot::Mutex;

use crate::activity::Trace;
use crate::http::{Answer, Call, Handler};
use crate::types::{ActiveFault, Endpoint, Topic};

/// The faults that are switched on. They are kept in memory alone.
#[derive(Default)]
pub(crate) struct Faults(Mutex<Vec<ActiveFault>>);

impl Faults {
    pub fn list(&self) -> Vec<ActiveFault> {
        self.0.lock().clone()
    }

    /// Takes the place of the same fault for the same client.
    pub fn add(&self, new: ActiveFault) {
        let mut active = self.0.lock();
        active.retain(|old| (old.name(), &old.client_id) != (new.name(), &new.client_id));
        active.push(new);
    }

    pub fn clear(&self, name: Option<Fault>) -> usize {
        let is_meant = |fault: &mut ActiveFault| name.is_none_or(|name| name == fault.name());
        self.0.lock().extract_if(.., is_meant).count()
    }
}

pub(crate) async fn around(
    handler: Handler,
    endpoint: Endpoint,
    call: &mut Call,
    trace: &mut Trace,
) -> Answer {
    if call.app.faults.0.lock().is_empty() {
        return handler(call, trace).await;
    }
    if let Some(answer) = before::strike(endpoint, call, trace).await {
        return answer;
    }
    let answer = handler(call, trace).await;
    after::strike(endpoint, call, trace, answer).await
}

/// Uses up one strike of `name`, if it is active for this client.
fn take(call: &Call, name: Fault, client_id: Option<&str>) -> Option<ActiveFault> {
    let mut active = call.app.faults.0.lock();
    let fault = active.iter_mut().find(|fault| {
        fault.name() == name && fault.client_id.as_deref().is_none_or(|id| Some(id) == client_id)
    })?;
    fault.struck += 1;
    fault.remaining = fault.remaining.map(|times| times.saturating_sub(1));
    let taken = fault.clone();
    active.retain(|fault| fault.remaining != Some(0));
    call.app.store.announce(Topic::Faults);
    Some(taken)
}

impl ActiveFault {
    pub fn name(&self) -> Fault {
        self.description.name
    }

    fn finding(&self, reason: Reason) -> Refusal {
        let name = self.name();
        reason
            .because(format!("The fault {name} is active. {}", name.effect()))
            .expected(format!("A correct client: {}", name.correct_client()))
    }

    /// For a fault that changes an answer and does not refuse.
    fn note(&self, trace: &mut Trace) {
        trace.checks.warn(self.finding(Reason::FaultInjected));
    }
}
