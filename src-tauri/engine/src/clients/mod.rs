//! Finds the client that a request names. After this, the three kinds share one path.

mod admission;
mod authenticate;
mod registrar;

use std::sync::Arc;

use anteroom_core::cimd::ClientIdUrl;
use anteroom_core::client::{Client, ClientKind};
use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::policy::Policy;
use anteroom_store::Store;
use anteroom_store::db::Db;
use anteroom_store::secret::Epoch;
use anteroom_store::tables::ClientRecord;
pub use authenticate::{AuthenticatedClient, ClientRequest};
pub use registrar::{Registrar, Registration};

use crate::activity::Trace;
use crate::cimd::Resolver;
use crate::context::{Context, RequestError};
use crate::transient::{Throttle, Transient, Used};

pub const SECRET_PREFIX: &str = "anteroom_secret_";

pub struct Clients {
    store: Arc<Store>,
    resolver: Arc<Resolver>,
    one_strangers_assertions: Throttle,
    all_strangers_assertions: Throttle,
    /// The assertions of devices that still wait. Anyone can poll, so these get no row.
    polled_assertions: Used,
}

impl Clients {
    pub(crate) fn new(transient: &Transient, resolver: Arc<Resolver>) -> Self {
        Self {
            store: transient.store.clone(),
            resolver,
            one_strangers_assertions: Throttle::new(transient, "assertions"),
            all_strangers_assertions: Throttle::new(transient, "all assertions"),
            polled_assertions: Used::new(transient, "polled assertion"),
        }
    }

    pub async fn find(
        &self,
        context: &Context,
        client_id: &str,
        trace: &mut Trace,
    ) -> Result<ClientRecord, RequestError> {
        trace.set_client_id(client_id);
        let record = if ClientIdUrl::is_meant(client_id) {
            trace.set_cimd();
            self.resolver.resolve(context, client_id, &mut trace.checks).await?
        } else {
            self.store.client(client_id).await?.ok_or_else(|| {
                Reason::ClientUnknown
                    .because(format!("No client has the id {client_id}."))
                    .expected("a registered client_id, or the https URL of a metadata document")
                    .sent_parameter(client_id)
            })?
        };
        let client = &record.client;
        trace.set_client(client);
        client.check_status()?;
        client.check_publisher(&context.policy.settings)?;
        let summary = format!("{} is an active {} client", client.name(), client.kind);
        trace.checks.pass("client", summary);
        Ok(record)
    }
}

/// The stored record of a client whose flow or token is under way, if the client may go on. No
/// document is fetched. `epoch` is the one that the flow or token began with.
pub async fn active_record(
    db: &mut Db,
    client_id: &str,
    epoch: Option<&Epoch>,
) -> Result<ClientRecord, RequestError> {
    Ok(check_active(db.client(client_id).await?, client_id, epoch)?)
}

fn check_active(
    record: Option<ClientRecord>,
    client_id: &str,
    epoch: Option<&Epoch>,
) -> Result<ClientRecord, Refusal> {
    let changed =
        |what: &str| Reason::ClientChanged.because(format!("The client {client_id} was {what}."));
    let record = record.ok_or_else(|| changed("removed"))?;
    record.client.check_status()?;
    match epoch {
        Some(epoch) if *epoch != record.epoch => {
            Err(changed("disabled or replaced in the meantime"))
        }
        _ => Ok(record),
    }
}

/// Refuses a client-credentials token whose subject a resource server would take for a user.
pub fn check_own_subject(record: &ClientRecord) -> Result<(), Refusal> {
    if !record.shares_id_with_user {
        return Ok(());
    }
    let id = &record.client.id;
    let why = format!(
        "The client {id} has a user's id or subject, so its own tokens would pass for that user's."
    );
    Err(Reason::ClientIsUser.because(why).sent(id).expected("an id that no user has"))
}

/// The host rules hold for a flow that keeps its document, too.
pub fn check_host_policy(client: &Client, policy: &Policy) -> Result<(), Refusal> {
    match client.kind {
        ClientKind::Cimd => client.id.parse::<ClientIdUrl>()?.check_policy(policy),
        ClientKind::UserDefined | ClientKind::Dcr => Ok(()),
    }
}
