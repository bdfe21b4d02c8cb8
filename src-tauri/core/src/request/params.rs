use crate::explain::{Reason, Refusal};
use crate::limits;

/// A query or form. Empty parameters are absent, and unknown ones ignored (OAuth 2.1 §3.1).
#[derive(Debug, Clone, Default)]
pub struct Params(Vec<(String, String)>);

impl Params {
    pub fn parse(encoded: &[u8]) -> Result<Self, Refusal> {
        let mut pairs = Vec::new();
        for (name, value) in url::form_urlencoded::parse(encoded).filter(|(_, v)| !v.is_empty()) {
            if pairs.len() == limits::PARAMETERS {
                let description = format!("There are more than {} parameters.", limits::PARAMETERS);
                return Err(Reason::RequestTooLarge.because(description));
            }
            if value.len() > limits::PARAMETER_BYTES {
                let limit = limits::PARAMETER_BYTES;
                return Err(Reason::RequestTooLarge
                    .because(format!("{name} is longer than {limit} bytes.")));
            }
            pairs.push((name.into_owned(), value.into_owned()));
        }
        Ok(Self(pairs))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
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
            Reason::RequestMissingParameter
                .because(format!("The request has no {name}."))
                .expected(name)
                .fix(format!("Send {name}."))
        })
    }
}
