//! Starting and stopping.

use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anteroom_core::policy::Policy;
use anteroom_core::settings::{Layers, SigningAlg};
use serde::Serialize;
use tokio::sync::broadcast;
use tokio_util::sync::{CancellationToken, DropGuard};
use tokio_util::task::TaskTracker;

use crate::admin::{self, Admin, Assets};
use crate::app::{App, Running};
use crate::folder::Folder;
use crate::http::{self, Listener, Places, Sockets};
use crate::keys::NewKey;
use crate::secrets::Secret;
use crate::types::{ConfigFile, Door, Topic};
use crate::{Clock, ErrorCode, Result, activity, collector, setup, store, tls};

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

#[derive(Debug, Clone, Serialize)]
pub struct Addresses {
    pub issuer: String,
    pub mcp: String,
    /// Holds the admin token.
    pub console: String,
}

/// A running server. Dropping it stops it abruptly; [`Server::stop`] does so in order.
pub struct Server {
    app: Arc<App>,
    console: Listener,
    console_url: String,
    background: TaskTracker,
    stopping: DropGuard,
}

impl Server {
    /// Returns once requests are answered. A start that fails has changed nothing that was stored.
    pub async fn start(mut options: Options) -> Result<Self> {
        let config = options.config.take();
        if let Some(file) = &config {
            file.add_settings(&mut options.settings)?;
        }
        options.settings.resolve()?;
        let folder = match &options.data {
            Some(path) => Some(claim_patiently(path).await?),
            None if options.ephemeral => None,
            None => {
                return Err(
                    ErrorCode::Invalid.with("A server that is not ephemeral needs a data folder.")
                );
            }
        };
        let assets = options.assets;
        let has_database = |path: &PathBuf| path.join(store::FILE).exists();
        let is_new = options.ephemeral || !options.data.as_ref().is_some_and(has_database);
        let first_rsa_key = is_new.then(|| NewKey::begin(SigningAlg::Rs256));
        let app = App::open(options, folder).await?;
        *app.first_rsa_key.lock() = first_rsa_key;
        let started = Self::serve(app.clone(), config, assets).await;
        if started.is_err() {
            app.close().await;
        }
        started
    }

    async fn serve(
        app: Arc<App>,
        config: Option<ConfigFile>,
        assets: Option<Assets>,
    ) -> Result<Self> {
        let Policy { settings, catalogue, .. } = Policy::clone(&app.policy());
        setup::check_settings(&app, &settings)?;
        let sockets = Sockets::bind(&settings.listen, settings.port)?;
        app.set_policy(Policy::new(settings, catalogue, sockets.port()));
        app.keys().await?;
        app.vault.sweep(&app.store).await?;
        let tls = tls::acceptor(&app, &app.policy().settings).await?;
        if let Some(file) = config {
            let report = Admin::in_process(app.clone(), Door::Config).apply_config(file).await?;
            report.notes.iter().for_each(|note| tracing::warn!("{note}"));
        }

        let stop = CancellationToken::new();
        let stopping = stop.clone().drop_guard();
        let background = TaskTracker::new();
        background.spawn(activity::writer(app.clone(), stop.clone()).await?);
        background.spawn(collector::run(app.clone(), stop.clone()));

        let listener =
            sockets.serve(http::router(app.clone()), tls, Places::for_oauth(), stop.child_token());
        *app.running.lock().await = Some(Running { since: app.clock.now(), listener });

        let token = Secret::generate("");
        let sockets = Sockets::bind(&[Ipv4Addr::LOCALHOST.into()], 0)?;
        let console_url = format!("http://127.0.0.1:{}/#token={}", sockets.port(), token.expose());
        let closing = stop.child_token();
        let console = sockets.serve(
            admin::router(app.clone(), token.hash(), assets, closing.clone()),
            None,
            Places::for_admin(),
            closing,
        );
        app.publish_console(&console_url)?;
        Ok(Self { app, console, console_url, background, stopping })
    }

    /// They change when an operator changes the port or the issuer.
    pub fn addresses(&self) -> Addresses {
        let policy = self.app.policy();
        Addresses {
            issuer: policy.issuer.to_string(),
            mcp: policy.mcp().to_string(),
            console: self.console_url.clone(),
        }
    }

    pub fn admin(&self, door: Door) -> Admin {
        Admin::in_process(self.app.clone(), door)
    }

    pub fn changes(&self) -> broadcast::Receiver<Topic> {
        self.app.store.changes()
    }

    /// Finishes the requests in flight, writes their events, and frees the data folder.
    pub async fn stop(self) {
        self.console.finish().await;
        let running = self.app.running.lock().await.take();
        if let Some(running) = running {
            running.listener.finish().await;
        }
        drop(self.stopping);
        self.background.close();
        self.background.wait().await;
        self.app.close().await;
    }
}

/// A CLI command holds the folder for a moment, and publishes no console.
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
