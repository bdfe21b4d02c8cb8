//! The flags for claims, which `user`, `client` and `token` share.

use crate::output::remark;
use anteroom_core::claims;
use anteroom_core::json::Object;
use anteroom_server::{ErrorCode, Result};
use clap::Args;
use serde_json::Value;

#[derive(Args)]
pub struct Claims {
    /// A claim for the tokens; may be repeated. VALUE is JSON if it parses as JSON, and otherwise text
    #[arg(long = "claim", value_name = "NAME=VALUE", value_parser = claims::parse)]
    pairs: Vec<(String, Value)>,
}

#[derive(Args)]
pub struct Removals {
    /// Take a claim away; may be repeated
    #[arg(long = "remove-claim", value_name = "NAME")]
    pub names: Vec<String>,
}

impl Claims {
    /// The claims that result from the flags, if there are any. They are checked here, so that a
    /// command with a bad claim changes nothing else either.
    pub fn over(self, mut present: Object, removed: &[String]) -> Result<Option<Object>> {
        if self.pairs.is_empty() && removed.is_empty() {
            return Ok(None);
        }
        for name in removed {
            present
                .shift_remove(name)
                .ok_or_else(|| ErrorCode::NotFound.with(format!("There is no claim {name}.")))?;
        }
        for (name, value) in &self.pairs {
            if value.as_str().is_some_and(|text| text.starts_with(['[', '{'])) {
                remark(format!(
                    "note: The claim {name} is not JSON, so it is text. Did the shell take its double quotes?"
                ));
            }
        }
        present.extend(self.pairs);
        claims::check(&present).map_err(|problem| ErrorCode::Invalid.with(problem))?;
        Ok(Some(present))
    }
}

pub fn shown(claims: &Object) -> String {
    if claims.is_empty() { String::new() } else { Value::from(claims.clone()).to_string() }
}
