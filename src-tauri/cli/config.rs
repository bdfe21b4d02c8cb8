//! `config`.

use std::path::PathBuf;

use anteroom_core::config::Config;
use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{ConfigFile, ConfigReport};
use clap::Subcommand;

use crate::output::{self, Output, line, remark};

#[derive(Subcommand)]
pub enum Command {
    /// Write a config file that declares what is here now, without secrets
    Export {
        /// A file that does not exist yet [default: standard output]
        file: Option<PathBuf>,
    },
    /// Find a file's mistakes, and say what applying it would change
    Check { file: PathBuf },
    /// Store all that a file declares, settings too, or nothing. The rest is left alone
    Apply { file: PathBuf },
}

fn show(file: &ConfigFile, report: &ConfigReport, [added, changed]: [&str; 2], out: Output) {
    report.notes.iter().for_each(|note| remark(format!("note: {note}")));
    out.show(report, |report| {
        for edit in &report.edits {
            let verb = if edit.before.is_null() { added } else { changed };
            line(format!("{} {verb}.", edit.subject));
        }
        if Config::parse(&file.text).is_ok_and(|config| config.is_empty()) {
            line("The file is empty, so there is nothing to do.");
        } else if report.edits.is_empty() {
            line("All is as the file declares.");
        }
    });
}

impl Command {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::Export { file: None } => {
                let text = admin.export_config().await?;
                out.show(&serde_json::json!({ "text": text }), |_| output::raw(&text));
            }
            Self::Export { file: Some(path) } if path.exists() => {
                return Err(anteroom_server::ErrorCode::Conflict.with(format!(
                    "{} exists, and its comments and variables would be lost. Name another file.",
                    path.display()
                )));
            }
            Self::Export { file: Some(path) } => {
                output::file(&path, &admin.export_config().await?)?
            }
            Self::Check { file } => {
                let file = ConfigFile::read(&file)?;
                let report = admin.check_config(file.clone()).await?;
                show(&file, &report, ["would be added", "would change"], out);
            }
            Self::Apply { file } => {
                let file = ConfigFile::read(&file)?;
                let report = admin.apply_config(file.clone()).await?;
                show(&file, &report, ["was added", "changed"], out);
            }
        }
        Ok(())
    }
}
