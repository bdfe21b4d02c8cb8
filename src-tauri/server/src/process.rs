//! What both programs need of their process: its environment, its log and its signals.

use std::io::{self, IsTerminal};

use anteroom_core::settings::{Layers, Setting, Source};
use tracing_subscriber::EnvFilter;

use crate::{Error, Result};

/// The settings in the process's environment.
pub fn environment() -> Layers {
    let mut layers = Layers::default();
    for &setting in Setting::ALL {
        if let Some(value) = std::env::var_os(setting.as_str()) {
            layers.set(Source::Environment, setting, value.to_string_lossy());
        }
    }
    layers
}

/// Only Anteroom's own messages: a library's may quote a request, and so a secret.
pub fn log_to_stderr() {
    let log =
        tracing_subscriber::fmt().with_writer(io::stderr).with_ansi(io::stderr().is_terminal());
    log.with_target(false).with_env_filter(EnvFilter::new("off,anteroom=info")).init();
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
