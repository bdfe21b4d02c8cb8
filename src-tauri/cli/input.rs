//! Files and standard input.

use std::io::{self, IsTerminal};
use std::path::Path;

use anteroom_core::{json, limits};
use anteroom_server::{ErrorCode, Result};
pub use anteroom_server::{read_text as text, unreadable};

/// Reads from the terminal without echo, or else the first line of standard input. An argument
/// would show in the process list and the shell's history.
pub fn password() -> Result<String> {
    let password = if io::stdin().is_terminal() {
        rpassword::prompt_password("Password: ")
            .map_err(|cause| unreadable(Path::new("the terminal"), cause))?
    } else {
        text(Path::new("-"))?.lines().next().unwrap_or_default().into()
    };
    if password.is_empty() {
        Err(ErrorCode::Invalid
            .with("No password was given. Type it, or pipe it to standard input."))
    } else {
        Ok(password)
    }
}

/// Waits for the end of standard input. A pipe ends when its writer does, even by SIGKILL.
pub async fn ended() {
    let (done, ended) = tokio::sync::oneshot::channel();
    // At exit, the runtime would wait for a read on one of its own threads.
    std::thread::spawn(move || done.send(io::copy(&mut io::stdin(), &mut io::sink())).is_ok());
    // A read that fails is an end too.
    let _ = ended.await;
}

pub fn json(path: &Path) -> Result<serde_json::Value> {
    let text = text(path)?;
    json::strict(text.as_bytes(), limits::JSON_DEPTH)
        .map_err(|cause| unreadable(path, json::explain(text.as_bytes(), &cause)))
}
