//! Stores new registrations. Those that arrive during one commit share the next, so that each is on
//! disk before its 201 without a sync of its own.

use std::mem;
use std::sync::Arc;

use anteroom_store::db::Tx;
use anteroom_store::tables::{AuditAction, Author, ClientRecord};
use anteroom_store::{Error, Result, Store};
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::admission::Admission;
use crate::context::RequestError;
use crate::transient::{Throttle, Transient};

/// Each number of rows is a prepared statement of its own.
const ROWS_PER_STATEMENT: usize = 32;

pub struct Registration {
    pub record: ClientRecord,
    pub author: Author,
    pub admission: Admission,
}

type Verdict = Result<(), RequestError>;

pub struct Registrar {
    pub(super) store: Arc<Store>,
    pub(super) throttle: Throttle,
    waiting: Mutex<Vec<(Registration, oneshot::Sender<Verdict>)>>,
}

impl Registrar {
    pub(crate) fn new(transient: &Transient) -> Self {
        Self {
            store: transient.store.clone(),
            throttle: Throttle::new(transient, "registrations"),
            waiting: Mutex::default(),
        }
    }

    pub async fn register(self: &Arc<Self>, registration: Registration) -> Verdict {
        let (sender, verdict) = oneshot::channel();
        let is_first = {
            let mut waiting = self.waiting.lock();
            waiting.push((registration, sender));
            waiting.len() == 1
        };
        if is_first {
            tokio::spawn(store_waiting(self.clone()));
        }
        verdict.await.map_err(Error::internal)?
    }
}

async fn store_waiting(registrar: Arc<Registrar>) {
    // The group stays open until it is its turn to write.
    let tx = registrar.store.write().await;
    let group = mem::take(&mut *registrar.waiting.lock());
    let (registrations, senders): (Vec<_>, Vec<_>) = group.into_iter().unzip();
    let verdicts = async { store(tx?, &registrations).await }.await;
    let verdicts = verdicts.unwrap_or_else(|failure| vec![Err(failure.into()); senders.len()]);
    for (sender, verdict) in senders.into_iter().zip(verdicts) {
        let _ = sender.send(verdict);
    }
}

async fn store(mut tx: Tx, registrations: &[Registration]) -> Result<Vec<Verdict>> {
    let mut registered = tx.client_counts().await?.dcr;
    let (mut admitted, mut verdicts) = (Vec::new(), Vec::new());
    for Registration { record, author, admission } in registrations {
        let verdict = admission.admit(&mut tx, &mut registered).await;
        match &verdict {
            Ok(()) => admitted.push((*author, record)),
            Err(RequestError::Refused(_)) => {}
            Err(RequestError::Failed(error)) => return Err(error.clone()),
        }
        verdicts.push(verdict);
    }
    for rows in admitted.chunks(ROWS_PER_STATEMENT) {
        tx.add_clients(AuditAction::ClientRegister, rows).await?;
    }
    tx.commit().await?;
    Ok(verdicts)
}
