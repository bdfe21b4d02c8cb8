//! Opens a data folder, and wires the layers together on it.

mod grader;
mod setup;
mod sitting;

use std::borrow::Cow;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;

use anteroom_admin::Operator;
use anteroom_admin::config::ConfigFile;
use anteroom_core::policy::Policy;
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

use crate::port::OAuthPort;

#[derive(Clone, Default)]
pub struct Options {
    /// The data folder. An ephemeral server needs none, and uses one only to tell the CLI where it
    /// is.
    pub data: Option<PathBuf>,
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

/// An open data folder. No port is bound yet, and no key is read.
#[derive(Clone)]
pub(crate) struct Instance {
    pub lab: Lab,
    pub port: Arc<OAuthPort>,
    proctor: Arc<Proctor>,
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
        let Options { settings: fixed, clock, auto_approve, ephemeral, restoring, .. } = options;
        let path = folder.as_ref().filter(|_| !ephemeral).map(|folder| folder.path().to_owned());
        if let Some(path) = path.as_deref().filter(|_| !restoring) {
            setup::check_not_lost(path)?;
        }
        let store = Store::open(path, folder).await?;
        let settings = store.read().await?.settings(fixed.clone()).await?.resolve()?;
        let vault = setup::open_vault(&store, &settings, clock.now()).await?;

        let (catalogue, port) = (store.read().await?.catalogue().await?, settings.port);
        let policies = Policies::new(store.clone(), fixed, Policy::new(settings, catalogue, port));
        let engine = Engine::new(store, vault, policies, clock, first_rsa_key);
        let router = anteroom_endpoints::router(&engine, auto_approve);
        let port = Arc::new(OAuthPort::new(&engine, router.clone(), auto_approve));
        let operator = Operator::new(engine.clone(), port.clone(), Frontend::Cli);
        Ok(Self { lab: Lab { operator, engine, router }, port, proctor: Arc::default() })
    }

    pub fn engine(&self) -> &Engine {
        &self.lab.engine
    }
}
