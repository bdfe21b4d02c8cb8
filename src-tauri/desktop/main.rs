//! `anteroom-desktop`: the console in a window, with the server inside.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod commands;
mod downloads;
mod host;
mod notifications;
mod origin;
mod preferences;
mod tray;
mod window;

use std::process::ExitCode;

use host::Host;
use preferences::Preferences;
use tauri::{AppHandle, Manager, RunEvent, async_runtime};

fn main() -> ExitCode {
    anteroom_server::log_to_stderr();
    if std::env::args_os().len() > 1 {
        tracing::warn!(
            "The window ignores arguments. It reads ANTEROOM_DATA, ANTEROOM_PORT and the other settings from the environment; the command line is the program anteroom."
        );
    }
    let problem = match has_display().then(run) {
        Some(Ok(())) => return ExitCode::SUCCESS,
        Some(Err(cause)) => cause.to_string(),
        None => "there is no display".into(),
    };
    eprintln!(
        "The window cannot open: {problem}. For the same console in a browser, run: anteroom serve"
    );
    ExitCode::FAILURE
}

/// Without a display, GTK would make Tauri panic.
fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !cfg!(target_os = "linux") || ["DISPLAY", "WAYLAND_DISPLAY", "GDK_BACKEND"].iter().any(is_set)
}

fn run() -> tauri::Result<()> {
    let app = tauri::Builder::default()
        .plugin(tauri_plugin_single_instance::init(|app, _, _| window::bring_forward(app)))
        .plugin(tauri_plugin_store::Builder::new().build())
        .plugin(tauri_plugin_notification::init())
        .manage(Host::default())
        .invoke_handler(commands::handle)
        .setup(|app| {
            app.manage(Preferences::load(app.handle())?);
            window::open(app.handle())?;
            tray::show(app.handle(), window::bring_forward, |app| {
                async_runtime::spawn(quit(app.clone()));
            });
            async_runtime::spawn(notifications::watch(app.handle().clone()));
            Ok(())
        })
        .build(tauri::generate_context!())?;

    let handle = app.handle().clone();
    async_runtime::spawn(async move {
        if let Ok(stop) = anteroom_server::stop_requested() {
            stop.await;
            quit(handle).await;
        }
    });
    app.run(|app, event| match event {
        // Waiting here for the server would leave the closed window frozen on the screen.
        RunEvent::ExitRequested { code: None, api, .. } => {
            api.prevent_exit();
            async_runtime::spawn(quit(app.clone()));
        }
        #[cfg(target_os = "macos")]
        RunEvent::Reopen { .. } => window::bring_forward(app),
        // Quit in the macOS menu comes straight here.
        RunEvent::Exit => async_runtime::block_on(app.state::<Host>().stop()),
        _ => {}
    });
    Ok(())
}

/// Lets the requests in flight finish first.
async fn quit(app: AppHandle) {
    // A launch from now on has to open a window of its own.
    tauri_plugin_single_instance::destroy(&app);
    app.state::<Host>().stop().await;
    app.exit(0);
}
