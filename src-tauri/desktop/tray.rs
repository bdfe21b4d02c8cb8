//! The tray icon, which brings the window back or ends the program.

use tauri::AppHandle;
use tauri::menu::MenuBuilder;
use tauri::tray::TrayIconBuilder;

const ID: &str = "anteroom";
const OPEN: &str = "open";
const QUIT: &str = "quit";

/// Some Linux desktops have no tray. The window works without one.
pub fn show(app: &AppHandle, open: fn(&AppHandle), quit: fn(&AppHandle)) {
    let built = MenuBuilder::new(app).text(OPEN, "Open Anteroom").text(QUIT, "Quit").build();
    let built = built.and_then(|menu| {
        let mut tray = TrayIconBuilder::with_id(ID).tooltip("Anteroom").menu(&menu);
        if let Some(icon) = app.default_window_icon() {
            tray = tray.icon(icon.clone());
        }
        tray.on_menu_event(move |app, event| if event.id() == QUIT { quit(app) } else { open(app) })
            .build(app)
    });
    if let Err(cause) = built {
        tracing::info!("There is no tray icon: {cause}");
    }
}

pub fn is_shown(app: &AppHandle) -> bool {
    #[cfg(target_os = "linux")]
    if !has_panel().unwrap_or(false) {
        return false;
    }
    app.tray_by_id(ID).is_some()
}

/// An icon can be made although no panel is there to show it.
#[cfg(target_os = "linux")]
fn has_panel() -> zbus::Result<bool> {
    let bus = zbus::blocking::fdo::DBusProxy::new(&zbus::blocking::Connection::session()?)?;
    Ok(bus.name_has_owner("org.kde.StatusNotifierWatcher".try_into()?)?)
}
