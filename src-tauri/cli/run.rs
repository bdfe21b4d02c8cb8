//! `run`: a command beside a throwaway server.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::process::{ExitCode, ExitStatus};

use anteroom_core::settings::{Setting, Source};
use anteroom_server::types::Door;
use anteroom_server::{Options, Result, Server};
use clap::Args;
use tokio::process::Command;

use crate::output::remark;
use crate::serve::Setup;

#[derive(Args)]
#[command(after_help = "\
The command finds the server in ANTEROOM_ISSUER, ANTEROOM_MCP and ANTEROOM_CONSOLE, and with --tls \
its CA in ANTEROOM_CA. Any anteroom command that it runs reaches this server. The exit status is \
the command's.")]
pub struct Run {
    #[command(flatten)]
    setup: Setup,
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

impl Run {
    pub async fn run(mut self) -> Result<ExitCode> {
        self.setup.port.get_or_insert(0);
        let mut options = Options { ephemeral: true, auto_approve: true, ..self.setup.options()? };
        // Inside another `run`, the issuer in the environment is the outer server's.
        if std::env::var_os("ANTEROOM_CONSOLE").is_some() {
            options.settings.unset(Source::Environment, Setting::Issuer);
        }
        let server = Server::start(options).await?;
        let addresses = server.addresses();

        let (program, arguments) = (&self.command[0], &self.command[1..]);
        let mut command = Command::new(program);
        command
            .args(arguments)
            .env("ANTEROOM_ISSUER", addresses.issuer)
            .env("ANTEROOM_MCP", addresses.mcp)
            .env("ANTEROOM_CONSOLE", addresses.console)
            // It would lead `anteroom` to another server.
            .env_remove("ANTEROOM_DATA");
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
        server.stop().await;
        Ok(status.into())
    }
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
            let _it_may_just_have_ended = kill_process(pid, signal);
        }
    }
}

/// The console sends Ctrl-C to the command itself, and the server stays while it winds up.
#[cfg(windows)]
async fn attend(mut command: Command) -> io::Result<u8> {
    let _caught = tokio::signal::windows::ctrl_c()?;
    command.status().await.map(code)
}

fn code(status: ExitStatus) -> u8 {
    status.code().and_then(|code| code.try_into().ok()).unwrap_or(1)
}
