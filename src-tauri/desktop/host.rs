//! The server inside the window. The console starts it, so that it can show why a start failed.

use anteroom_core::settings::{Setting, Source};
use anteroom_server::admin::Admin;
use anteroom_server::types::{ConfigFile, Door, Topic};
use anteroom_server::{
    ErrorCode, Options, Result, Server, default_data_folder, environment, path_in,
};
use tauri::{AppHandle, Emitter, async_runtime};
use tokio::sync::Mutex;
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;

#[derive(Default)]
pub struct Host {
    server: Mutex<Option<Server>>,
    /// A lock of its own, so that quitting never waits for a start that the keychain holds up.
    starting: Mutex<()>,
}

impl Host {
    /// Does nothing if the server runs. `port` holds for this run only.
    pub async fn start(&self, app: AppHandle, port: Option<u16>) -> Result<()> {
        let _starting = self.starting.lock().await;
        if self.server.lock().await.is_some() {
            return Ok(());
        }
        let mut settings = environment();
        if let Some(port) = port {
            settings.set(Source::Flag, Setting::Port, port.to_string());
        }
        let data = Some(path_in("ANTEROOM_DATA").map_or_else(default_data_folder, Ok)?);
        let config = path_in("ANTEROOM_CONFIG").as_deref().map(ConfigFile::read).transpose()?;

        let server =
            Server::start(Options { data, settings, config, ..Options::default() }).await?;
        async_runtime::spawn(forward(server.changes(), app));
        *self.server.lock().await = Some(server);
        Ok(())
    }

    pub async fn admin(&self) -> Result<Admin> {
        let admin = self.server.lock().await.as_ref().map(|server| server.admin(Door::Window));
        admin.ok_or_else(|| ErrorCode::Unavailable.with("The server is not running."))
    }

    pub async fn stop(&self) {
        if let Some(server) = self.server.lock().await.take() {
            server.stop().await;
        }
    }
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
