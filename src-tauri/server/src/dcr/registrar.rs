//! Stores new registrations. Those that arrive during one commit share the next, so that each is on
//! disk before its 201 without a sync of its own.

use std::mem;
use std::sync::Arc;

use anteroom_core::explain::{Reason, Refusal};
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::admission::Terms;
use crate::app::App;
use crate::store::{Author, ClientRecord, Tx};
use crate::{Error, Result};

/// Each number of rows is a prepared statement of its own.
const ROWS_PER_STATEMENT: usize = 32;

pub(super) struct Application {
    pub record: ClientRecord,
    pub author: Author,
    pub terms: Terms,
}

type Verdict = Result<(), Refusal>;

#[derive(Default)]
pub(crate) struct Registrar {
    waiting: Mutex<Vec<(Application, oneshot::Sender<Verdict>)>>,
}

impl Registrar {
    pub(super) async fn enter(&self, app: &Arc<App>, application: Application) -> Verdict {
        let (tell, verdict) = oneshot::channel();
        let is_first = {
            let mut waiting = self.waiting.lock();
            waiting.push((application, tell));
            waiting.len() == 1
        };
        if is_first {
            tokio::spawn(write_for_all_who_wait(app.clone()));
        }
        verdict.await.map_err(Error::internal)?
    }
}

async fn write_for_all_who_wait(app: Arc<App>) {
    // The group stays open until it is its turn to write.
    let tx = app.store.write().await;
    let group = mem::take(&mut *app.registrar.waiting.lock());
    let (applications, tells): (Vec<_>, Vec<_>) = group.into_iter().unzip();
    let verdicts = async { store(tx?, &applications).await }.await;
    let verdicts = verdicts.unwrap_or_else(|failure| vec![Err(failure); tells.len()]);
    for (tell, verdict) in tells.into_iter().zip(verdicts) {
        let _its_task_may_be_gone = tell.send(verdict);
    }
}

async fn store(mut tx: Tx, applications: &[Application]) -> Result<Vec<Verdict>, Refusal> {
    let mut registered = tx.client_counts().await?.dcr;
    let (mut admitted, mut verdicts) = (Vec::new(), Vec::new());
    for Application { record, author, terms } in applications {
        let verdict = terms.admit(&mut tx, &mut registered).await;
        match &verdict {
            Ok(()) => admitted.push((*author, record)),
            Err(failure) if failure.reason == Reason::ServerFailure => return Err(failure.clone()),
            Err(_) => {}
        }
        verdicts.push(verdict);
    }
    for rows in admitted.chunks(ROWS_PER_STATEMENT) {
        tx.add_clients("client.register", rows).await?;
    }
    tx.commit().await?;
    Ok(verdicts)
}
