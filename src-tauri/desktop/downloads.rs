//! Saves what the console exports, as a browser would: among the downloads, overwriting nothing.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anteroom_server::{ErrorCode, Result};
use tauri::{AppHandle, Manager};

pub fn save(app: &AppHandle, name: &str, text: &str) -> Result<PathBuf> {
    // The webview chooses a name, never a place.
    let is_plain = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    let (stem, extension) = name
        .split_once('.')
        .filter(|(stem, extension)| is_plain(stem) && is_plain(extension))
        .ok_or_else(|| ErrorCode::Invalid.with(format!("'{name}' is not a plain file name.")))?;

    let folder = (app.path().download_dir().or_else(|_| app.path().home_dir()))
        .map_err(|_| ErrorCode::Storage.with("There is no downloads folder or home folder."))?;
    write_new(&folder, stem, extension, text).map_err(|cause| {
        ErrorCode::Storage.with(format!("Cannot save {name} in {}: {cause}.", folder.display()))
    })
}

fn write_new(folder: &Path, stem: &str, extension: &str, text: &str) -> io::Result<PathBuf> {
    std::fs::create_dir_all(folder)?;
    let mut path = folder.join(format!("{stem}.{extension}"));
    let mut copy = 1;
    loop {
        match File::create_new(&path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => copy += 1,
            file => return file?.write_all(text.as_bytes()).map(|()| path),
        }
        path.set_file_name(format!("{stem}-{copy}.{extension}"));
    }
}
