//! What both programs need of their process: its environment, its log and its signals.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anteroom_core::settings::{Layers, Setting, Source};
use anteroom_store::{Error, Result};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;
use url::Url;

/// The settings in the process's environment.
pub fn environment() -> Layers {
    let mut layers = Layers::default();
    for &setting in Setting::ALL {
        if let Some(value) = std::env::var_os(setting.as_str()) {
            layers.set(Source::Environment, setting, value.to_string_lossy());
        }
    }
    // `anteroom run` sets both of these to the addresses of its own server.
    let origin = |variable| Some(Url::parse(&std::env::var(variable).ok()?).ok()?.origin());
    if origin("ANTEROOM_MCP").is_some_and(|outer| Some(outer) == origin(Setting::Issuer.as_str())) {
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

/// Ends at Ctrl-C or when the console window closes.
#[cfg(windows)]
pub fn stop_requested() -> Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c().map_err(Error::internal)?;
    let mut close = tokio::signal::windows::ctrl_close().map_err(Error::internal)?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = close.recv() => {}
        }
    })
}
