//! Files and secrets that a user hands to a command.

use std::io::{self, IsTerminal, Read};
use std::path::Path;

use anteroom_core::text::decode_file;
use anteroom_server::{Error, ErrorCode, Result};

const LARGEST_FILE: u64 = 1024 * 1024;

pub fn unreadable(path: &Path, problem: impl std::fmt::Display) -> Error {
    ErrorCode::Invalid.with(format!("Cannot read {}: {problem}.", path.display()))
}

/// `-` is standard input.
pub fn text(path: &Path) -> Result<String> {
    let read = || {
        let source: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(std::fs::File::open(path)?)
        };
        let mut bytes = Vec::new();
        match source.take(LARGEST_FILE + 1).read_to_end(&mut bytes)? as u64 {
            ..=LARGEST_FILE => decode_file(&bytes).map_err(io::Error::other),
            _ => Err(io::Error::other("it is larger than 1 MiB")),
        }
    };
    read().map_err(|problem| unreadable(path, problem))
}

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
