//! Files that only their owner can read.

mod folder;

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use folder::{Folder, default_data_folder};

use crate::error::{Error, ErrorCode, Result};

pub fn storage_error(path: &Path, cause: io::Error) -> Error {
    ErrorCode::Storage.with(format!("Cannot use {}: {cause}.", path.display()))
}

/// Opens a file that only its owner can read, creating it if need be.
pub(crate) fn open_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.read(true).write(true).create(true).truncate(false).open(path)
}

/// Replaces an owner-only file, so that a crash leaves either the old one or the new. The draft
/// has a fixed name, so that crashes do not pile up copies of secrets.
pub fn replace_private(path: &Path, contents: &[u8]) -> io::Result<()> {
    let draft = path.with_added_extension("new");
    let mut file = open_private(&draft)?;
    file.set_len(0)?;
    file.write_all(contents)?;
    file.sync_all()?;
    fs::rename(draft, path)?;
    #[cfg(unix)]
    File::open(path.parent().unwrap_or(Path::new(".")))?.sync_all()?;
    Ok(())
}

/// Makes the folder for backups, if it is not there yet.
pub fn backups_in(data_folder: &Path) -> Result<PathBuf> {
    let path = data_folder.join("backups");
    create_private(&path).map_err(|cause| storage_error(&path, cause)).map(|()| path)
}

fn create_private(folder: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}
