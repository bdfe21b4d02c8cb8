//! What both programs need of their process: its environment, its log and its signals.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anteroom_core::settings::{Layers, Setting, Source};
use anteroom_store::{Error, Result};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// The variable in which `anteroom run` repeats the issuer that it hands to its command.
pub const RUN_ISSUER: &str = "ANTEROOM_RUN_ISSUER";

/// The settings in the process's environment.
pub fn environment() -> Layers {
    let mut layers = Layers::default();
    for &setting in Setting::ALL {
        if let Some(value) = std::env::var_os(setting.as_str()) {
            layers.set(Source::Environment, setting, value.to_string_lossy());
        }
    }
    // Under `anteroom run`, the issuer in the environment is that of the server outside.
    if layers.get(Source::Environment, Setting::Issuer) == std::env::var(RUN_ISSUER).ok().as_deref()
    {
        layers.unset(Source::Environment, Setting::Issuer);
    }
    layers
}

/// The path in a variable. An empty one counts as unset.
pub fn path_in(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// Logs only Anteroom's own messages: a library's may quote a request, and so a secret.
pub fn log_to_stderr() {
    let log =
        tracing_subscriber::fmt().with_writer(io::stderr).with_ansi(io::stderr().is_terminal());
    let own_only = Targets::new().with_target("anteroom", Level::INFO);
    log.with_target(false).finish().with(own_only).init();
}

/// Ends at Ctrl-C or SIGTERM. They are caught from this call on, not from the first poll.
#[cfg(unix)]
pub fn stop_requested() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt()).map_err(Error::internal)?;
    let mut terminate = signal(SignalKind::terminate()).map_err(Error::internal)?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Ends at Ctrl-C or Ctrl-Break, or when the console window closes.
#[cfg(windows)]
pub fn stop_requested() -> Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c().map_err(Error::internal)?;
    let mut quit = tokio::signal::windows::ctrl_break().map_err(Error::internal)?;
    let mut close = tokio::signal::windows::ctrl_close().map_err(Error::internal)?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = quit.recv() => {}
            _ = close.recv() => {}
        }
    })
}
