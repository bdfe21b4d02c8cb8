//! The issuers whose JWTs an operator has chosen to believe.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;
use url::Url;

use super::{Resource, Scopes, jwt, limits};
use crate::text::{self, json};

crate::words! {
    /// What an issuer is trusted for.
    Purpose {
        Workload = "workload",
        IdJag = "id-jag",
        Statement = "statement",
    }
}

impl Purpose {
    pub fn plural(self) -> &'static str {
        match self {
            Self::Workload => "workload identities",
            Self::IdJag => "ID-JAGs",
            Self::Statement => "software statements",
        }
    }
}

/// One issuer, for one purpose.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(deny_unknown_fields)]
pub struct TrustedIssuer {
    /// The `iss` of its JWTs, exactly.
    pub issuer: String,
    pub purpose: Purpose,
    /// Its public keys. If `null`, they are found by discovery.
    #[serde(default)]
    pub jwks: Option<Value>,
    /// Patterns for `sub`, in which `*` is any text. A workload issuer needs one. Empty allows all.
    #[serde(default)]
    pub subjects: Vec<String>,
    /// What its subjects may get tokens for. Empty allows any resource.
    #[serde(default)]
    pub resources: Vec<String>,
    /// The most that its subjects get. Empty leaves an ID-JAG's scopes to the client's policy.
    #[serde(default)]
    pub scope: Scopes,
}

/// The member at fault, and a sentence.
type Fault = (&'static str, String);

fn is_plain(text: &str) -> bool {
    (1..=limits::URL_BYTES).contains(&text.len()) && !text.contains(text::is_deceptive)
}

impl TrustedIssuer {
    pub fn new(issuer: impl Into<String>, purpose: Purpose) -> Self {
        let (subjects, resources, scope) = Default::default();
        Self { issuer: issuer.into(), purpose, jwks: None, subjects, resources, scope }
    }

    pub fn check(&self) -> Result<(), Fault> {
        let Self { issuer, purpose, jwks, subjects, resources, scope } = self;
        let fault = |member, problem: &str| Err((member, problem.into()));
        if !is_plain(issuer) || issuer.trim() != issuer {
            return fault("url", "An issuer is one line of text, such as https://idp.example.");
        }
        match jwks {
            Some(jwks) => check_keys(jwks).map_err(|problem| ("jwks", problem))?,
            None if self.discovery_urls().is_empty() => {
                return fault(
                    "url",
                    "The issuer is not an http or https URL without a query, so its keys cannot be discovered. Correct it, or give its keys.",
                );
            }
            None => {}
        }
        let has_rules = !subjects.is_empty() || !resources.is_empty() || !scope.is_empty();
        if *purpose == Purpose::Statement && has_rules {
            return fault(
                "for",
                "Subjects, resources and scopes do not apply to software statements.",
            );
        }
        if *purpose == Purpose::Workload && subjects.is_empty() {
            return fault(
                "subjects",
                "A workload issuer needs a subject, such as repo:acme/app:*. A platform signs for all of its customers.",
            );
        }
        if subjects.len().max(resources.len()) > limits::LIST_ITEMS {
            return fault("subjects", "There are more than 100 subjects or resources.");
        }
        if !subjects.iter().all(|pattern| is_plain(pattern)) {
            return fault("subjects", "A subject is one line of text, and not empty.");
        }
        if let Some(bad) = resources.iter().find(|text| Resource::parse(text).is_err()) {
            let bad = text::visible(bad);
            return fault(
                "resources",
                &format!("The resource '{bad}' is not an absolute URI without a fragment."),
            );
        }
        Scopes::parse(&scope.to_string()).map(drop).map_err(|problem| ("scope", problem))
    }

    /// OpenID Connect Discovery §4, then RFC 8414 §3.1.
    pub fn discovery_urls(&self) -> Vec<Url> {
        let is_web = |url: &Url| {
            matches!(url.scheme(), "http" | "https") && url.query().or(url.fragment()).is_none()
        };
        let Some(url) = Url::parse(&self.issuer).ok().filter(is_web) else { return Vec::new() };
        let path = url.path().trim_end_matches('/');
        let at = |path: String| {
            let mut url = url.clone();
            url.set_path(&path);
            url
        };
        vec![
            at(format!("{path}{}", super::paths::OPENID_METADATA)),
            at(format!("{}{path}", super::paths::OAUTH_METADATA)),
        ]
    }

    pub fn allows_subject(&self, subject: &str) -> bool {
        self.subjects.is_empty() && self.purpose != Purpose::Workload
            || self.subjects.iter().any(|pattern| matches(pattern, subject))
    }

    pub fn allows_resource(&self, resource: &Resource) -> bool {
        let mut listed = self.resources.iter().flat_map(|text| Resource::parse(text));
        self.resources.is_empty() || listed.any(|it| it.is_same(resource))
    }

    /// Adds what `more` lists, and takes its keys if it has any.
    pub fn with(mut self, more: Self) -> Self {
        let lists = [(&mut self.subjects, more.subjects), (&mut self.resources, more.resources)];
        for (list, mut added) in lists {
            added.retain(|item| !list.contains(item));
            list.extend(added);
        }
        Self { jwks: more.jwks.or(self.jwks), scope: self.scope.union(&more.scope), ..self }
    }
}

fn check_keys(jwks: &Value) -> Result<(), String> {
    let keys = jwks["keys"].as_array().filter(|keys| !keys.is_empty());
    let keys = keys.ok_or("The keys are not a JWK set: an object with an array named keys.")?;
    if keys.iter().any(|key| jwt::private_member(key).is_some()) {
        return Err("The set holds a private or a shared key. Give only public keys.".into());
    }
    if json::size(jwks) > limits::KEY_SET_BYTES {
        return Err(format!("The keys take more than {} bytes.", limits::KEY_SET_BYTES));
    }
    Ok(())
}

fn matches(pattern: &str, subject: &str) -> bool {
    let Some((first, others)) = pattern.split_once('*') else { return pattern == subject };
    let (middle, last) = others.rsplit_once('*').unwrap_or(("", others));
    let between = subject.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let skip = |rest: &'_ str, part| rest.find(part).map(|at| at + str::len(part));
    between.is_some_and(|between| {
        middle.split('*').try_fold(0, |at, part| Some(at + skip(&between[at..], part)?)).is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_the_whole_subject() {
        for (pattern, subject, expected) in [
            ("repo:a/b", "repo:a/b", true),
            ("repo:a/b", "repo:a/b2", false),
            ("repo:a/*", "repo:a/b:ref:main", true),
            ("repo:a/*", "x:repo:a/b", false),
            ("a*b*c", "a-c-b-c", true),
            ("a*b*c", "a-c", false),
            ("a*a", "a", false),
            ("a*bb*bb*c", "a-bbb-c", false),
            ("a*bb*bb*c", "a-bb-bb-c", true),
            ("a*b*c*c*d", "a--bc-d", false),
            ("a.?", "abc", false),
            ("*", "é", true),
        ] {
            assert_eq!(matches(pattern, subject), expected, "{pattern} {subject}");
        }
    }
}
