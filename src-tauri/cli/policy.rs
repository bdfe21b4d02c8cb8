//! `setting`, `scope` and `host`.

use anteroom_core::scope::Tier;
use anteroom_core::settings::{Setting, Source};
use anteroom_core::text::join;
use anteroom_server::Result;
use anteroom_server::admin::Admin;
use anteroom_server::types::{PolicyChange, SettingRow};
use clap::Subcommand;

use crate::output::{Output, line, remark};

/// Makes the change, and says what it means for the known clients.
async fn change(change: PolicyChange, admin: &Admin) -> Result<()> {
    let preview = admin.preview_policy(vec![change.clone()]).await?;
    admin.change_policy(vec![change]).await?;
    preview.risks.iter().for_each(|risk| remark(format!("warning: {risk}")));
    preview.notes.iter().for_each(|note| remark(format!("note: {note}")));
    for impact in &preview.impacts {
        let (name, kind) = (&impact.name, impact.kind);
        for (verb, what) in [("gain", &impact.gains), ("lose", &impact.loses)] {
            if !what.is_empty() {
                remark(format!("note: {name} ({kind}) will {verb} {}.", what.join(", ")));
            }
        }
    }
    Ok(())
}

async fn change_setting(
    name: Setting,
    how: PolicyChange,
    admin: &Admin,
    out: Output,
) -> Result<()> {
    change(how, admin).await?;
    let row = admin.list_settings().await?.into_iter().find(|row| row.name == name);
    if let Some(row) = row {
        out.show(&row, |row| line(format!("{name} is {}", shown(row))));
    }
    Ok(())
}

fn shown(row: &SettingRow) -> String {
    match (row.value.as_str(), row.source) {
        ("", Source::Default) => format!("({})", row.default),
        ("", _) => "(empty)".into(),
        (value, _) => value.into(),
    }
}

#[derive(Subcommand)]
pub enum SettingCommand {
    /// List every setting with its value and source
    List,
    /// Store a value. It applies to the next request
    Set {
        name: Setting,
        #[arg(allow_hyphen_values = true)]
        value: String,
    },
    /// Go back to the default
    Unset { name: Setting },
    /// Add to a list
    Add {
        name: Setting,
        #[arg(required = true)]
        items: Vec<String>,
    },
    /// Take out of a list
    Remove {
        name: Setting,
        #[arg(required = true)]
        items: Vec<String>,
    },
}

impl SettingCommand {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        let (name, how) = match self {
            Self::List => {
                let rows = admin.list_settings().await?;
                out.table(&rows, ["NAME", "VALUE", "SOURCE"], |row| {
                    [row.name.to_string(), shown(row), row.source.to_string()]
                });
                return Ok(());
            }
            // The server may run in another folder than this command.
            Self::Set { name, value } if name.is_path() => {
                let value =
                    std::path::absolute(&value).map_or(value, |path| path.display().to_string());
                (name, PolicyChange::Set { name, value })
            }
            Self::Set { name, value } => (name, PolicyChange::Set { name, value }),
            Self::Unset { name } => (name, PolicyChange::Unset { name }),
            Self::Add { name, items } => (name, PolicyChange::AddTo { name, items }),
            Self::Remove { name, items } => (name, PolicyChange::RemoveFrom { name, items }),
        };
        change_setting(name, how, admin, out).await
    }
}

#[derive(Subcommand)]
pub enum Host {
    /// Shut out every CIMD client on these hosts and below them, ending their grants
    Block {
        #[arg(required = true, value_name = "HOST")]
        items: Vec<String>,
    },
    /// Take hosts off the blocked list
    Unblock {
        #[arg(required = true, value_name = "HOST")]
        items: Vec<String>,
    },
}

impl Host {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        let name = Setting::CimdBlockedHosts;
        let how = match self {
            Self::Block { items } => PolicyChange::AddTo { name, items },
            Self::Unblock { items } => PolicyChange::RemoveFrom { name, items },
        };
        change_setting(name, how, admin, out).await
    }
}

#[derive(Subcommand)]
pub enum Scope {
    /// Add a scope to the catalogue, or change its tier
    Add {
        name: String,
        /// read, write or privileged
        #[arg(long)]
        tier: Tier,
        /// What the consent page says the scope allows
        #[arg(long, value_name = "TEXT")]
        description: Option<String>,
    },
    /// List the catalogue, and who can be granted each scope
    List,
    /// Take a scope out of the catalogue
    Remove { name: String },
}

impl Scope {
    pub async fn run(self, admin: &Admin, out: Output) -> Result<()> {
        match self {
            Self::Add { name, tier, description } => {
                change(PolicyChange::PutScope { name: name.clone(), tier, description }, admin)
                    .await?;
                let row = admin.list_scopes().await?.into_iter().find(|row| row.entry.name == name);
                let kinds = row.iter().flat_map(|row| &row.open_to);
                let open_to = join(kinds.map(|kind| kind.as_str().to_uppercase()), " and ");
                let open_to = if open_to.is_empty() { "no DCR or CIMD" } else { &open_to };
                out.show(&row, |_| {
                    line(format!("{name} is a {tier} scope, open to {open_to} clients."))
                });
            }
            Self::List => {
                let heads = ["NAME", "TIER", "OPEN TO", "DESCRIPTION"];
                out.table(&admin.list_scopes().await?, heads, |row| {
                    let entry = row.entry.clone();
                    [entry.name, entry.tier.to_string(), join(&row.open_to, " "), entry.description]
                });
            }
            Self::Remove { name } => {
                change(PolicyChange::RemoveScope { name: name.clone() }, admin).await?;
                out.done(format!("Removed the scope {name}."));
            }
        }
        Ok(())
    }
}
