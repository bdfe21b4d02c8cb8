//! Files and secrets that a user hands to a command.

use std::io::{self, IsTerminal};
use std::path::Path;

use anteroom_server::{ErrorCode, Result};
pub use anteroom_server::{read_text as text, unreadable};

/// From the terminal without echo, or else the first line of standard input: an argument would
/// show in the process list and the shell's history.
pub fn password() -> Result<String> {
    let password = match io::stdin().is_terminal() {
        true => rpassword::prompt_password("Password: ")
            .map_err(|cause| unreadable(Path::new("the terminal"), cause))?,
        false => text(Path::new("-"))?.lines().next().unwrap_or_default().into(),
    };
    match password.is_empty() {
        true => Err(ErrorCode::Invalid
            .with("No password was given. Type it, or pipe it to standard input.")),
        false => Ok(password),
    }
}
