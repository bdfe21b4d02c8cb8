//! Everything that requests and operators share.

use std::path::PathBuf;
use std::sync::Arc;

use anteroom_core::policy::Policy;
use anteroom_core::settings::Layers;
use anteroom_core::time::Timestamp;
use parking_lot::RwLock;
use tokio::sync::Mutex;

use crate::activity::Recorder;
use crate::cimd::Resolver;
use crate::dcr::Registrar;
use crate::faults::Faults;
use crate::folder::Folder;
use crate::http::Listener;
use crate::keys::{Keys, NewKey};
use crate::mcp::{Notes, UnmetChallenges, Upstreams};
use crate::oauth::SignIns;
use crate::secrets::{Hash, Vault};
use crate::store::{Actor, Author, Store};
use crate::throttle::Throttle;
use crate::tls::AuthorityFile;
use crate::{Clock, Options, Result, setup};

pub(crate) struct App {
    pub clock: Clock,
    pub store: Store,
    pub vault: Vault,
    pub folder_id: String,
    /// `None` for an ephemeral server.
    pub data_folder: Option<PathBuf>,
    /// The config file, the environment and flags, which last as long as the process.
    pub fixed_settings: Layers,
    pub auto_approve: bool,
    pub resolver: Resolver,
    pub activity: Recorder,
    pub sign_ins: SignIns,
    pub registrar: Registrar,
    pub registrations: Throttle,
    pub strangers_assertions: Throttle,
    pub notes: Notes,
    pub unmet_challenges: UnmetChallenges,
    pub upstreams: Upstreams,
    pub faults: Faults,
    /// The DCR clients that an operator looked at lately, as they were then.
    pub shown_clients: moka::sync::Cache<String, Hash>,
    /// Written when the local CA is first used.
    pub authority_file: parking_lot::Mutex<Option<AuthorityFile>>,
    /// Held through each of an operator's changes, which may span keychain, database and memory.
    pub changing: Mutex<()>,
    /// `None` when the CLI has opened the folder by itself.
    pub running: Mutex<Option<Running>>,
    /// Making it takes longer than all else in a first start, so it is begun before all else.
    pub first_rsa_key: parking_lot::Mutex<Option<NewKey>>,
    policy: RwLock<Arc<Policy>>,
    keys: RwLock<Option<Arc<Keys>>>,
    folder: parking_lot::Mutex<Option<Folder>>,
}

pub(crate) struct Running {
    pub since: Timestamp,
    pub listener: Listener,
}

impl App {
    /// Opens the store. No port is bound, and no key is read.
    pub async fn open(options: Options, folder: Option<Folder>) -> Result<Arc<Self>> {
        let Options { settings: fixed_settings, clock, auto_approve, ephemeral, .. } = options;
        let data_folder =
            folder.as_ref().filter(|_| !ephemeral).map(|folder| folder.path().to_owned());
        data_folder
            .as_deref()
            .filter(|_| !options.restoring)
            .map(setup::check_not_lost)
            .transpose()?;
        let store = Store::open(data_folder.as_deref()).await?;
        let layers = store.read().await?.settings(fixed_settings.clone()).await?;
        let settings = layers.resolve()?;
        let (folder_id, vault) =
            setup::open_folder(&store, data_folder.as_deref(), &settings, clock.now()).await?;
        let catalogue = store.read().await?.catalogue().await?;
        let port = settings.port;

        Ok(Arc::new(Self {
            resolver: Resolver::default(),
            activity: Recorder::default(),
            sign_ins: SignIns::new(clock.clone()),
            registrar: Registrar::default(),
            registrations: Throttle::new(clock.clone()),
            strangers_assertions: Throttle::new(clock.clone()),
            notes: Notes::default(),
            unmet_challenges: UnmetChallenges::default(),
            upstreams: Upstreams::default(),
            faults: Faults::default(),
            shown_clients: crate::recent(1000),
            authority_file: parking_lot::Mutex::default(),
            changing: Mutex::default(),
            running: Mutex::default(),
            policy: RwLock::new(Arc::new(Policy::new(settings, catalogue, port))),
            first_rsa_key: parking_lot::Mutex::default(),
            keys: RwLock::default(),
            folder: parking_lot::Mutex::new(folder),
            clock,
            store,
            vault,
            folder_id,
            data_folder,
            fixed_settings,
            auto_approve,
        }))
    }

    pub fn policy(&self) -> Arc<Policy> {
        self.policy.read().clone()
    }

    pub fn set_policy(&self, policy: Policy) {
        *self.policy.write() = Arc::new(policy);
    }

    /// A server reads them before it answers, so no request waits on the keychain. The CLI reads
    /// them only for a command that needs them.
    pub async fn keys(&self) -> Result<Arc<Keys>> {
        let loaded = self.keys.read().clone();
        match loaded {
            Some(keys) => Ok(keys),
            None => self.reload_keys().await,
        }
    }

    pub async fn reload_keys(&self) -> Result<Arc<Keys>> {
        let keys = Keys::load(self).await?;
        *self.keys.write() = Some(keys.clone());
        Ok(keys)
    }

    pub fn author(&self, actor: Actor) -> Author {
        Author { actor, at: self.clock.now() }
    }

    pub fn publish_console(&self, url: &str) -> Result<()> {
        self.folder.lock().as_ref().map_or(Ok(()), |folder| folder.publish_console(url))
    }

    /// Closes the database, then frees the folder.
    pub async fn close(&self) {
        self.store.close().await;
        self.folder.lock().take();
    }
}
