//! The window's IPC commands: one for each admin operation, and a few of the window's own. Tauri
//! has checked a command's name against `capabilities/` before it gets here.

use std::path::PathBuf;

use anteroom_server::admin::OPERATIONS;
use anteroom_server::{RememberedTeam, Result};
use serde::Serialize;
use tauri::ipc::{Invoke, InvokeBody, InvokeError};
use tauri::{AppHandle, Manager, State, WebviewWindow};

use crate::host::Host;
use crate::preferences::{Background, Preferences, Theme};
use crate::{downloads, tray};

#[tauri::command]
async fn start_server(app: AppHandle, host: State<'_, Host>, port: Option<u16>) -> Result<()> {
    host.start(app, port).await
}

#[tauri::command]
async fn connect_team(app: AppHandle, host: State<'_, Host>, team: RememberedTeam) -> Result<()> {
    host.connect(app, team).await
}

#[tauri::command]
async fn disconnect_team(app: AppHandle, host: State<'_, Host>) -> Result<()> {
    host.disconnect(app).await
}

#[tauri::command]
fn uses_team(preferences: State<Preferences>) -> bool {
    preferences.uses_team()
}

#[tauri::command]
fn theme(preferences: State<Preferences>) -> Theme {
    preferences.theme()
}

#[tauri::command]
fn set_theme(
    window: WebviewWindow,
    preferences: State<Preferences>,
    theme: Theme,
) -> tauri::Result<()> {
    preferences.set_theme(theme);
    window.set_theme(theme.native())
}

#[derive(Serialize)]
struct BackgroundState {
    #[serde(flatten)]
    chosen: Background,
    has_tray: bool,
}

#[tauri::command]
fn background(app: AppHandle, preferences: State<Preferences>) -> BackgroundState {
    BackgroundState { chosen: preferences.background(), has_tray: tray::is_shown(&app) }
}

#[tauri::command]
fn set_background(preferences: State<Preferences>, background: Background) {
    preferences.set_background(background);
}

#[tauri::command(async)]
fn save_download(app: AppHandle, name: String, text: String) -> Result<PathBuf> {
    downloads::save(&app, &name, &text)
}

pub fn handle(invoke: Invoke) -> bool {
    let operation = invoke.message.command().to_owned();
    if !OPERATIONS.contains(&operation.as_str()) {
        let own: fn(Invoke) -> bool = tauri::generate_handler![
            start_server,
            connect_team,
            disconnect_team,
            uses_team,
            theme,
            set_theme,
            background,
            set_background,
            save_download
        ];
        return own(invoke);
    }
    let InvokeBody::Json(arguments) = invoke.message.payload().clone() else { return false };
    let app = invoke.message.webview_ref().app_handle().clone();
    invoke.resolver.respond_async(async move {
        let admin = app.state::<Host>().admin().await?;
        admin.call(&operation, arguments).await.map_err(InvokeError::from)
    });
    true
}
