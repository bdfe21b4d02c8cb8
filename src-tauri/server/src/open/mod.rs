//! Opens a data folder or a team's database, and wires the layers together on it.

mod grader;
mod setup;
mod sitting;
mod team;

use std::borrow::Cow;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use anteroom_admin::Operator;
use anteroom_admin::config::ConfigFile;
use anteroom_core::settings::Layers;
use anteroom_engine::Engine;
use anteroom_engine::context::{Clock, Policies};
use anteroom_engine::keys::NewKey;
use anteroom_lab::Lab;
use anteroom_store::files::Folder;
use anteroom_store::tables::Frontend;
use anteroom_store::{Result, Store};
pub use grader::Grader;
use sitting::Proctor;
pub use sitting::{CurrentScenario, Sitting};
pub use team::{Team, variable};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::port::OAuthPort;

#[derive(Clone, Default)]
pub struct Options {
    /// The data folder. An ephemeral server needs none, and uses one only to tell the CLI where it
    /// is.
    pub data: Option<PathBuf>,
    /// With it, the data folder is only where the CLI may find this node.
    pub team: Option<Team>,
    /// The admin listener's port. With 0 it takes a free one.
    pub admin_port: u16,
    /// Keep everything in memory, and leave the keychain alone.
    pub ephemeral: bool,
    pub auto_approve: bool,
    /// A backup is about to be restored, so a database that was lost may be made anew.
    pub restoring: bool,
    /// The environment's and the flags' values. The stored ones are added to them.
    pub settings: Layers,
    /// Its settings hold for this run, and all else in it is stored before the first request.
    pub config: Option<ConfigFile>,
    pub clock: Clock,
    /// The console's files, for the browser.
    pub assets: Option<Assets>,
}

/// A file of the built console, by its path.
pub type Assets = fn(&str) -> Option<Cow<'static, [u8]>>;

/// An open registry. No port is bound yet, and no key is read.
#[derive(Clone)]
pub(crate) struct Instance {
    pub lab: Lab,
    pub port: Arc<OAuthPort>,
    proctor: Arc<Proctor>,
    pub stop: CancellationToken,
    pub background: TaskTracker,
}

impl Deref for Instance {
    type Target = Lab;

    fn deref(&self) -> &Lab {
        &self.lab
    }
}

impl Instance {
    pub async fn open(
        options: Options,
        folder: Option<Folder>,
        first_rsa_key: Option<NewKey>,
    ) -> Result<Self> {
        let store = match &options.team {
            Some(team) => Store::join(team.database.clone(), None, folder).await?,
            None => {
                let path = folder
                    .as_ref()
                    .filter(|_| !options.ephemeral)
                    .map(|folder| folder.path().to_owned());
                if let Some(path) = path.as_deref().filter(|_| !options.restoring) {
                    setup::check_not_lost(path)?;
                }
                Store::open(path, folder).await?
            }
        };
        let policies = Policies::open(store.clone(), Some(options.settings.clone())).await?;
        Box::pin(Self::wire(store, policies, options, first_rsa_key)).await
    }

    /// A team's registry, for a window or a command. It has the settings that the nodes have.
    pub async fn visit(team: &Team, options: Options) -> Result<Self> {
        let store = Store::join(team.database.clone(), Some(team.operator()), None).await?;
        let policies = Policies::open(store.clone(), None).await?;
        let instance = Box::pin(Self::wire(store, policies, options, None)).await?;
        instance.start_recording(false).await?;
        Ok(instance)
    }

    async fn wire(
        store: Arc<Store>,
        policies: Policies,
        options: Options,
        first_rsa_key: Option<NewKey>,
    ) -> Result<Self> {
        let Options { clock, auto_approve, .. } = options;
        let vault = setup::open_vault(&store, &policies, clock.now()).await?;
        let engine = Engine::new(store, vault, policies, clock, first_rsa_key)?;
        engine.copies.catch_up().await?;
        if engine.store.team().is_some()
            && engine.store.read().await?.signing_keys().await?.is_empty()
        {
            // Only the first of those who come at once makes the keys.
            let _changing = engine.store.lock_changes().await?;
            engine.keyring.keys().await?;
        }
        let router = anteroom_endpoints::router(&engine, auto_approve);
        let port = Arc::new(OAuthPort::new(&engine, router.clone(), auto_approve));
        let operator = Operator::new(engine.clone(), port.clone(), Frontend::Cli);
        Ok(Self {
            lab: Lab { operator, engine, router },
            port,
            proctor: Arc::default(),
            stop: CancellationToken::new(),
            background: TaskTracker::new(),
        })
    }

    /// Begins to write events, and to exchange word of changes with the rest of a team.
    pub async fn start_recording(&self, may_lead: bool) -> Result<()> {
        let Engine { store, recorder, .. } = self.engine().clone();
        let (writer, stop) = (recorder.writer(self.stop.clone()).await?, self.stop.clone());
        self.background.spawn(writer);
        self.background.spawn(async move {
            stop.run_until_cancelled(store.exchange_announcements(may_lead)).await
        });
        Ok(())
    }

    /// Writes the events that wait, and frees the data folder.
    pub async fn close(&self) {
        self.dismiss_sitting().await;
        self.stop.cancel();
        self.background.close();
        self.background.wait().await;
        self.engine().store.close().await;
    }

    pub fn engine(&self) -> &Engine {
        &self.lab.engine
    }
}
