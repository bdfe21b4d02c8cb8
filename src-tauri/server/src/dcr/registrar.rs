//! Stores new registrations. Those that arrive during one commit share the next, so that each is on
//! disk before its 201 without a sync of its own.

use anteroom_core::explain::{Reason, Refusal};
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::admission::Terms;
use crate::Error;
use crate::app::App;
use crate::store::{Author, ClientRecord};

/// Each size is a prepared statement of its own.
const BATCH: usize = 32;

pub(super) struct Application {
    pub record: ClientRecord,
    pub author: Author,
    pub terms: Terms,
}

type Verdict = Result<(), Refusal>;

#[derive(Default)]
pub(crate) struct Registrar {
    waiting: Mutex<Vec<(Application, oneshot::Sender<Verdict>)>>,
    /// Whoever holds it writes for all who wait.
    pen: tokio::sync::Mutex<()>,
}

impl Registrar {
    pub(super) async fn enter(&self, app: &App, application: Application) -> Verdict {
        let (tell, mut verdict) = oneshot::channel();
        self.waiting.lock().push((application, tell));
        loop {
            tokio::select! {
                biased;
                told = &mut verdict => return told.map_err(Error::internal)?,
                _pen = self.pen.lock() => self.write_batch(app).await,
            }
        }
    }

    async fn write_batch(&self, app: &App) {
        let (applications, tells): (Vec<_>, Vec<_>) = {
            let mut waiting = self.waiting.lock();
            let taken = waiting.len().min(BATCH);
            waiting.drain(..taken).unzip()
        };
        let verdicts = store(app, &applications).await;
        let verdicts = verdicts.unwrap_or_else(|failure| vec![Err(failure); tells.len()]);
        for (tell, verdict) in tells.into_iter().zip(verdicts) {
            let _its_task_may_be_gone = tell.send(verdict);
        }
    }
}

async fn store(app: &App, applications: &[Application]) -> Result<Vec<Verdict>, Refusal> {
    let mut tx = app.store.write().await?;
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
    tx.add_clients("client.register", &admitted).await?;
    tx.commit().await?;
    Ok(verdicts)
}
