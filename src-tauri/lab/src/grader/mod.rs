//! Grades an MCP client: it meets one scenario after another, and is judged by its requests.

mod callbacks;
mod discovery;
mod exam;
mod record;
mod scenarios;
mod sign_in;
mod tokens;

use anteroom_admin::activity::Finding;
use anteroom_core::explain::Verdict;
use anteroom_store::{Error, Result};
use askama::Template;
pub use exam::{Ending, Exam, Progress};
pub use scenarios::Scenario;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

anteroom_core::words! {
    Mark {
        Passed = "passed",
        Warned = "warned",
        Failed = "failed",
        /// The client never came to where the scenario differs, so nothing is known.
        NotReached = "not_reached",
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct ScenarioResult {
    pub name: Scenario,
    pub description: String,
    pub verdict: Mark,
    /// The worst finding, or why the scenario was not reached.
    pub summary: String,
    /// The worst come first. A bad habit is reported in the first scenario that shows it.
    pub findings: Vec<Finding>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
pub struct Grade {
    /// Whether no scenario failed.
    pub passed: bool,
    pub scenarios: Vec<ScenarioResult>,
    /// The same as JUnit XML.
    pub junit: String,
}

impl ScenarioResult {
    fn new(name: Scenario, mut findings: Vec<Finding>, not_reached: Option<String>) -> Self {
        findings.sort_by_key(|finding| std::cmp::Reverse(finding.check.verdict));
        let worst = findings.first().map(|it| (it.check.verdict, it.check.summary.clone()));
        let (verdict, summary) = match (worst, not_reached) {
            (Some((Verdict::Failed, summary)), _) => (Mark::Failed, summary),
            (Some((Verdict::Passed, summary)), None) => (Mark::Passed, summary),
            (Some((Verdict::Warned, summary)), None) => (Mark::Warned, summary),
            (_, why) => (Mark::NotReached, why.unwrap_or_default()),
        };
        Self { name, description: name.description().into(), verdict, summary, findings }
    }

    pub fn lines(&self) -> Vec<String> {
        self.findings.iter().flat_map(Finding::lines).collect()
    }
}

#[derive(Template)]
#[template(path = "grade.xml")]
struct Suite<'a> {
    grade: &'a Grade,
}

impl Grade {
    fn new(scenarios: Vec<ScenarioResult>) -> Result<Self> {
        let passed = scenarios.iter().all(|result| result.verdict != Mark::Failed);
        let grade = Self { passed, scenarios, junit: String::new() };
        let junit = Suite { grade: &grade }.render().map_err(Error::internal)?;
        Ok(Self { junit, ..grade })
    }

    pub fn count(&self, verdict: Mark) -> usize {
        self.scenarios.iter().filter(|result| result.verdict == verdict).count()
    }
}
