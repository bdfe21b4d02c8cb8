//! Starting and stopping.

pub mod process;

use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::time::Duration;

use anteroom_admin::config::ConfigFile;
use anteroom_admin::port::Port;
use anteroom_core::policy::Policy;
use anteroom_core::settings::SigningAlg;
use anteroom_engine::Engine;
use anteroom_engine::keys::NewKey;
use anteroom_engine::upkeep::collect_garbage;
use anteroom_store::db::Topic;
use anteroom_store::files::Folder;
use anteroom_store::secret::Secret;
use anteroom_store::sqlite::DATABASE_FILE;
use anteroom_store::tables::Frontend;
use anteroom_store::{Error, ErrorCode, Result};
use serde::Serialize;
use tokio::sync::broadcast;
use tokio::task::JoinHandle;
use tokio_util::sync::DropGuard;

use crate::api::{Admin, admin_router};
use crate::open::{Assets, Instance, Options};
use crate::port::{Listener, Slots, Sockets};

#[derive(Debug, Clone, Serialize)]
pub struct Addresses {
    pub issuer: String,
    pub mcp: String,
    /// Holds the admin token.
    pub console: String,
}

/// What the admin listener is started with.
struct Console {
    assets: Option<Assets>,
    port: u16,
    token: Secret,
}

/// A running server. Dropping it stops it abruptly; [`Server::stop`] does so in order.
pub struct Server {
    instance: Instance,
    console: Listener,
    console_url: String,
    /// The task that makes a new registry's keys.
    first_keys: Option<JoinHandle<Result<()>>>,
    _stopping: DropGuard,
}

impl Server {
    /// Returns once requests are answered. A start that fails has changed nothing that was stored.
    pub async fn start(options: Options) -> Result<Self> {
        let mut server = Self::start_early(options).await?;
        if let Some(making) = server.first_keys.take()
            && let Err(error) = making.await.map_err(Error::internal).flatten()
        {
            server.stop().await;
            return Err(error);
        }
        Ok(server)
    }

    /// As [`Self::start`], but a new registry's keys may still be in the making. Discovery and
    /// registration are answered meanwhile, and requests that need a key wait for it.
    pub async fn start_early(mut options: Options) -> Result<Self> {
        let config = options.config.take();
        if let Some(file) = &config {
            file.add_settings(&mut options.settings)?;
        }
        options.settings.resolve()?;
        let folder = match &options.data {
            // Nodes on one machine may well have the same folder, of which they need nothing.
            Some(path) if options.team.is_some() => Folder::claim(path).ok(),
            Some(path) => Some(claim_patiently(path).await?),
            None if options.ephemeral || options.team.is_some() => None,
            None => {
                return Err(
                    ErrorCode::Invalid.with("A server that is not ephemeral needs a data folder.")
                );
            }
        };
        let token = options.team.as_ref().and_then(|team| team.admin_token.clone());
        let console = Console {
            assets: options.assets,
            port: options.admin_port,
            token: token.unwrap_or_else(|| Secret::generate("")),
        };
        let has_database = |path: &PathBuf| path.join(DATABASE_FILE).exists();
        let is_new = options.team.is_none()
            && (options.ephemeral || !options.data.as_ref().is_some_and(has_database));
        let first_rsa_key = is_new.then(|| NewKey::begin(SigningAlg::Rs256));
        let instance = Box::pin(Instance::open(options, folder, first_rsa_key)).await?;
        let started = Box::pin(Self::serve(instance.clone(), config, console, is_new)).await;
        if started.is_err() {
            instance.close().await;
        }
        started
    }

    async fn serve(
        instance: Instance,
        config: Option<ConfigFile>,
        Console { assets, port, token }: Console,
        is_new: bool,
    ) -> Result<Self> {
        let Engine { store, vault, policies, keyring, clock, .. } = instance.engine().clone();
        let Policy { settings, catalogue, .. } = Policy::clone(&policies.current());
        instance.port.check(&settings)?;
        let sockets = Sockets::bind(&settings.listen, settings.port)?;
        let admin_sockets = Sockets::bind(&[Ipv4Addr::LOCALHOST.into()], port)?;
        policies.replace(Policy::new(settings.clone(), catalogue, sockets.port()));
        if !is_new {
            keyring.keys().await?;
        }
        // Another node may be between staging a secret and storing its name.
        let changing = store.lock_changes().await?;
        vault.sweep().await?;
        drop(changing);
        instance.port.prepare_tls(&settings).await?;
        if let Some(file) = config {
            let report =
                Admin::in_process(instance.clone(), Frontend::Config).apply_config(file).await?;
            for note in report.notes {
                tracing::warn!("{note}");
            }
        }

        if store.team().is_some() {
            policies.publish().await?;
        }

        let mut first_keys = None;
        if is_new {
            // An operator's change would sweep away a key whose name is not stored yet.
            let changing = store.lock_changes().await?;
            let making = async move { keyring.keys().await.map(|_| drop(changing)) };
            first_keys = Some(instance.background.spawn(making));
        }

        let stop = instance.stop.clone();
        instance.start_recording(true).await?;
        instance.background.spawn(collect_garbage(store.clone(), policies, clock, stop.clone()));
        instance.port.start(sockets, stop.child_token()).await;

        let console_url =
            format!("http://127.0.0.1:{}/#token={}", admin_sockets.port(), token.expose());
        let closing = stop.child_token();
        let router = admin_router(instance.clone(), token.hash(), assets, closing.clone());
        let console = admin_sockets.serve(router, None, Slots::for_admin(), closing);
        store.publish_console(&console_url)?;
        Ok(Self { instance, console, console_url, first_keys, _stopping: stop.drop_guard() })
    }

    /// The addresses change when an operator changes the port or the issuer.
    pub fn addresses(&self) -> Addresses {
        let policy = self.instance.engine().policies.current();
        Addresses {
            issuer: policy.issuer.to_string(),
            mcp: policy.mcp().to_string(),
            console: self.console_url.clone(),
        }
    }

    pub fn admin(&self, frontend: Frontend) -> Admin {
        Admin::in_process(self.instance.clone(), frontend)
    }

    pub fn changes(&self) -> broadcast::Receiver<Topic> {
        self.instance.engine().store.changes()
    }

    /// Finishes the requests in flight, writes their events, and frees the data folder.
    pub async fn stop(self) {
        self.console.finish().await;
        self.instance.port.stop().await;
        self.instance.close().await;
    }
}

/// Waits for a CLI command, which holds the folder only for a moment and publishes no console.
async fn claim_patiently(path: &std::path::Path) -> Result<Folder> {
    for _ in 0..40 {
        match Folder::claim(path) {
            Err(error)
                if error.code == ErrorCode::FolderInUse && Folder::console_of(path).is_none() =>
            {
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
            settled => return settled,
        }
    }
    Folder::claim(path)
}
