//! The window's rule for its own pages, for every platform.

#[path = "../../../src-tauri/desktop/origin.rs"]
mod origin;

#[test]
fn only_the_windows_own_origin_counts_as_the_console() {
    for (url, on_windows, elsewhere) in [
        ("http://tauri.localhost/index.html", true, false),
        ("tauri://localhost/", false, true),
        ("http://tauri.localhost:3000/", false, false),
        ("http://tauri.localhost.a.test/", false, false),
        ("http://a@tauri.localhost/", false, false),
        ("tauri://localhost:3000/", false, false),
    ] {
        let is_console = |on_windows| origin::is_console(&url.parse().unwrap(), on_windows);
        assert_eq!([is_console(true), is_console(false)], [on_windows, elsewhere], "{url}");
    }
}
