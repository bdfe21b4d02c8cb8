//! `copy`.

use std::path::PathBuf;

use anteroom_server::{Copied, Result, Team, copy_folder, default_data_folder, path_in, variable};
use clap::Args;

use crate::output::{self, Output};

#[derive(Args)]
#[command(after_help = "\
Secrets are sealed under ANTEROOM_VAULT_KEY. Stop the folder's server first. The folder stays as it is.")]
pub struct CopyFolder {
    /// postgres://USER@HOST/DATABASE. Other users can read a command line, so give the password in PGPASSWORD
    #[arg(long, value_name = "DATABASE_URL")]
    to: String,
}

impl CopyFolder {
    pub async fn run(self, data: Option<PathBuf>, out: Output) -> Result<()> {
        let team = Team::new(&self.to, &variable(Team::VAULT_KEY).unwrap_or_default())?;
        let folder =
            data.or_else(|| path_in("ANTEROOM_DATA")).map_or_else(default_data_folder, Ok)?;
        out.show(&copy_folder(&folder, &team.database).await?, |copied| {
            let Copied { to, clients, users, grants, secrets } = copied;
            output::line(format!("Copied to {to}. Clients: {clients}. Users: {users}. Grants: {grants}. Secrets: {secrets}."));
            output::line("Tokens name their issuer, so give the nodes the ANTEROOM_ISSUER that clients know.");
        });
        Ok(())
    }
}
