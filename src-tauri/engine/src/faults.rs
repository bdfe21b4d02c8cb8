//! The faults that are switched on. They are kept in memory only.

use std::sync::Arc;

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::fault::{Fault, FaultGroup};
use anteroom_store::Store;
use anteroom_store::db::Topic;
use parking_lot::Mutex;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::activity::Trace;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct FaultDescription {
    pub name: Fault,
    pub group: FaultGroup,
    pub effect: String,
    /// What a correct client does about it.
    pub correct_client: String,
    /// Whether it can be limited to one client.
    pub can_single_out: bool,
}

impl From<Fault> for FaultDescription {
    fn from(name: Fault) -> Self {
        Self {
            name,
            group: name.group(),
            effect: name.effect().into(),
            correct_client: name.correct_client().into(),
            can_single_out: name.can_single_out(),
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct ActiveFault {
    #[serde(flatten)]
    pub description: FaultDescription,
    /// `null`: it strikes every client.
    pub client_id: Option<String>,
    /// `null`: it lasts until it is cleared or the server stops.
    pub remaining: Option<u32>,
    pub struck: u64,
    pub delay_seconds: Option<u64>,
}

pub struct Faults {
    store: Arc<Store>,
    active: Mutex<Vec<ActiveFault>>,
}

impl Faults {
    pub(crate) fn new(store: Arc<Store>) -> Self {
        Self { store, active: Mutex::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.active.lock().is_empty()
    }

    pub fn list(&self) -> Vec<ActiveFault> {
        self.active.lock().clone()
    }

    /// Takes the place of the same fault for the same client.
    pub fn add(&self, new: ActiveFault) {
        let mut active = self.active.lock();
        active.retain(|old| (old.name(), &old.client_id) != (new.name(), &new.client_id));
        active.push(new);
        self.store.announce(Topic::Faults);
    }

    pub fn clear(&self, name: Option<Fault>) -> usize {
        let is_meant = |fault: &mut ActiveFault| name.is_none_or(|name| name == fault.name());
        let cleared = self.active.lock().extract_if(.., is_meant).count();
        self.store.announce(Topic::Faults);
        cleared
    }

    /// Uses up one strike of `name`, if it is active for this client.
    pub fn take(&self, name: Fault, client_id: Option<&str>) -> Option<ActiveFault> {
        let mut active = self.active.lock();
        let fault = active.iter_mut().find(|fault| {
            fault.name() == name
                && fault.client_id.as_deref().is_none_or(|id| Some(id) == client_id)
        })?;
        fault.struck += 1;
        fault.remaining = fault.remaining.map(|times| times.saturating_sub(1));
        let taken = fault.clone();
        active.retain(|fault| fault.remaining != Some(0));
        self.store.announce(Topic::Faults);
        Some(taken)
    }
}

impl ActiveFault {
    /// A fault that strikes every client until it is cleared.
    pub fn new(name: Fault) -> Self {
        Self {
            description: name.into(),
            client_id: None,
            remaining: None,
            struck: 0,
            delay_seconds: None,
        }
    }

    pub fn name(&self) -> Fault {
        self.description.name
    }

    pub fn finding(&self, reason: Reason) -> Refusal {
        let name = self.name();
        reason
            .because(format!("{} {}", announcement(name), name.effect()))
            .expected(format!("A correct client: {}", name.correct_client()))
    }

    /// Notes in the trace a fault that changes an answer and does not refuse.
    pub fn note(&self, trace: &mut Trace) {
        trace.checks.warn(self.finding(Reason::FaultInjected));
    }
}

fn announcement(fault: Fault) -> String {
    format!("The fault {fault} is active.")
}

/// Whether `fault` struck the request that has these checks.
pub fn struck(fault: Fault, checks: &Checks) -> bool {
    let announcement = announcement(fault);
    checks.iter().any(|check| check.name == "fault" && check.summary.starts_with(&announcement))
}
