//! `anteroom`: arguments and printing over the admin interface.

mod activity;
mod assets;
mod backups;
mod claims;
mod clients;
mod config;
mod copy;
mod documents;
mod faults;
mod flows;
mod gateways;
mod grade;
mod grants;
mod input;
mod issuers;
#[cfg(unix)]
mod launcher;
mod output;
mod policy;
mod probe;
mod reference;
mod run;
mod serve;
mod status;
mod target;
mod users;

use std::path::PathBuf;
use std::process::ExitCode;

use anteroom_server::Result;
use anteroom_server::admin::{Admin, mcp};
use clap::{CommandFactory, Parser, Subcommand};
use output::Output;
use target::Target;

/// A local OAuth 2.1 and OpenID Connect server for MCP developers, which says why it refuses.
///
/// Commands reach the server that runs on the data folder, and work on the folder itself when none
/// does. With ANTEROOM_DATABASE_URL they work on a team's database. Exit status: 0 done, 1 refused or failed, 2 wrong usage.
#[derive(Parser)]
#[command(name = "anteroom", version)]
struct Cli {
    /// The data folder [default: ANTEROOM_DATA, or the platform's app-data folder, which the window shares]
    #[arg(long, global = true, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the server, and its console for a browser
    Serve(serve::Serve),
    /// Run a command beside a throwaway server that approves every sign-in, for CI
    Run(run::Run),
    /// Run an MCP client through what can go wrong, and say which rules it breaks
    Grade(grade::Grade),
    /// Print the requests that the server has answered, and why it refused some
    Activity(activity::Activity),
    /// Let a coding agent ask why a client was refused: an MCP server on standard input and output
    Mcp {
        /// Also offer tools that apply a remedy, change policy, add a client and run the probe
        #[arg(long)]
        allow_changes: bool,
    },
    /// Take back the settings, scopes, users, clients, documents, gateways and issuers of a backup
    Restore { file: PathBuf },
    /// Copy the data folder, with its secrets, into a team's empty PostgreSQL database
    Copy(copy::CopyFolder),
    #[command(flatten)]
    Admin(Box<AdminCommand>),
    /// Print a script with which a shell completes these commands
    Completions { shell: clap_complete::Shell },
    /// Write a man page for each command into a folder
    Manual { folder: PathBuf },
}

#[derive(Subcommand)]
enum AdminCommand {
    /// Show addresses, counts and whatever awaits attention
    Status,
    /// Register and manage clients
    #[command(subcommand)]
    Client(Box<clients::Command>),
    /// Manage local CIMD documents, which stand in for https URLs
    #[command(subcommand)]
    Document(documents::Document),
    /// Look at the versions of a CIMD document that the server has seen, and pin one
    #[command(subcommand)]
    Snapshot(documents::Snapshot),
    /// Look at clients' flows: where one stopped, and why it may have
    #[command(subcommand)]
    Flow(flows::Command),
    /// Say whether a CIMD document would be accepted, and if not, why
    Check {
        #[arg(value_name = "URL|FILE")]
        subject: String,
    },
    /// Block and unblock hosts of CIMD clients
    #[command(subcommand)]
    Host(policy::Host),
    /// Manage the tokens that let clients register under OAUTH_DCR_MODE=token
    #[command(subcommand)]
    InitialToken(grants::InitialToken),
    /// Trust issuers of workload identities, ID-JAGs and software statements
    #[command(subcommand)]
    Issuer(issuers::Command),
    /// Manage the scope catalogue
    #[command(subcommand)]
    Scope(policy::Scope),
    /// Show and change settings
    #[command(subcommand)]
    Setting(policy::SettingCommand),
    /// Manage the test users
    #[command(subcommand)]
    User(users::Command),
    /// Mint an access token for a test, or inspect one
    Token(grants::Token),
    /// List and revoke what users have granted to clients
    #[command(subcommand)]
    Grant(grants::Grant),
    /// List and forget remembered consents
    #[command(subcommand)]
    Consent(grants::Consent),
    /// List and rotate the signing keys
    #[command(subcommand)]
    Key(grants::Key),
    /// Put authorization in front of an MCP server that has none
    #[command(subcommand)]
    Gateway(gateways::Command),
    /// Test an MCP server that trusts this Anteroom. It lists tools, and never calls one
    Probe(probe::Probe),
    /// Make the server misbehave on purpose, to test a client
    #[command(subcommand)]
    Fault(faults::Command),
    /// Export, check and apply config files
    #[command(subcommand)]
    Config(config::Command),
    /// Copy the database, without secrets, while the server runs or not
    Backup {
        /// A new file, or a folder [default: backups in the data folder]
        path: Option<PathBuf>,
    },
    /// Print every change to a client, key or setting, oldest first
    Audit(activity::Audit),
}

impl AdminCommand {
    async fn run(self, admin: &Admin, out: Output) -> Result<ExitCode> {
        match self {
            Self::Check { subject } => return documents::check(&subject, admin, out).await,
            Self::Snapshot(command) => return command.run(admin, out).await,
            Self::Token(command) => return command.run(admin, out).await,
            Self::Probe(command) => return command.run(admin, out).await,
            Self::Gateway(command) => command.run(admin, out).await?,
            Self::Flow(command) => command.run(admin, out).await?,
            Self::Fault(command) => command.run(admin, out).await?,
            Self::Config(command) => command.run(admin, out).await?,
            Self::Backup { path } => backups::back_up(path.as_deref(), admin, out).await?,
            Self::Status => status::show(admin, out).await?,
            Self::Client(command) => command.run(admin, out).await?,
            Self::Document(command) => command.run(admin, out).await?,
            Self::Host(command) => command.run(admin, out).await?,
            Self::InitialToken(command) => command.run(admin, out).await?,
            Self::Issuer(command) => command.run(admin, out).await?,
            Self::Scope(command) => command.run(admin, out).await?,
            Self::Setting(command) => command.run(admin, out).await?,
            Self::User(command) => command.run(admin, out).await?,
            Self::Grant(command) => command.run(admin, out).await?,
            Self::Consent(command) => command.run(admin, out).await?,
            Self::Key(command) => command.run(admin, out).await?,
            Self::Audit(command) => command.run(admin, out).await?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

async fn run(Cli { data, json, command }: Cli) -> Result<ExitCode> {
    let out = Output { json };
    match command {
        Command::Run(run) => return run.run().await,
        Command::Grade(grade) => return grade.run(out).await,
        Command::Admin(command) => {
            let admin = Target::new(data)?.open().await?;
            let outcome = command.run(&admin, out).await;
            admin.close().await;
            return outcome;
        }
        Command::Serve(serve) => serve.run(data, out).await?,
        Command::Activity(activity) => activity.run(&Target::new(data)?, out).await?,
        Command::Mcp { allow_changes } => {
            let target = Target::new(data)?;
            let open = move || {
                let target = target.clone();
                async move { target.open_existing().await }
            };
            mcp::serve(open, allow_changes).await?;
        }
        Command::Completions { shell } => reference::completions(Cli::command(), shell),
        Command::Manual { folder } => reference::manual(Cli::command(), &folder, out)?,
        Command::Copy(copy) => copy.run(data, out).await?,
        Command::Restore { file } => backups::restore(&file, &Target::new(data)?, out).await?,
    }
    Ok(ExitCode::SUCCESS)
}

#[tokio::main]
async fn main() -> ExitCode {
    anteroom_server::log_to_stderr();
    #[cfg(unix)]
    launcher::end_with_it();
    run(Cli::parse()).await.unwrap_or_else(|error| {
        output::error(&error);
        ExitCode::FAILURE
    })
}
