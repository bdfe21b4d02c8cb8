//! The command line described for shells and for `man`.

use std::path::Path;

use anteroom_server::{ErrorCode, Result};
use clap::Command;
use clap_complete::Shell;

use crate::output::{self, Output};

pub fn completions(mut cli: Command, shell: Shell) {
    // The generator would panic at a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut cli, "anteroom", &mut script);
    output::raw(&String::from_utf8_lossy(&script));
}

pub fn manual(cli: Command, folder: &Path, out: Output) -> Result<()> {
    let place = folder.display();
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(cli, folder))
        .map_err(|cause| ErrorCode::Storage.with(format!("Cannot write to {place}: {cause}.")))?;
    out.done(format!("Wrote the manual pages to {place}."));
    Ok(())
}
