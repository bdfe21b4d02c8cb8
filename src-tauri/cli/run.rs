//! `run`: a command beside a throwaway server.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::process::{ExitCode, ExitStatus};

use anteroom_core::explain::Verdict;
use anteroom_server::types::{Door, Event, EventQuery};
use anteroom_server::{RUN_ISSUER, Result, Server, Team, environment};
use clap::Args;
use tokio::process::Command;

use crate::output::remark;
use crate::serve::Setup;

const REFUSALS_SHOWN: usize = 20;

#[derive(Args)]
#[command(after_help = "\
The command finds the server in ANTEROOM_ISSUER, ANTEROOM_MCP and ANTEROOM_CONSOLE, and with --tls \
its CA in ANTEROOM_CA. Any anteroom command that it runs reaches this server. The exit status is \
the command's. If that is not 0, the requests that the server refused are printed.")]
pub struct Run {
    #[command(flatten)]
    setup: Setup,
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

impl Run {
    pub async fn run(self) -> Result<ExitCode> {
        let options = self.setup.with_inherited_config().throwaway(environment())?;
        // The command starts up while the keys are made.
        let server = Server::start_early(options).await?;
        let addresses = server.addresses();

        let (program, arguments) = (&self.command[0], &self.command[1..]);
        let mut command = Command::new(locate(program));
        command
            .args(arguments)
            .env("ANTEROOM_ISSUER", &addresses.issuer)
            .env(RUN_ISSUER, addresses.issuer)
            .env("ANTEROOM_MCP", addresses.mcp)
            .env("ANTEROOM_CONSOLE", addresses.console)
            // These would lead `anteroom` to another server.
            .env_remove("ANTEROOM_DATA")
            .env_remove(Team::URL);
        if let Some(authority) = server.admin(Door::Cli).status().await?.local_authority {
            command.env("ANTEROOM_CA", &authority.file);
            if std::env::var_os("NODE_EXTRA_CA_CERTS").is_none() {
                command.env("NODE_EXTRA_CA_CERTS", &authority.file);
            }
        }

        // The numbers are a shell's.
        let status = attend(command).await.unwrap_or_else(|cause| {
            remark(format!("error: Cannot run {}: {cause}.", program.display()));
            if cause.kind() == ErrorKind::NotFound { 127 } else { 126 }
        });
        if status != 0 {
            print_refusals(&server).await?;
        }
        server.stop().await;
        Ok(status.into())
    }
}

/// The server is about to vanish, and with it the only record of why the command was refused.
async fn print_refusals(server: &Server) -> Result<()> {
    let query = EventQuery { limit: Some(5000), ..EventQuery::default() };
    let events = server.admin(Door::Cli).list_refusals(query).await?;
    if events.is_empty() {
        return Ok(());
    }
    let latest = &events[events.len().saturating_sub(REFUSALS_SHOWN)..];
    remark(format!("Requests that Anteroom refused: {}. The latest:", events.len()));
    for Event { request, client_id, checks, .. } in latest {
        let client = client_id.as_ref().map(|id| format!(" by {id}")).unwrap_or_default();
        remark(format!("{} {}{client}", request.method, request.path));
        for check in checks.iter().filter(|check| check.verdict == Verdict::Failed) {
            check.lines().into_iter().for_each(remark);
        }
    }
    Ok(())
}

#[cfg(unix)]
pub fn locate(program: &OsStr) -> &OsStr {
    program
}

/// Looks for the program as cmd does. Rust alone would find `npm.exe`, but not `npm.cmd`.
#[cfg(windows)]
pub fn locate(program: &OsStr) -> OsString {
    which::which(program).map_or_else(|_| program.into(), OsString::from)
}

/// Signals are passed on, and the server stays for as long as the command takes to wind up.
#[cfg(unix)]
async fn attend(mut command: Command) -> io::Result<u8> {
    use std::io::IsTerminal;
    use std::os::unix::process::ExitStatusExt;

    use rustix::process::{Pid, Signal, kill_process};
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut child = command.spawn()?;
    loop {
        let received = tokio::select! {
            status = child.wait() => {
                let status = status?;
                return Ok(status.signal().map_or(code(status), |signal| 128 + signal as u8));
            }
            // A terminal sends Ctrl-C to the command itself.
            _ = interrupt.recv() => (!io::stdin().is_terminal()).then_some(Signal::INT),
            _ = terminate.recv() => Some(Signal::TERM),
        };
        let pid = child.id().and_then(|id| Pid::from_raw(id.cast_signed()));
        if let Some((pid, signal)) = pid.zip(received) {
            // The command may just have ended.
            let _ = kill_process(pid, signal);
        }
    }
}

/// The console sends Ctrl-C to the command itself, and the server stays while it winds up.
#[cfg(windows)]
async fn attend(mut command: Command) -> io::Result<u8> {
    use tokio::signal::windows::{ctrl_break, ctrl_c};

    let _caught = (ctrl_c()?, ctrl_break()?);
    command.status().await.map(code)
}

fn code(status: ExitStatus) -> u8 {
    status.code().and_then(|code| code.try_into().ok()).unwrap_or(1)
}
