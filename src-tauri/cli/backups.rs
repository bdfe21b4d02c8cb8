//! `backup` and `restore`.

use std::path::Path;

use anteroom_server::admin::{Admin, prepare_to_restore};
use anteroom_server::{Options, Result};

use crate::Target;
use crate::output::{Output, line, remark};

/// The server may run in another folder than this command.
fn absolute(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

pub async fn back_up(path: Option<&Path>, admin: &Admin, out: Output) -> Result<()> {
    let backup = admin.back_up(path.map(absolute)).await?;
    out.show(&backup, |backup| line(format!("Backed up to {}", backup.file.path)));
    backup.notes.iter().for_each(|note| remark(format!("note: {note}")));
    Ok(())
}

pub async fn restore(path: &Path, target: &Target, out: Output) -> Result<()> {
    if let Target::Folder(data) = target
        && let Some(kept) = prepare_to_restore(data, path).await?
    {
        remark(format!("note: The database was damaged. It is kept as {}.", kept.display()));
    }
    let admin = target.open_with(Options { restoring: true, ..Options::default() }).await?;
    let restored = admin.restore(absolute(path)).await;
    admin.close().await;
    let restored = restored?;
    out.show(&restored, |restored| {
        line(format!("Restored. What was here before is in {}", restored.undo.path));
    });
    restored.notes.iter().for_each(|note| remark(format!("note: {note}")));
    Ok(())
}
