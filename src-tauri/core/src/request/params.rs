use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::exchange::TokenType;
use crate::explain::{Reason, Refusal};
use crate::text::diagnose::ENCODE_ONCE;
use crate::values::{TokenProfile, limits};

/// A query or form. Empty parameters are absent, and unknown ones ignored (OAuth 2.1 §3.1).
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Params {
    pairs: Vec<(String, String)>,
    /// The names that came without a value, which are kept only to explain a refusal.
    empty: Vec<String>,
    /// The names in the query of a POST, which are also kept only to explain a refusal.
    in_query: Vec<String>,
}

impl Params {
    pub fn parse(encoded: &[u8]) -> Result<Self, Refusal> {
        let mut params = Self::default();
        for (name, value) in url::form_urlencoded::parse(encoded) {
            // These may be as long as any token that the server issues.
            let is_token = matches!(&*name, "token" | "subject_token" | "actor_token");
            let limit = if is_token { limits::BODY_BYTES } else { limits::PARAMETER_BYTES };
            if value.is_empty() {
                if params.empty.len() < limits::PARAMETERS {
                    params.empty.push(name.into_owned());
                }
            } else if params.pairs.len() == limits::PARAMETERS {
                let description = format!("There are more than {} parameters.", limits::PARAMETERS);
                return Err(Reason::RequestTooLarge.because(description));
            } else if value.len() > limit {
                let description = format!("{name} is longer than {limit} bytes.");
                return Err(Reason::RequestTooLarge.because(description));
            } else {
                params.pairs.push((name.into_owned(), value.into_owned()));
            }
        }
        Ok(params)
    }

    /// Notes the names in a POST's query, to explain why they are missing from its form.
    pub fn beside_query(self, query: &str) -> Self {
        let names = url::form_urlencoded::parse(query.as_bytes()).take(limits::PARAMETERS);
        Self { in_query: names.map(|(name, _)| name.into_owned()).collect(), ..self }
    }

    /// Entra's clients ask for `api://ID/x`, which means the scope `x` with the audience `ID`.
    /// `api://ID/.default` leaves the scopes to the server.
    pub fn read_as(mut self, profile: TokenProfile) -> Self {
        // An ID-JAG's scopes and audience are another server's.
        let is_for_another =
            || self.all("requested_token_type").contains(&TokenType::IdJag.as_str());
        if profile != TokenProfile::Entra || is_for_another() {
            return self;
        }
        let mut audiences = BTreeSet::new();
        for (_, scope) in self.pairs.iter_mut().filter(|(name, _)| name == "scope") {
            let mut names = Vec::new();
            for word in scope.split(' ') {
                let qualified = word.strip_prefix("api://").and_then(|rest| rest.rsplit_once('/'));
                audiences.extend(qualified.map(|(api, _)| api.to_owned()));
                names.push(qualified.map_or(word, |(_, name)| name));
            }
            names.retain(|&name| name != ".default");
            *scope = names.join(" ");
        }
        self.pairs.extend(audiences.into_iter().map(|api| ("audience".into(), api)));
        self.pairs.retain(|(_, value)| !value.is_empty());
        self
    }

    /// Only the parameters whose names `keep` accepts.
    pub fn filter(&self, keep: impl Fn(&str) -> bool) -> Self {
        let pairs = self.pairs.iter().filter(|(name, _)| keep(name)).cloned().collect();
        Self { pairs, ..Self::default() }
    }

    /// The same, with `value` as the only one of `name`.
    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.pairs.retain(|(found, _)| found != name);
        self.pairs.push((name.into(), value.into()));
        self
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.pairs.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        self.iter().filter(|(found, _)| *found == name).map(|(_, value)| value).collect()
    }

    pub fn optional(&self, name: &str) -> Result<Option<&str>, Refusal> {
        match self.all(name).as_slice() {
            [] => Ok(None),
            [value] => Ok(Some(value)),
            values => Err(Reason::RequestRepeatedParameter
                .because(format!("The request has {name} more than once."))
                .sent(format!("{name} {} times", values.len()))
                .expected(format!("{name} once"))),
        }
    }

    pub fn required(&self, name: &str) -> Result<&str, Refusal> {
        self.optional(name)?.ok_or_else(|| {
            let refusal =
                Reason::RequestMissingParameter.because(format!("The request has no {name}."));
            self.explain_absence(name, refusal.expected(name).fix(format!("Send {name}.")))
        })
    }

    /// Adds the likely cause to a refusal for a missing parameter, if the request shows one.
    pub fn explain_absence(&self, name: &str, refusal: Refusal) -> Refusal {
        let names =
            || self.iter().map(|(name, _)| name).chain(self.empty.iter().map(String::as_str));
        let is_in_a_name = |part: String| names().any(|sent| sent.contains(&part));
        let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let is_misspelled = |sent: &&str| {
            *sent != name && letters(sent.trim_start_matches("amp;")) == letters(name)
        };
        let holds_it = |value: &str| {
            "?; \n,".chars().any(|separator| value.contains(&format!("{separator}{name}=")))
        };
        let as_a_form = "Send the parameters in the body, as application/x-www-form-urlencoded.";

        let (cause, fix) = if !self.all(name).is_empty() {
            return refusal;
        } else if self.in_query.iter().any(|sent| sent == name) {
            let cause = "It is in the URL's query, which is the wrong place: a POST's parameters go in its body.";
            (cause, as_a_form)
        } else if self.empty.iter().any(|sent| sent == name) {
            ("It is there with an empty value, which counts as absent.", "Give it a value.")
        } else if self.iter().any(|(_, value)| value.starts_with(&format!("\"{name}\""))) {
            ("The body is in the wrong format: it is multipart, not a plain form.", as_a_form)
        } else if is_in_a_name(format!("\"{name}\"")) || is_in_a_name(format!("'{name}'")) {
            ("The body is in the wrong format: it is JSON, not a form.", as_a_form)
        } else if is_in_a_name(format!("{name}=")) {
            ("The parameters are encoded twice, so that they read as one long name.", ENCODE_ONCE)
        } else if let Some(sent) = names().find(is_misspelled) {
            let fix = if sent.starts_with("amp;") {
                "Separate the parameters with &, not with HTML's &amp;."
            } else {
                "Spell the name exactly."
            };
            return refusal.caused_by(format!("It has '{sent}', which is another name."), fix);
        } else if let Some((other, _)) = self.iter().find(|(_, value)| holds_it(value)) {
            let cause = format!("It is inside the value of {other}.");
            return refusal.caused_by(cause, "Separate the parameters with &.");
        } else {
            return refusal;
        };
        refusal.caused_by(cause, fix)
    }
}
