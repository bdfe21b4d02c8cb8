//! Where the window's own pages are.

use url::Url;

/// A port is refused, because on Windows `tauri.localhost` with a port is an ordinary local server,
/// which any program can run.
pub fn is_console(url: &Url, on_windows: bool) -> bool {
    let origin = if on_windows { ("http", "tauri.localhost") } else { ("tauri", "localhost") };
    (url.scheme(), url.host_str().unwrap_or_default()) == origin
        && url.port().is_none()
        && url.username().is_empty()
        && url.password().is_none()
}
