use std::fmt::{self, Display};
use std::ops::Deref;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{OAuthError, Reason, Remedy, Step};
use crate::text::{self, diagnose};

/// Everything there is to say about one refusal or warning.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
pub struct Explanation {
    pub reason: Reason,
    pub error: OAuthError,
    pub description: String,
    pub sent: Option<String>,
    pub expected: Option<String>,
    /// The JSON path of the member at fault.
    pub path: Option<String>,
    pub rule: String,
    pub source: String,
    pub fix: String,
    /// Present when an operator can mend it; otherwise only the client's author can.
    pub remedy: Option<Remedy>,
    /// Other ways in which an operator can mend it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<Remedy>>", optional)]
    pub other_remedies: Vec<Remedy>,
    /// The same request may succeed later.
    #[serde(skip)]
    pub retry_after: Option<Duration>,
    /// Whether it reveals private hosts, which a remote caller must not learn about.
    #[serde(skip)]
    pub private: bool,
}

impl Explanation {
    /// The labelled lines that follow the description wherever it is shown as text.
    pub fn details(&self) -> Vec<(&'static str, String)> {
        let lines = [
            ("reason", Some(self.reason.to_string())),
            ("at", self.path.clone()),
            // A probe's findings quote the other server.
            (if self.reason.topic() == "probe" { "observed" } else { "sent" }, self.sent.clone()),
            ("expected", self.expected.clone()),
            ("rule", Some(format!("{} ({})", self.rule, self.source))),
            ("fix", Some(self.fix.clone())),
        ];
        let others = self
            .other_remedies
            .iter()
            .map(|other| ("or", Some(format!("{}. {}", other.label, other.advice()))));
        lines.into_iter().chain(others).filter_map(|(label, value)| Some((label, value?))).collect()
    }

    /// A remedy whose words `edit` would change is dropped, since it would then do something else.
    pub(super) fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        let survives = |word: String| {
            let mut edited = word.clone();
            edit(&mut edited);
            edited == word
        };
        let is_untouched = |it: &Remedy| it.steps.iter().flat_map(Step::arguments).all(survives);
        if let Some(dropped) = self.remedy.take_if(|remedy| !is_untouched(remedy)) {
            self.fix = self.fix.replace(&dropped.advice(), "").trim_end().into();
        }
        self.other_remedies.retain(is_untouched);

        let quotes = [&mut self.sent, &mut self.expected, &mut self.path].into_iter().flatten();
        quotes.chain([&mut self.description, &mut self.fix]).for_each(edit);
    }
}

/// A catalogue entry, refined where the fault was found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Refusal(Box<Explanation>);

fn excerpt(value: impl Display) -> String {
    text::excerpt(&value.to_string(), 1000)
}

/// Whether `error_description` may hold this character (OAuth 2.1 §3.2.4).
pub(super) fn is_description_char(c: char) -> bool {
    matches!(c, ' '..='~') && c != '"' && c != '\\'
}

impl Reason {
    pub fn because(self, description: impl Display) -> Refusal {
        Refusal(Box::new(Explanation {
            reason: self,
            error: self.error(),
            description: excerpt(description),
            sent: None,
            expected: None,
            path: None,
            rule: self.rule().into(),
            source: self.source().into(),
            fix: self.fix().into(),
            remedy: None,
            other_remedies: Vec::new(),
            retry_after: None,
            private: false,
        }))
    }
}

impl Refusal {
    pub fn sent(mut self, sent: impl Display) -> Self {
        self.0.sent = Some(excerpt(sent));
        self
    }

    /// Like [`Self::sent`], for an unknown or malformed parameter. If the value was mangled, say by
    /// double encoding, this names that cause and drops the remedy, so call it after `remedy`.
    pub fn sent_parameter(self, value: &str) -> Self {
        match diagnose::in_value(value) {
            Some((cause, fix)) => self.caused_by(cause, fix).sent(value),
            None => self.sent(value),
        }
    }

    /// Puts a sentence before the description.
    pub fn after(mut self, context: impl Display) -> Self {
        self.0.description = format!("{} {}", excerpt(context), self.0.description);
        self
    }

    /// Names the cause behind what the description reports. Its fix replaces all earlier advice.
    pub fn caused_by(mut self, cause: impl Display, fix: impl Display) -> Self {
        self.0.description = format!("{} {}", self.0.description, excerpt(cause));
        self.0.remedy = None;
        self.fix(fix)
    }

    pub fn expected(mut self, expected: impl Display) -> Self {
        self.0.expected = Some(excerpt(expected));
        self
    }

    pub fn at(mut self, path: impl Display) -> Self {
        self.0.path = Some(excerpt(path));
        self
    }

    pub fn fix(mut self, fix: impl Display) -> Self {
        self.0.fix = excerpt(fix);
        self
    }

    /// Overrides the reason's OAuth error, for an endpoint that demands another.
    pub fn error(mut self, error: OAuthError) -> Self {
        self.0.error = error;
        self
    }

    /// The first call sets the remedy. Each later call adds an alternative.
    pub fn remedy(mut self, remedy: impl Into<Option<Remedy>>) -> Self {
        match (remedy.into(), &self.0.remedy) {
            (None, _) => {}
            (Some(other), Some(_)) => self.0.other_remedies.push(other),
            (Some(remedy), None) => {
                self.0.fix = format!("{} {}", self.0.fix, remedy.advice());
                self.0.remedy = Some(remedy);
            }
        }
        self
    }

    pub fn retry_after(mut self, wait: Duration) -> Self {
        self.0.retry_after = Some(wait);
        self
    }

    pub fn private(mut self) -> Self {
        self.0.private = true;
        self
    }

    /// What a caller from outside may see. Private refusals all look alike, so that they cannot
    /// be used to map a network.
    pub fn for_strangers(self) -> Self {
        if self.private {
            Reason::FetchWithheld.because("The client's metadata could not be obtained.")
        } else {
            self
        }
    }

    /// The HTTP status, whether the answer is a page or JSON.
    pub fn status(&self) -> u16 {
        self.reason.status().unwrap_or(self.error.status())
    }

    /// Many clients show nothing but `error_description`, so it carries the fix too.
    pub fn error_description(&self) -> String {
        let text = text::clip(&format!("{} {}", self.description, self.fix), 1200);
        let permitted = |c| match c {
            '"' => '\'',
            c if is_description_char(c) => c,
            _ => '?',
        };
        text.chars().map(permitted).collect()
    }
}

impl Deref for Refusal {
    type Target = Explanation;

    fn deref(&self) -> &Explanation {
        &self.0
    }
}

impl From<Explanation> for Refusal {
    fn from(explanation: Explanation) -> Self {
        Self(Box::new(explanation))
    }
}

impl From<Refusal> for Explanation {
    fn from(refusal: Refusal) -> Self {
        *refusal.0
    }
}

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

impl std::error::Error for Refusal {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn error_description_keeps_to_its_character_set() {
        let refusal = Reason::ScopeMalformed.because("\"é\"\\\n").fix("Mend it.");
        assert_eq!(refusal.error_description(), "'?'??n Mend it.");
    }

    #[test]
    fn strangers_cannot_tell_private_refusals_apart() {
        let unknown = Reason::FetchNoSuchHost.because("a").private().for_strangers();
        let silent = Reason::FetchTimeout.because("b").retry_after(Duration::from_secs(5));
        assert_eq!(unknown, silent.private().for_strangers());
    }
}
