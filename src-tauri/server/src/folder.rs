//! The data folder: who holds it, and how the CLI reaches the server that does.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::{Error, ErrorCode, Result};

/// Tauri names the window's own folder after the same identifier.
const IDENTIFIER: &str = "dev.anteroom.console";
const LOCK: &str = "lock";
const CONTACT: &str = "console-url";

pub fn default_data_folder() -> Result<PathBuf> {
    let missing =
        || ErrorCode::Storage.with("There is no home folder. Name a data folder with --data.");
    Ok(dirs::data_local_dir().ok_or_else(missing)?.join(IDENTIFIER))
}

pub(crate) fn storage_error(path: &Path, cause: io::Error) -> Error {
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
pub(crate) fn replace_private(path: &Path, contents: &[u8]) -> io::Result<()> {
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
pub(crate) fn backups_in(data_folder: &Path) -> Result<PathBuf> {
    let path = data_folder.join("backups");
    create_private(&path).map_err(|cause| storage_error(&path, cause)).map(|()| path)
}

fn create_private(folder: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

/// A data folder that this process holds. The system frees the lock if the process dies.
pub(crate) struct Folder {
    path: PathBuf,
    lock: File,
}

impl Folder {
    pub fn claim(path: &Path) -> Result<Self> {
        let lock = create_private(path).and_then(|()| open_private(&path.join(LOCK)));
        let lock = lock.map_err(|cause| storage_error(path, cause))?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::Error(cause)) => return Err(storage_error(path, cause)),
            Err(TryLockError::WouldBlock) => {
                return Err(ErrorCode::FolderInUse.with(format!(
                    "Another Anteroom is using the data folder {}. Stop it, or name another folder with --data or ANTEROOM_DATA.",
                    path.display()
                )));
            }
        }
        let folder = Self { path: path.to_owned(), lock };
        folder.withdraw_console();
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn publish_console(&self, url: &str) -> Result<()> {
        let path = self.path.join(CONTACT);
        replace_private(&path, url.as_bytes()).map_err(|cause| storage_error(&path, cause))
    }

    /// The console URL of the server that holds the folder at `path`, once it has published one.
    pub fn console_of(path: &Path) -> Option<String> {
        fs::read_to_string(path.join(CONTACT)).ok()
    }

    fn withdraw_console(&self) {
        let _absent_is_fine = fs::remove_file(self.path.join(CONTACT));
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.withdraw_console();
        // Closing would not do while a child process that is just starting shares the file.
        let _freed_at_exit = self.lock.unlock();
    }
}
