//! The window's IPC commands: one for each admin operation, and a few of the window's own. Tauri
//! has checked a command's name against `capabilities/` before it gets here.

use anteroom_server::Result;
use anteroom_server::admin::OPERATIONS;
use tauri::ipc::{Invoke, InvokeBody, InvokeError};
use tauri::{AppHandle, Manager, State};

use crate::host::Host;

#[tauri::command]
async fn start_server(app: AppHandle, host: State<'_, Host>, port: Option<u16>) -> Result<()> {
    host.start(app, port).await
}

pub fn handle(invoke: Invoke) -> bool {
    let operation = invoke.message.command().to_owned();
    if !OPERATIONS.contains(&operation.as_str()) {
        let own: fn(Invoke) -> bool = tauri::generate_handler![start_server];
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
