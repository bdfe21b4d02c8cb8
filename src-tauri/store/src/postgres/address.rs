//! Where a team's database is, and the key to its secrets.

use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;

use crate::error::{ErrorCode, Result};
use crate::secret::{Secret, VaultKey};

/// It has no `Debug`, since it holds the password.
#[derive(Clone)]
pub struct TeamDatabase {
    pub(super) options: PgConnectOptions,
    pub(crate) key: VaultKey,
}

impl TeamDatabase {
    /// No message quotes the URL.
    pub fn new(url: &str, vault_key: &str) -> Result<Self> {
        let url = url.trim();
        let unfit = |why: &str| {
            ErrorCode::BadSetting.with(format!(
                "The database's URL has to look like postgres://USER:PASSWORD@HOST/DATABASE, and {why}."
            ))
        };
        let rest = url.strip_prefix("postgres://").or(url.strip_prefix("postgresql://"));
        let rest = rest.ok_or_else(|| unfit("this one begins otherwise"))?;
        // Such a password would be read as a host or a database, and be shown in their place.
        let after_host = rest.find(['/', '?', '#']).map_or("", |end| &rest[end..]);
        let options = url.parse::<PgConnectOptions>().ok().filter(|_| !after_host.contains('@'));
        let options = options.ok_or_else(|| {
            unfit("this one cannot be read. Check the port and sslmode, and percent-encode any / ? # or @ in the password")
        })?;
        let options = options.application_name("anteroom").disable_statement_logging();
        Ok(Self { options, key: VaultKey::parse(&Secret::from(vault_key.to_owned()))? })
    }

    pub fn role(&self) -> &str {
        self.options.get_username()
    }

    /// Its host, port and name, for people.
    pub fn describe(&self) -> String {
        let options = &self.options;
        let name = options.get_database().unwrap_or(self.role());
        format!("{}:{}/{name}", options.get_host(), options.get_port())
    }
}
