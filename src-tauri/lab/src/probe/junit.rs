use anteroom_core::explain::{Checks, Verdict};
use anteroom_store::{Error, Result};
use askama::Template;

#[derive(Template)]
#[template(path = "junit.xml")]
struct Suite<'a> {
    url: &'a str,
    findings: &'a Checks,
    failures: usize,
}

pub(super) fn render(url: &str, findings: &Checks) -> Result<String> {
    let failures = findings.with(Verdict::Failed).count();
    Suite { url, findings, failures }.render().map_err(Error::internal)
}
