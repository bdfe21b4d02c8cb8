use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Explanation, OAuthError, Reason, Refusal};
use crate::text::{self, json};

crate::words! { Verdict { Passed = "passed", Warned = "warned", Failed = "failed", } }

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Check {
    /// What was checked, such as `redirect_uri`.
    pub name: String,
    pub verdict: Verdict,
    pub summary: String,
    /// Present unless the check passed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub explanation: Option<Explanation>,
}

impl Check {
    /// The check as the terminal and bug reports show it.
    pub fn lines(&self) -> Vec<String> {
        let details = self.explanation.iter().flat_map(Explanation::details);
        let details =
            details.map(|(label, value)| format!("          {:<9} {value}", format!("{label}:")));
        let heading = format!("{:<7} {}: {}", self.verdict, self.name, self.summary);
        [heading].into_iter().chain(details).collect()
    }
}

/// The checks of one request or document, in the order they ran.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Checks(Vec<Check>);

impl Checks {
    pub fn pass(&mut self, name: &str, summary: impl AsRef<str>) {
        self.0.push(Check {
            name: name.into(),
            verdict: Verdict::Passed,
            summary: text::excerpt(summary.as_ref(), 500),
            explanation: None,
        });
    }

    pub fn warn(&mut self, finding: Refusal) {
        self.note(finding.reason.topic(), Verdict::Warned, finding);
    }

    /// Recording the same failure again, under whatever error code, changes nothing, so whoever
    /// ends a request can always record its refusal.
    pub fn fail(&mut self, refusal: Refusal) {
        let is_same = |known: &Explanation| {
            (known.reason, &known.description, &known.path)
                == (refusal.reason, &refusal.description, &refusal.path)
        };
        if !self.with(Verdict::Failed).any(is_same) {
            self.note(refusal.reason.topic(), Verdict::Failed, refusal);
        }
    }

    /// Records a failure and carries on, for callers that report every problem at once.
    pub fn collect<T>(&mut self, result: Result<T, Refusal>) -> Option<T> {
        result.map_err(|refusal| self.fail(refusal)).ok()
    }

    /// A warning or failure under a name of the caller's choice.
    pub fn note(&mut self, name: &str, verdict: Verdict, finding: Refusal) {
        let summary = finding.description.clone();
        let explanation = Some(finding.into());
        self.0.push(Check { name: name.into(), verdict, summary, explanation });
    }

    pub fn with(&self, verdict: Verdict) -> impl Iterator<Item = &Explanation> {
        let matching = self.0.iter().filter(move |check| check.verdict == verdict);
        matching.filter_map(|check| check.explanation.as_ref())
    }

    /// The first failure, if there was one.
    pub fn outcome(&self) -> Result<(), Refusal> {
        self.with(Verdict::Failed).next().map_or(Ok(()), |failure| Err(failure.clone().into()))
    }

    pub fn worst(&self) -> Verdict {
        self.0.iter().map(|check| check.verdict).max().unwrap_or(Verdict::Passed)
    }

    pub fn mentions(&self, reason: Reason) -> bool {
        self.0.iter().flat_map(|check| &check.explanation).any(|found| found.reason == reason)
    }

    /// Gives every finding the same OAuth error, for an endpoint that has only one.
    pub fn with_error(mut self, error: OAuthError) -> Self {
        for explanation in self.0.iter_mut().flat_map(|check| &mut check.explanation) {
            explanation.error = error;
        }
        self
    }

    /// The checks that fit in about `bytes` of JSON, and always the first failure. One document can
    /// have hundreds of faults.
    pub fn abridged(self, bytes: usize) -> Self {
        let first_failure = self.0.iter().position(|check| check.verdict == Verdict::Failed);
        let total = self.0.len();
        let mut kept = Self::default();
        let mut room = bytes;
        for (index, check) in self.0.into_iter().enumerate() {
            let left = room.checked_sub(json::size(&check));
            if left.is_some() || Some(index) == first_failure {
                room = left.unwrap_or(room);
                kept.0.push(check);
            }
        }
        let more = total - kept.0.len();
        if more > 0 {
            kept.warn(Reason::RecordAbridged.because(format!("{more} more checks are not kept.")));
        }
        kept
    }

    /// Passes each text that may quote a request to `edit`.
    pub fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        for check in &mut self.0 {
            edit(&mut check.summary);
            if let Some(explanation) = &mut check.explanation {
                explanation.edit_text(edit);
            }
        }
    }

    pub fn append(&mut self, later: Checks) {
        self.0.extend(later.0);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Check> {
        self.0.iter()
    }
}
