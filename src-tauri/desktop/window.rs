//! The one window: it opens as it was left, and never shows anything but the console.

use tauri::webview::NewWindowResponse;
use tauri::{AppHandle, Manager, Url, WebviewUrl, WebviewWindowBuilder, WindowEvent};

use crate::origin::is_console;
use crate::preferences::{Placement, Preferences};
use crate::tray;

const LABEL: &str = "main";

pub fn open(app: &AppHandle) -> tauri::Result<()> {
    let preferences = app.state::<Preferences>();
    let placement = preferences.placement();
    let mut builder = WebviewWindowBuilder::new(app, LABEL, WebviewUrl::default())
        .title("Anteroom")
        .min_inner_size(900.0, 600.0)
        .inner_size(placement.size.width, placement.size.height)
        .prevent_overflow()
        .maximized(placement.maximized)
        .theme(preferences.theme().native())
        .on_navigation(|url| {
            let stays = is_console(url, cfg!(windows));
            if !stays {
                open_in_browser(url);
            }
            stays
        })
        .on_new_window(|url, _| {
            open_in_browser(&url);
            NewWindowResponse::Deny
        });
    if let Some(position) = placement.position_on(&app.available_monitors()?) {
        builder = builder.position(position.x, position.y);
    }

    let window = builder.build()?;
    window.clone().on_window_event(move |event| {
        let preferences = window.state::<Preferences>();
        match event {
            WindowEvent::Moved(_) | WindowEvent::Resized(_) => {
                if let Ok(placement) = Placement::of(&window, preferences.placement()) {
                    preferences.set_placement(placement);
                }
            }
            // Without a tray, nothing would show that the server still runs.
            WindowEvent::CloseRequested { api, .. }
                if preferences.background().stays_in_tray
                    && tray::is_shown(window.app_handle())
                    && window.hide().is_ok() =>
            {
                api.prevent_close();
            }
            _ => {}
        }
    });
    Ok(())
}

/// What a second launch does in place of opening another window.
pub fn bring_forward(app: &AppHandle) {
    let Some(window) = app.get_webview_window(LABEL) else { return };
    if let Err(cause) =
        window.show().and_then(|()| window.unminimize()).and_then(|()| window.set_focus())
    {
        tracing::warn!("The window could not be brought forward: {cause}");
    }
}

pub fn is_in_front(app: &AppHandle) -> bool {
    app.get_webview_window(LABEL).is_some_and(|window| window.is_focused().unwrap_or(false))
}

/// Clients choose these addresses, so no other scheme may start a program.
fn open_in_browser(url: &Url) {
    if matches!(url.scheme(), "http" | "https")
        && let Err(cause) = tauri_plugin_opener::open_url(url, None::<&str>)
    {
        tracing::warn!("The browser could not be opened: {cause}");
    }
}
