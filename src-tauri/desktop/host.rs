//! The window's own server, or a team's registry. The console opens it, so that it can show why a start failed.

use anteroom_core::settings::{Setting, Source};
use anteroom_server::admin::Admin;
use anteroom_server::types::{ConfigFile, Door, Topic};
use anteroom_server::{
    ErrorCode, Options, RememberedTeam, Result, Server, Team, default_data_folder, environment,
    path_in, variable,
};
use tauri::{AppHandle, Emitter, Manager, async_runtime};
use tokio::sync::Mutex;
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;

use crate::preferences::Preferences;

enum Registry {
    Own(Box<Server>),
    /// The team's nodes answer the clients, so no port is opened here.
    Teams(Admin),
}

impl Registry {
    async fn own(port: Option<u16>) -> Result<Self> {
        let mut settings = environment();
        if let Some(port) = port {
            settings.set(Source::Flag, Setting::Port, port.to_string());
        }
        let data = Some(path_in("ANTEROOM_DATA").map_or_else(default_data_folder, Ok)?);
        let config = path_in("ANTEROOM_CONFIG").as_deref().map(ConfigFile::read).transpose()?;
        Server::start(Options { data, settings, config, ..Options::default() })
            .await
            .map(|server| Self::Own(server.into()))
    }

    async fn teams(team: Team) -> Result<Self> {
        Admin::open(Options { team: Some(team), ..Options::default() }).await.map(Self::Teams)
    }

    fn admin(&self) -> Admin {
        match self {
            Self::Own(server) => server.admin(Door::Window),
            Self::Teams(admin) => admin.clone().through(Door::Window),
        }
    }

    async fn close(self) {
        match self {
            Self::Own(server) => server.stop().await,
            Self::Teams(admin) => admin.close().await,
        }
    }
}

#[derive(Default)]
pub struct Host {
    registry: Mutex<Option<Registry>>,
    /// A lock of its own, so that quitting never waits for a start that the keychain holds up.
    starting: Mutex<()>,
}

impl Host {
    /// Does nothing if a registry is open. `port` holds for this run only.
    pub async fn start(&self, app: AppHandle, port: Option<u16>) -> Result<()> {
        let _starting = self.starting.lock().await;
        if self.registry.lock().await.is_some() {
            return Ok(());
        }
        let registry = match Team::from_variables(variable)? {
            Some(team) => Registry::teams(team).await?,
            None if app.state::<Preferences>().uses_team() => {
                let RememberedTeam { url, vault_key } = RememberedTeam::read().await?;
                Registry::teams(Team::new(&url, &vault_key)?).await?
            }
            None => Registry::own(port).await?,
        };
        self.show(registry, app).await;
        Ok(())
    }

    /// The registry that is open stays so, unless the team's can be opened and remembered.
    pub async fn connect(&self, app: AppHandle, team: RememberedTeam) -> Result<()> {
        let _starting = self.starting.lock().await;
        check_is_free_to_choose()?;
        let registry = Registry::teams(Team::new(&team.url, &team.vault_key)?).await?;
        if let Err(error) = team.keep().await {
            registry.close().await;
            return Err(error);
        }
        app.state::<Preferences>().set_uses_team(true);
        self.show(registry, app).await;
        Ok(())
    }

    /// The next start opens the data folder.
    pub async fn disconnect(&self, app: AppHandle) -> Result<()> {
        let _starting = self.starting.lock().await;
        check_is_free_to_choose()?;
        RememberedTeam::forget().await?;
        app.state::<Preferences>().set_uses_team(false);
        self.stop().await;
        Ok(())
    }

    async fn show(&self, registry: Registry, app: AppHandle) {
        if let Some(changes) = registry.admin().changes() {
            async_runtime::spawn(forward(changes, app));
        }
        let earlier = self.registry.lock().await.replace(registry);
        if let Some(earlier) = earlier {
            earlier.close().await;
        }
    }

    pub async fn admin(&self) -> Result<Admin> {
        let admin = self.registry.lock().await.as_ref().map(Registry::admin);
        admin.ok_or_else(|| ErrorCode::Unavailable.with("The server is not running."))
    }

    pub async fn stop(&self) {
        if let Some(registry) = self.registry.lock().await.take() {
            registry.close().await;
        }
    }
}

fn check_is_free_to_choose() -> Result<()> {
    variable(Team::URL).map_or(Ok(()), |_| {
        Err(ErrorCode::Conflict.with(format!(
            "{} chooses this window's registry. Start it without that variable.",
            Team::URL
        )))
    })
}

/// Tells the console what changed, in batches, so that a busy server cannot flood the webview.
async fn forward(mut changes: Receiver<Topic>, app: AppHandle) {
    loop {
        let mut topics = match changes.recv().await {
            Ok(topic) => vec![topic],
            Err(RecvError::Lagged(_)) => Topic::ALL.to_vec(),
            Err(RecvError::Closed) => return,
        };
        tokio::time::sleep(std::time::Duration::from_millis(30)).await;
        if changes.len() > Topic::ALL.len() {
            topics = Topic::ALL.to_vec();
            changes = changes.resubscribe();
        }
        topics.extend(std::iter::from_fn(|| changes.try_recv().ok()));
        topics.sort();
        topics.dedup();
        for topic in topics {
            let _ = app.emit("changed", topic);
        }
    }
}
