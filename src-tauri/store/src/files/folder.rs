//! The data folder: who holds it, and how the CLI reaches the server that does.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::{create_private, open_private, replace_private, storage_error};
use crate::error::{ErrorCode, Result};

/// Tauri names the window's own folder after the same identifier.
const IDENTIFIER: &str = "dev.anteroom.console";
const LOCK: &str = "lock";
const CONTACT: &str = "console-url";

pub fn default_data_folder() -> Result<PathBuf> {
    let missing =
        || ErrorCode::Storage.with("There is no home folder. Name a data folder with --data.");
    Ok(dirs::data_local_dir().ok_or_else(missing)?.join(IDENTIFIER))
}

/// A data folder that this process holds. The system frees the lock if the process dies.
pub struct Folder {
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
        // The file may be absent.
        let _ = fs::remove_file(self.path.join(CONTACT));
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.withdraw_console();
        // Closing the file would not free the lock while a starting child process shares it.
        let _ = self.lock.unlock();
    }
}
