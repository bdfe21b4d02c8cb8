//! `anteroom-desktop`: the console in a window, with the server inside.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod commands;
mod downloads;
mod host;
mod preferences;
mod window;

use host::Host;
use preferences::Preferences;
use tauri::{Manager, RunEvent, async_runtime};

fn main() -> tauri::Result<()> {
    anteroom_server::log_to_stderr();
    let app = tauri::Builder::default()
        .plugin(tauri_plugin_single_instance::init(|app, _, _| window::bring_forward(app)))
        .plugin(tauri_plugin_store::Builder::new().build())
        .manage(Host::default())
        .invoke_handler(commands::handle)
        .setup(|app| {
            app.manage(Preferences::load(app.handle())?);
            Ok(window::open(app.handle())?)
        })
        .build(tauri::generate_context!())?;

    let handle = app.handle().clone();
    async_runtime::spawn(async move {
        if let Ok(stop) = anteroom_server::stop_requested() {
            stop.await;
            handle.exit(0);
        }
    });
    app.run(|app, event| {
        if let RunEvent::Exit = event {
            async_runtime::block_on(app.state::<Host>().stop());
        }
    });
    Ok(())
}
