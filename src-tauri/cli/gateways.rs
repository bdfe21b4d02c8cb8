//! `gateway`.

use anteroom_core::scope::Scopes;
use anteroom_core::text::{items, join};
use anteroom_server::admin::Admin;
use anteroom_server::types::{Gateway, GatewayRow};
use anteroom_server::{ErrorCode, Result};
use clap::{Args, Subcommand};

use crate::output::{self, Output, facts};

#[derive(Subcommand)]
pub enum Command {
    /// Serve the MCP server at URL as /gateway/NAME, behind Anteroom's tokens
    Add {
        name: String,
        /// The server's MCP endpoint. For a stdio server, that of a bridge such as mcp-proxy
        url: String,
        #[command(flatten)]
        rules: Rules,
    },
    /// List the gateways
    List,
    /// Change a gateway. What is not named stays as it is
    Edit {
        name: String,
        #[arg(long)]
        url: Option<String>,
        #[command(flatten)]
        rules: Rules,
    },
    /// Remove a gateway
    Remove { name: String },
}

#[derive(Args)]
pub struct Rules {
    /// A scope that every request needs [default: none, and clients are told to ask for the read scopes]
    #[arg(long, value_name = "S")]
    scope: Vec<String>,
    /// A scope that calling this tool needs besides. TOOL= takes its rule away
    #[arg(long, visible_alias = "tool-scope", value_name = "TOOL=SCOPE", value_parser = tool_rule)]
    tool: Vec<(String, Scopes)>,
}

fn tool_rule(rule: &str) -> Result<(String, Scopes), &'static str> {
    let (tool, scopes) =
        rule.split_once('=').ok_or("expected TOOL=SCOPE, such as add_note=mcp:write")?;
    Ok((tool.trim().into(), items(scopes).collect()))
}

impl Rules {
    fn over(self, mut gateway: Gateway) -> Gateway {
        if !self.scope.is_empty() {
            gateway.scope = self.scope.iter().flat_map(|list| items(list)).collect();
        }
        gateway.tools.retain(|tool, _| !self.tool.iter().any(|(named, _)| named == tool));
        for (tool, scopes) in self.tool.into_iter().filter(|(_, scopes)| !scopes.is_empty()) {
            let needed = gateway.tools.entry(tool).or_default();
            *needed = needed.union(&scopes);
        }
        gateway
    }
}

fn tools(row: &GatewayRow) -> String {
    join(row.gateway.tools.iter().map(|(tool, scopes)| format!("{tool}={scopes}")), ", ")
}

impl Command {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        let saved = match self {
            Self::Add { name, url, rules } => {
                admin.add_gateway(rules.over(Gateway { name, url, ..Gateway::default() })).await?
            }
            Self::Edit { name, url, rules } => {
                let mut known = admin.list_gateways().await?.into_iter().map(|row| row.gateway);
                let old = known.find(|gateway| gateway.name.eq_ignore_ascii_case(&name));
                let old = old.ok_or_else(|| {
                    ErrorCode::NotFound.with(format!("There is no gateway {name}."))
                })?;
                let url = url.unwrap_or_else(|| old.url.clone());
                admin.edit_gateway(rules.over(Gateway { url, ..old })).await?
            }
            Self::List => {
                let heads = ["NAME", "CONNECT TO", "SERVER", "SCOPE", "TOOLS"];
                out.table(&admin.list_gateways().await?, heads, |row| {
                    let Gateway { name, url, scope, .. } = row.gateway.clone();
                    [name, row.resource.clone(), url, scope.into(), tools(row)]
                });
                return Ok(());
            }
            Self::Remove { name } => {
                admin.remove_gateway(name.clone()).await?;
                out.done(format!("Removed the gateway {name}."));
                return Ok(());
            }
        };
        output::warnings(&saved.checks);
        out.show(&saved, |row| {
            facts([
                ("Connect to", row.resource.clone()),
                ("Server", row.gateway.url.clone()),
                ("Scope", row.gateway.scope.to_string()),
                ("Tools", tools(row)),
            ]);
        });
        Ok(())
    }
}
