use anteroom_core::explain::Verdict;
use anteroom_store::{Error, Result};
use askama::Template;

use super::ProbeReport;

#[derive(Template)]
#[template(path = "junit.xml")]
struct Suite<'a> {
    report: &'a ProbeReport,
    /// The mildest verdict that counts as a failure.
    failing: Verdict,
    tests: usize,
    failures: usize,
}

pub(super) fn render(report: &ProbeReport) -> Result<String> {
    let failing = if report.strict { Verdict::Warned } else { Verdict::Failed };
    let tests = report.findings.iter().count() + report.notes.len() + report.not_tested.len();
    let failures = report.findings.iter().filter(|check| check.verdict >= failing).count();
    Suite { report, failing, tests, failures }.render().map_err(Error::internal)
}
