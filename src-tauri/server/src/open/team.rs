//! A registry that a team shares, in place of a data folder.

use anteroom_store::postgres::TeamDatabase;
use anteroom_store::secret::Secret;
use anteroom_store::{ErrorCode, Result};

const SHORTEST_ADMIN_TOKEN: usize = 16;

#[derive(Clone)]
pub struct Team {
    pub database: TeamDatabase,
    /// Without it, each node makes a token of its own at each start.
    pub(crate) admin_token: Option<Secret>,
}

impl Team {
    pub const URL: &str = "ANTEROOM_DATABASE_URL";
    pub const VAULT_KEY: &str = "ANTEROOM_VAULT_KEY";
    pub const ADMIN_TOKEN: &str = "ANTEROOM_ADMIN_TOKEN";
    /// They are no settings, so nothing lists, stores or exports them.
    pub const VARIABLES: [&str; 3] = [Self::URL, Self::VAULT_KEY, Self::ADMIN_TOKEN];

    pub fn new(url: &str, vault_key: &str) -> Result<Self> {
        Ok(Self { database: TeamDatabase::new(url, vault_key)?, admin_token: None })
    }

    /// `None` unless there is a URL among the variables.
    pub fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Result<Option<Self>> {
        let Some(url) = variable(Self::URL) else { return Ok(None) };
        let team = Self::new(&url, &variable(Self::VAULT_KEY).unwrap_or_default())?;
        let admin_token = variable(Self::ADMIN_TOKEN).map(|token| token.trim().to_owned());
        // The token travels in a header, and in the console's address.
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._~+/=".contains(c);
        if admin_token
            .as_ref()
            .is_some_and(|it| it.len() < SHORTEST_ADMIN_TOKEN || !it.chars().all(is_plain))
        {
            return Err(ErrorCode::BadSetting.with(format!(
                "{} needs {SHORTEST_ADMIN_TOKEN} characters or more, of hex or base64. Make one with: openssl rand -hex 32",
                Self::ADMIN_TOKEN
            )));
        }
        Ok(Some(Self { admin_token: admin_token.map(Secret::from), ..team }))
    }

    pub fn has_admin_token(&self) -> bool {
        self.admin_token.is_some()
    }

    /// For the audit log: who this process says it acts for, and the role that it signs in with.
    pub(super) fn operator(&self) -> String {
        let role = self.database.role();
        match ["ANTEROOM_OPERATOR", "USER", "USERNAME"].into_iter().find_map(variable) {
            Some(name) if name != role => {
                format!("{} as {role}", anteroom_core::text::label(&name))
            }
            _ => role.into(),
        }
    }
}

/// A variable of the process's environment. An empty one counts as unset.
pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.trim().is_empty())
}
