//! The faults that are switched on. A single server keeps them in memory only, and a team in
//! its database.

use std::sync::Arc;

use anteroom_core::explain::{Checks, Reason, Refusal};
use anteroom_core::fault::{Fault, FaultGroup};
use anteroom_core::json;
use anteroom_store::db::{Db, Topic};
use anteroom_store::{Error, Result, Store};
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

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ActiveFaults(Vec<ActiveFault>);

impl ActiveFaults {
    /// Takes the place of the same fault for the same client.
    pub fn add(&mut self, new: ActiveFault) {
        self.0.retain(|old| (old.name(), &old.client_id) != (new.name(), &new.client_id));
        self.0.push(new);
    }

    pub fn clear(&mut self, name: Option<Fault>) -> usize {
        self.0.extract_if(.., |fault| name.is_none_or(|name| name == fault.name())).count()
    }

    fn find(&mut self, name: Fault, client_id: Option<&str>) -> Option<&mut ActiveFault> {
        self.0.iter_mut().find(|fault| {
            fault.name() == name
                && fault.client_id.as_deref().is_none_or(|id| Some(id) == client_id)
        })
    }

    fn take(&mut self, name: Fault, client_id: Option<&str>) -> Option<ActiveFault> {
        let fault = self.find(name, client_id)?;
        fault.struck += 1;
        fault.remaining = fault.remaining.map(|times| times.saturating_sub(1));
        let taken = fault.clone();
        self.0.retain(|fault| fault.remaining != Some(0));
        Some(taken)
    }

    async fn read(db: &mut Db) -> Result<Self> {
        Ok(db.faults().await?.and_then(|text| json::read(text).ok()).unwrap_or_default())
    }
}

pub struct Faults {
    store: Arc<Store>,
    active: Mutex<ActiveFaults>,
}

impl Faults {
    pub(crate) fn new(store: Arc<Store>) -> Self {
        Self { store, active: Mutex::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.active.lock().0.is_empty()
    }

    pub fn list(&self) -> Vec<ActiveFault> {
        self.active.lock().0.clone()
    }

    /// For a server that is in no team.
    pub fn change_here<T>(&self, change: impl FnOnce(&mut ActiveFaults) -> T) -> T {
        let result = change(&mut self.active.lock());
        self.store.announce(Topic::Faults);
        result
    }

    pub async fn change<T>(&self, change: impl FnOnce(&mut ActiveFaults) -> T) -> Result<T> {
        if self.store.team().is_none() {
            return Ok(self.change_here(change));
        }
        let mut tx = self.store.write_for("faults").await?;
        let mut active = ActiveFaults::read(&mut tx).await?;
        let result = change(&mut active);
        tx.save_faults(&serde_json::to_string(&active).map_err(Error::internal)?).await?;
        tx.commit().await.map(|()| result)
    }

    pub(crate) async fn reload(&self) -> Result<()> {
        let active = ActiveFaults::read(&mut self.store.read().await?).await?;
        *self.active.lock() = active;
        Ok(())
    }

    /// Uses up one strike of `name`, if it is active for this client.
    pub async fn take(&self, name: Fault, client_id: Option<&str>) -> Option<ActiveFault> {
        self.active.lock().find(name, client_id)?;
        // A strike that cannot be counted is left out.
        Box::pin(self.change(|active| active.take(name, client_id))).await.ok()?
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
