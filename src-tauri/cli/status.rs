//! `status`.

use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{ClientCounts, Status};

use crate::output::{self, Output, facts};

/// What awaits attention, and how to trust the local CA.
pub fn notes(status: &Status) -> impl Iterator<Item = String> {
    let trust = status.local_authority.iter().flat_map(|authority| {
        let steps =
            authority.trust.iter().map(|step| format!("  {:<9} {}", step.program, step.command));
        let file = &authority.file;
        [format!("note: Clients have to trust the local CA, {file}. Anteroom installs it nowhere:")]
            .into_iter()
            .chain(steps)
    });
    status.attention.iter().map(|attention| format!("note: {}", attention.message)).chain(trust)
}

pub async fn show(admin: &Admin, out: Output) -> Result<()> {
    out.show(&admin.status().await?, |status| {
        let ClientCounts { user_defined, dcr, cimd, .. } = status.clients;
        let running = status.started_at.map(|at| format!("running since {}", output::time(at)));
        let elsewhere =
            if status.team_database.is_some() { "the team's nodes" } else { "not running" };
        let database = status.team_database.as_ref().map(|it| format!("PostgreSQL at {it}"));
        facts([
            ("Server", running.unwrap_or(elsewhere.into())),
            ("Issuer", status.issuer.clone()),
            ("MCP server", status.mcp.clone()),
            ("Listening", status.listening.join(", ")),
            ("Exposed", status.exposure.clone().unwrap_or_default()),
            ("Data", database.or(status.data_folder.clone()).unwrap_or("in memory".into())),
            ("Secrets", status.secrets.to_string()),
            ("Clients", format!("{user_defined} user-defined, {dcr} DCR, {cimd} CIMD")),
        ]);
        notes(status).for_each(output::line);
    });
    Ok(())
}
