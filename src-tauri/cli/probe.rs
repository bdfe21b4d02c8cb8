//! `probe`.

use std::path::PathBuf;
use std::process::ExitCode;

use anteroom_core::explain::Verdict;
use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{KnownClient, ProbeOptions, ProbeReport};
use clap::Args;

use crate::output::{self, Output, line};

#[derive(Args)]
pub struct Probe {
    /// The MCP endpoint, such as http://localhost:3000/mcp
    url: String,
    #[arg(long = "as", value_name = "CLIENT", value_parser = known_client, help = clients_help())]
    client: Option<KnownClient>,
    /// Sign in as this user [default: the first]
    #[arg(long, value_name = "ID")]
    user: Option<String>,
    /// Count a warning as a failure too
    #[arg(long)]
    strict: bool,
    /// Write the findings as JUnit XML too; - prints that alone
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

fn clients_help() -> String {
    format!("Sign in as this client does: {}", KnownClient::WORDS.join(", "))
}

/// Takes "VS Code" and "inspector" too.
fn known_client(name: &str) -> Result<KnownClient, String> {
    let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let is_meant = |client: &&KnownClient| {
        let word = client.as_str();
        [word, word.trim_start_matches("mcp-").trim_end_matches("-cli")]
            .map(letters)
            .contains(&letters(name))
    };
    KnownClient::ALL.iter().find(is_meant).map_or_else(|| name.parse(), |client| Ok(*client))
}

impl Probe {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<ExitCode> {
        let options = ProbeOptions { client: self.client, user: self.user, strict: self.strict };
        let report = admin.probe_with(self.url, options).await?;
        if self.junit.as_ref().is_none_or(|path| path.as_os_str() != "-") {
            out.show(&report, show);
        }
        if let Some(path) = &self.junit {
            output::file(path, &report.junit)?;
        }
        Ok(if report.passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

fn show(report: &ProbeReport) {
    output::checks(&report.findings);
    for note in &report.notes {
        line(format!("note    {}: {}", note.name, note.summary));
    }
    for gap in &report.not_tested {
        line(format!("not tested {}: {}", gap.name, gap.summary));
    }
    let [failed, warned] =
        [Verdict::Failed, Verdict::Warned].map(|it| report.findings.with(it).count());
    let verdict = match (report.passed, failed) {
        (true, _) => "passes",
        (false, 0) => "fails under --strict",
        (false, _) => "fails",
    };
    let (url, untested) = (&report.url, report.not_tested.len());
    line(format!(
        "{url} {verdict}. Failures: {failed}. Warnings: {warned}. Not tested: {untested}."
    ));
}
